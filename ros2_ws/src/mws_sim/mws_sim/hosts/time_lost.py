"""The time that traffic control costs a simulated robot."""

import math

from mws_core import Site
from mws_core.protocol.ways import WayRequest
from mws_executor.bases.interface import BaseReport


class TimeLost:
    """Its waits for a grant, and what its routes take beyond the quickest way. `site` is the one with the cuts."""

    def __init__(self, site: Site) -> None:
        self.seconds = 0.0
        self._site = site
        self._aim: str | None = None
        self._waiting_since: float | None = None

    def note_request(self, request: WayRequest) -> None:
        self._aim = None if request.halted else next((stop.place for stop in request.stops), request.parking)

    def note_base(self, report: BaseReport, now: float) -> None:
        if self._waiting_since is not None:
            self.seconds += now - self._waiting_since
        waits = report.state == "standing" and self._aim not in (None, report.place)
        self._waiting_since = now if waits else None

    def note_cell(self, source: str, target: str, stated: float) -> None:
        if self._aim is not None:
            gained = self._site.travel(source, self._aim) - self._site.travel(target, self._aim)
            self.seconds += stated - gained if math.isfinite(gained) else 0
