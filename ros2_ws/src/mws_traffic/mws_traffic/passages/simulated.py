"""Simulated doors and lifts."""

from collections import defaultdict
from typing import NamedTuple

from mws_core.runtime.clock import Clock
from mws_traffic.passages.interface import PassageReport


class Request(NamedTuple):
    """One robot's request: a lift's `level`, and when it will be open, by the clock."""

    level: str | None
    open_at: float


class SimulatedPassages:
    """A `PassageDriver` whose doors or lifts open `delay` seconds after a request, by the `clock`.

    Set `faults` or `jammed` to break one, and `recalled_to` as well for a lift in fire mode.
    """

    def __init__(self, clock: Clock, delay: float = 0) -> None:
        self._clock = clock
        self._delay = delay
        self.requests: dict[str, dict[str, Request]] = defaultdict(dict)
        """By name and robot. The oldest is served."""
        self.faults: dict[str, str] = {}
        self.jammed: set[str] = set()
        """Those that stay shut, and report no fault."""
        self.recalled_to: dict[str, str] = {}
        """The level at which a lift with a fault stands open."""

    def request(self, name: str, robot: str, level: str | None) -> None:
        """Begin to open for a `robot`, a lift at this `level`. Repeating a request does not restart the delay."""
        requests = self.requests[name]
        if robot not in requests or requests[robot].level != level:
            requests[robot] = Request(level, self._clock() + self._delay)

    def release(self, name: str, robot: str) -> None:
        """Drop the `robot`'s request, if it has one."""
        self.requests[name].pop(robot, None)

    def poll(self, name: str) -> PassageReport:
        """Report the door or lift `name` as its oldest request has left it."""
        requests = self.requests[name]
        fault = self.faults.get(name)
        if fault:
            return PassageReport(holders=frozenset(requests), fault=fault, stands_open_at=self.recalled_to.get(name))
        if not requests:
            return PassageReport()
        level, open_at = next(iter(requests.values()))
        is_open = self._clock() >= open_at and name not in self.jammed
        return PassageReport(is_open, level, frozenset(requests))

    def close(self) -> None:
        """It has nothing to free."""
