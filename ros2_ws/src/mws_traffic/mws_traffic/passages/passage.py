"""One door or lift: who it is kept for, and whether it is in service."""

import math
from collections.abc import Callable

from mws_core.runtime.clock import Clock
from mws_traffic.passages.factory import Wiring
from mws_traffic.passages.holds import Holds
from mws_traffic.passages.interface import PassageReport

_DOOR_TIMEOUT = 60.0
_SLOW_TIMEOUT = 300.0
"""Seconds, for a lift or a person."""
_MOST_DOUBLINGS = 5


class Passage:
    """Works the door or lift of a `wiring`, notes each request in `holds`, and times it out by the `clock`.

    Of the robots that want it, the first is served. There are two only while one hands it to the next.
    """

    def __init__(self, wiring: Wiring, holds: Holds, clock: Clock) -> None:
        self.kind = wiring.kind
        self.name = wiring.name
        self.driver = wiring.driver
        self._settings = wiring.settings
        self._holds = holds
        self._clock = clock
        is_slow = self.kind == "lift" or self._settings.type == "person"
        self._timeout = self._settings.timeout or (_SLOW_TIMEOUT if is_slow else _DOOR_TIMEOUT)
        self.wanted: dict[str, str | None] = {}
        """The robots that want it, the earliest first, each with the level that it wants a lift at."""
        self._left_over = holds.robots(self.kind, self.name)
        """The robots for which an earlier process requested it."""
        self._releasing: set[str] = set()
        self._report = PassageReport()
        self._driver_error: str | None = None
        self._waiting_since: float | None = None
        self._timeouts = 0
        self._avoided_until = -math.inf
        self._timed_out = ""

    def __str__(self) -> str:
        return f"the {self.kind} {self.name}"

    @property
    def is_avoided(self) -> bool:
        """Whether it has timed out, and is not yet to be tried again."""
        return self._clock() < self._avoided_until

    @property
    def is_awaited(self) -> bool:
        """Whether a robot is waiting for it to open."""
        return self._waiting_since is not None

    @property
    def outage(self) -> str | None:
        """Why it is out of service, or None. It reads on from its name, as in "is in fire mode"."""
        return self._report.fault or (self._timed_out if self.is_avoided else None)

    @property
    def stands_open_at(self) -> str | None:
        """The level at which a lift with a fault stands open, or None."""
        return self._report.stands_open_at if self._report.fault else None

    def is_ready(self, robot: str) -> bool:
        """Whether the driver last said that it is open for this `robot`, which must be one that wants it."""
        report = self._report
        is_there = report.is_open and report.level == self.wanted[robot]
        return is_there and robot == self._served() and robot in report.holders and not report.fault

    def wait(self, level: str | None) -> str:
        """Say what a robot waits for, as in "waits for the lift main to open at L2". `level` is None for a door."""
        if self.outage:
            return f"waits for {self}, which {self.outage}"
        text = f"waits for {self} to open{_at(level)}"
        return f"{text} ({self._report.note})" if self._report.note else text

    def hold(self, robot: str, level: str | None) -> None:
        """Keep it for a `robot`, a lift at this `level`. The driver is asked once the robots before are released."""
        if robot in self.wanted and self.wanted[robot] == level:
            return
        self._holds.add((self.kind, self.name, robot))
        self.wanted[robot] = level
        self._releasing.discard(robot)
        if robot == self._served():
            self._serve_anew()

    def release(self, robot: str) -> None:
        """Stop keeping it for a `robot`, and serve the next."""
        was_served = robot == self._served()
        self.wanted.pop(robot, None)
        self._releasing.add(robot)
        self._tell(lambda: self.driver.release(self.name, robot))
        if was_served:
            self._serve_anew()

    def retry(self) -> None:
        """Forget its time-outs, so that robots use it again at once."""
        self._avoided_until = -math.inf
        self._timeouts = 0

    def repeat(self) -> None:
        """Say it all again, as a message may be lost, and release what is kept for a robot that does not want it."""
        strays = self._left_over | self._releasing | self._report.holders
        self._left_over = set()
        for robot in sorted(strays - self.wanted.keys()):
            self.release(robot)
        self._request()

    def refresh(self) -> None:
        """Poll the driver, and time out if a robot has waited for too long."""
        self._report = self._poll()
        if not self._report.fault:
            for released in self._releasing - self._report.holders:
                self._releasing.remove(released)
                self._holds.discard((self.kind, self.name, released))
        robot = self._served()
        if robot is None or self.outage or self.is_ready(robot):
            self._waiting_since = None
        elif self._waiting_since is None:
            self._waiting_since = self._clock()
        elif self._clock() - self._waiting_since > self._timeout:
            self._time_out(self.wanted[robot])

    def note_success(self) -> None:
        """A robot has been let through the door, or been carried by the lift."""
        self._timeouts = 0

    def _served(self) -> str | None:
        return next(iter(self.wanted), None)

    def _serve_anew(self) -> None:
        self._waiting_since = None
        self._request()
        self.refresh()

    def _request(self) -> None:
        if robot := self._served():
            self._tell(lambda: self.driver.request(self.name, robot, self.wanted[robot]))

    def _time_out(self, level: str | None) -> None:
        # Doubling lets a robot finish a long way round before this is tried again.
        pause = self._settings.retry_after * 2 ** min(self._timeouts, _MOST_DOUBLINGS)
        self._avoided_until = self._clock() + pause
        self._timeouts += 1
        self._waiting_since = None
        note = f" ({self._report.note})" if self._report.note else ""
        self._timed_out = f"did not open{_at(level)} within {self._timeout:g} s{note}"

    def _tell(self, command: Callable[[], None]) -> None:
        try:
            command()
            self._driver_error = None
        except Exception as error:  # A plug-in's fault must not end traffic control for the whole fleet.
            self._driver_error = repr(error)

    def _poll(self) -> PassageReport:
        try:
            report = self.driver.poll(self.name)
        except Exception as error:
            return PassageReport(fault=f"has a driver that failed with {error!r}")
        if self._driver_error:
            return PassageReport(
                holders=frozenset(self._releasing), note=f"its driver failed with {self._driver_error}"
            )
        return report


def _at(level: str | None) -> str:
    return f" at {level}" if level else ""
