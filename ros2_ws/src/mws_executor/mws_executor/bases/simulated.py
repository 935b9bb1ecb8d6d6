"""A simulated base that follows the lanes at their stated times."""

import math
from collections import deque
from collections.abc import Sequence
from typing import Literal

from mws_core import Site
from mws_core.clock import Clock
from mws_executor.bases.interface import BaseReport


class SimulatedBase:
    """Never turns round inside a lane. While `obstructed`, every drive fails, until a person relocalises it."""

    def __init__(self, site: Site, clock: Clock, place: str) -> None:
        self._site, self._clock = site, clock
        self._yaw = site.locations[place].yaw or 0.0
        self.relocalise(place)

    def relocalise(self, place: str) -> None:
        self._behind = self._place = place
        self._leg_time = self._left = 0.0
        self._legs: deque[tuple[str, float]] = deque()
        self._state: Literal["standing", "driving", "failed"] = "standing"
        self._updated = self._clock()
        self.obstructed = False

    def go(self, route: Sequence[str]) -> None:
        # Not advanced first: the route starts at the place last reported, which the base must not have passed.
        if self._state != "driving":
            self._updated = self._clock()
        self._legs = deque(zip(route[1:], self._site.leg_times(route), strict=True))
        self._state = "driving"

    def halt(self) -> None:
        self._advance()
        self._state = "standing"

    def close(self) -> None:
        self.halt()

    def poll(self) -> BaseReport:
        self._advance()
        a, b = self._site.locations[self._behind], self._site.locations[self._place]
        back = self._left / self._leg_time if self._left else 0.0
        if self._left and (a.x, a.y) != (b.x, b.y):
            self._yaw = math.atan2(b.y - a.y, b.x - a.x)
        elif not self._left and b.yaw is not None:
            self._yaw = b.yaw
        x, y = b.x + (a.x - b.x) * back, b.y + (a.y - b.y) * back
        detail = "a simulated obstacle blocks the way" if self._state == "failed" else ""
        return BaseReport(self._state, self._place, x, y, self._yaw, self._left > 0, self._left, detail)

    def _advance(self) -> None:
        now = self._clock()
        elapsed, self._updated = now - self._updated, now
        if self._state == "driving" and self.obstructed:
            self._state = "failed"
        while self._state == "driving":
            if elapsed < self._left - 1e-9:
                self._left -= elapsed
                return
            elapsed, self._left = elapsed - self._left, 0.0
            if self._legs:
                self._behind = self._place
                self._place, self._leg_time = self._legs.popleft()
                self._left = self._leg_time
            else:
                self._state = "standing"
