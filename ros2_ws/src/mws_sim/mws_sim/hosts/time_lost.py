"""The time that traffic control costs a simulated robot."""

import math

from mws_core import Site
from mws_core.protocol.ways import WayRequest
from mws_executor.bases.interface import BaseReport


class TimeLost:
    """Adds up, in `seconds`, a robot's waits for a grant and what its routes take beyond the quickest way.

    `site` is the one with the cuts.
    """

    def __init__(self, site: Site) -> None:
        self.seconds = 0.0
        self._site = site
        self._goal: str | None = None
        self._waiting_since: float | None = None

    def note_request(self, request: WayRequest) -> None:
        """Take the robot's goal from its `request`: the first stop, else its parking. A halted robot has none."""
        if request.halted:
            self._goal = None
        elif request.stops:
            self._goal = request.stops[0].place
        else:
            self._goal = request.parking

    def note_base(self, report: BaseReport, now: float) -> None:
        """Take the base's `report` at the world's time `now`. Standing anywhere but at the goal is a wait."""
        if self._waiting_since is not None:
            self.seconds += now - self._waiting_since
        waits = report.state == "standing" and self._goal not in (None, report.place)
        self._waiting_since = now if waits else None

    def note_cell(self, source: str, target: str, stated: float) -> None:
        """The base enters the cell from `source` to `target`, which takes `stated` seconds.

        Those that bring it no nearer to its goal are lost.
        """
        if self._goal is not None:
            gained = self._site.travel(source, self._goal) - self._site.travel(target, self._goal)
            if math.isfinite(gained):
                self.seconds += stated - gained
