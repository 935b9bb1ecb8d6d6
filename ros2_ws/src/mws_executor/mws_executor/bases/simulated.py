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
    """Where a base was (in metres, on `level`) at `time` by its clock. Between two, it moves straight and evenly."""

    time: float
    x: float
    y: float
    level: str


class SimulatedBase:
    """A `Base` with no hardware, whose position is worked out from the clock. It never turns round inside a lane.

    Args:
        site: Gives the lanes and their times.
        clock: The time, in fleet seconds.
        place: Where it starts.
        on_point: Is told of every place passed, and of wherever the base stops or sets off.
        real_time: Given a lane's source, target and stated seconds, returns the seconds that this drive of it takes.

    Attributes:
        obstructed: Set it to make every drive fail, until the base is relocalised.
        has_power: Once this says no, the base stops where it was last seen, and every drive fails.
        seconds_driven: For how long it has moved in all.
        drove_until: When it last moved, by its clock.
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
        self.has_power: Callable[[], bool] = lambda: True
        self.seconds_driven = 0.0
        self.drove_until = clock()
        self.relocalise(place)

    @property
    def driving(self) -> bool:
        """Whether it was following a route at the last poll or command."""
        return self._state == "driving"

    def relocalise(self, place: str) -> None:
        """Put the base at `place` at once, standing and not obstructed."""
        self._behind = self._place = place
        self._leg_time = self._time_left = 0.0
        self._legs: deque[str] = deque()
        self._state: Literal["standing", "driving", "failed"] = "standing"
        self._updated = self._clock()
        self.obstructed = False
        self._mark(self._updated)

    def go(self, route: Sequence[str]) -> None:
        """Finish the present lane, if it is on one, and then follow `route`."""
        # Not advanced first: the route starts at the place last reported, which the base must not have passed.
        if self._state != "driving":
            self._updated = self._clock()
            self._mark(self._updated)
        self._legs = deque(itertools.islice(route, 1, None))
        self._state = "driving"

    def halt(self) -> None:
        """Stop on the spot, with no braking distance."""
        self._advance()
        if self._state == "driving":
            self._mark(self._updated)
        self._state = "standing"

    def close(self) -> None:
        """Stop. There is nothing to release."""
        self.halt()

    def poll(self) -> BaseReport:
        """Move the base on by the time that has passed, and report."""
        self._advance()
        a, b = self._site.locations[self._behind], self._site.locations[self._place]
        if self._time_left and (a.x, a.y) != (b.x, b.y):
            self._yaw = math.atan2(b.y - a.y, b.x - a.x)
        elif not self._time_left and b.yaw is not None:
            self._yaw = b.yaw
        detail = self._failure() if self._state == "failed" else ""
        x, y = self._position()
        between = self._time_left > 0
        return BaseReport(self._state, self._place, x, y, self._yaw, between, self._time_left, detail)

    def _failure(self) -> str:
        return "a simulated obstacle blocks the way" if self.has_power() else "its battery is empty"

    def _position(self) -> tuple[float, float]:
        a, b = self._site.locations[self._behind], self._site.locations[self._place]
        share_left = self._time_left / self._leg_time if self._time_left else 0.0
        return b.x + (a.x - b.x) * share_left, b.y + (a.y - b.y) * share_left

    def _mark(self, time: float) -> None:
        level = self._site.locations[self._behind if self._time_left else self._place].level
        self._on_point(TrackPoint(time, *self._position(), level))

    def _advance(self) -> None:
        now = self._clock()
        if self._state == "driving" and (self.obstructed or not self.has_power()):
            self._state = "failed"
            self._mark(self._updated)
        elapsed = now - self._updated
        self._updated = now
        while self._state == "driving":
            if elapsed < self._time_left - 1e-9:
                self._drive(elapsed, until=now)
                return
            elapsed = max(0, elapsed - self._time_left)
            self._drive(self._time_left, until=now - elapsed)
            self._mark(now - elapsed)
            if self._legs:
                self._enter_lane(self._legs.popleft())
            else:
                self._state = "standing"

    def _drive(self, seconds: float, until: float) -> None:
        if seconds:
            self._time_left -= seconds
            self.seconds_driven += seconds
            self.drove_until = until

    def _enter_lane(self, target: str) -> None:
        self._behind = self._place
        self._place = target
        [stated] = self._site.leg_times([self._behind, target])
        self._time_left = self._leg_time = self._real_time(self._behind, target, stated)
