"""The time that traffic control costs a simulated robot."""

import math

from mws_core import Site
from mws_core.protocol.ways import WayRequest
from mws_executor.bases.interface import BaseReport


class TimeLost:
    """Adds up a robot's waits for a grant and, in `detours`, the seconds that its routes take beyond the quickest way.

    `site` is the one with the cuts.
    """

    def __init__(self, site: Site) -> None:
        self.detours = 0.0
        self._site = site
        self._goal: str | None = None
        self._waits: list[tuple[float, float]] = []
        self._waiting_since: float | None = None
        self._now = 0.0

    @property
    def seconds(self) -> float:
        """All that it has lost so far."""
        return self.waited(0, self._now) + self.detours

    def waited(self, start: float, end: float) -> float:
        """The seconds of its waits between the world's times `start` and `end`."""
        return sum(until - since for since, until in self.waits(start, end))

    def waits(self, start: float, end: float) -> list[tuple[float, float]]:
        """The beginning and the end of each of those waits."""
        under_way = [] if self._waiting_since is None else [(self._waiting_since, end)]
        cut = ((max(since, start), min(until, end)) for since, until in (*self._waits, *under_way))
        return [(since, until) for since, until in cut if until > since]

    def note_request(self, request: WayRequest) -> None:
        """Take the robot's goal from its `request`: the first stop, else its parking. A halted robot has none."""
        if request.halted:
            self._goal = None
        elif request.stops:
            self._goal = request.stops[0].place
        else:
            self._goal = request.parking

    def note_base(self, report: BaseReport, now: float, wants_to_drive: bool = True) -> None:
        """Take the base's `report` at the world's time `now`. Standing is a wait if the robot `wants_to_drive`."""
        self._now = now
        waits = report.state == "standing" and wants_to_drive
        if waits and self._waiting_since is None:
            self._waiting_since = now
        elif not waits and self._waiting_since is not None:
            self._waits.append((self._waiting_since, now))
            self._waiting_since = None

    def note_cell(self, source: str, target: str, stated: float) -> None:
        """The base enters the cell from `source` to `target`, which takes `stated` seconds.

        Those that bring it no nearer to its goal are lost.
        """
        if self._goal is not None:
            gained = self._site.travel(source, self._goal) - self._site.travel(target, self._goal)
            if math.isfinite(gained):
                self.detours += stated - gained
