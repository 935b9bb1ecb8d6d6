"""A simulated base that follows the lanes at their stated times."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from mws_core import Site
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import BaseReport


class TrackPoint(NamedTuple):
    """Between two of these a base moves straight and evenly."""

    time: float
    x: float
    y: float
    level: str


class SimulatedBase:
    """Never turns round inside a lane. While `obstructed`, every drive fails, until a person relocalises it.

    `on_point` hears of every place passed, and wherever the base stops or sets off.
    `real_time` turns the stated time of a lane, given with its ends, into the time that this drive takes.
    """

    def __init__(
        self,
        site: Site,
        clock: Clock,
        place: str,
        on_point: Callable[[TrackPoint], None] = lambda _: None,
        real_time: Callable[[str, str, float], float] = lambda _source, _target, stated: stated,
    ) -> None:
        self._site = site
        self._clock = clock
        self._on_point = on_point
        self._real_time = real_time
        self._yaw = site.locations[place].yaw or 0.0
        self.relocalise(place)

    @property
    def driving(self) -> bool:
        """As of the last poll."""
        return self._state == "driving"

    def relocalise(self, place: str) -> None:
        self._behind = self._place = place
        self._leg_time = self._left = 0.0
        self._legs: deque[str] = deque()
        self._state: Literal["standing", "driving", "failed"] = "standing"
        self._updated = self._clock()
        self.obstructed = False
        self._mark(self._updated)

    def go(self, route: Sequence[str]) -> None:
        # Not advanced first: the route starts at the place last reported, which the base must not have passed.
        if self._state != "driving":
            self._updated = self._clock()
            self._mark(self._updated)
        self._legs = deque(itertools.islice(route, 1, None))
        self._state = "driving"

    def halt(self) -> None:
        self._advance()
        if self._state == "driving":
            self._mark(self._updated)
        self._state = "standing"

    def close(self) -> None:
        self.halt()

    def poll(self) -> BaseReport:
        self._advance()
        a, b = self._site.locations[self._behind], self._site.locations[self._place]
        if self._left and (a.x, a.y) != (b.x, b.y):
            self._yaw = math.atan2(b.y - a.y, b.x - a.x)
        elif not self._left and b.yaw is not None:
            self._yaw = b.yaw
        detail = "a simulated obstacle blocks the way" if self._state == "failed" else ""
        return BaseReport(self._state, self._place, *self._position(), self._yaw, self._left > 0, self._left, detail)

    def _position(self) -> tuple[float, float]:
        a, b = self._site.locations[self._behind], self._site.locations[self._place]
        back = self._left / self._leg_time if self._left else 0.0
        return b.x + (a.x - b.x) * back, b.y + (a.y - b.y) * back

    def _mark(self, time: float) -> None:
        level = self._site.locations[self._behind if self._left else self._place].level
        self._on_point(TrackPoint(time, *self._position(), level))

    def _advance(self) -> None:
        now = self._clock()
        if self._state == "driving" and self.obstructed:
            self._state = "failed"
            self._mark(self._updated)
        elapsed = now - self._updated
        self._updated = now
        while self._state == "driving":
            if elapsed < self._left - 1e-9:
                self._left -= elapsed
                return
            elapsed = max(0, elapsed - self._left)
            self._left = 0.0
            self._mark(now - elapsed)
            if self._legs:
                self._enter_lane(self._legs.popleft())
            else:
                self._state = "standing"

    def _enter_lane(self, target: str) -> None:
        self._behind = self._place
        self._place = target
        [stated] = self._site.leg_times([self._behind, target])
        self._left = self._leg_time = self._real_time(self._behind, target, stated)
