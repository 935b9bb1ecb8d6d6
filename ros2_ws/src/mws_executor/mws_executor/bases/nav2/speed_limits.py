"""Which speed limit holds where the robot is, and how Nav2's controller gets to know it. Imports no ROS."""

import math

from mws_core import Site
from mws_core.runtime.clock import Clock
from mws_executor.bases.nav2.interface import Commander, Pose, SpeedCommander

_REPEAT = 1.0
"""Seconds after which a limit is sent again: the topic keeps nothing for a controller that restarts."""


class LaneLimits:
    """The speed limits of a site's lanes, in m/s, with infinity for none.

    A base heads for the next place from `pass_radius` metres before the last one. The next lane's limit holds from
    then on, which leaves room to brake. That of the lane behind holds until the robot is as far past its end.

    No limit is above the site's speed, as Nav2's controllers take a limit for their new top speed, even a higher one.
    """

    def __init__(self, site: Site, pass_radius: float) -> None:
        self._site = site
        self._pass_radius = pass_radius
        self._by_ends: dict[tuple[str, str], float] = {}
        self._not_yet_left: set[tuple[str, str]] = set()
        for lane in site.lanes:
            if lane.speed_limit is None:
                continue
            a, b = lane.source, lane.target
            # A robot that knows only its place may be on any of that place's lanes.
            ways = [(a, a), (b, b), (a, b)]
            if not lane.one_way:
                ways.append((b, a))
            for way in ways:
                self._by_ends[way] = min(self.of_lane(*way), site.speed_on(lane))

    @property
    def exist(self) -> bool:
        """Whether any lane has a limit."""
        return bool(self._by_ends)

    def of_lane(self, source: str, target: str) -> float:
        """The limit from `source` to the next place, `target`."""
        return self._by_ends.get((source, target), math.inf)

    def leave(self, source: str, target: str) -> None:
        """Note that the base heads on from the lane between these places."""
        self._not_yet_left.add((source, target))

    def in_force(self, source: str, target: str, pose: Pose) -> float:
        """The limit of a robot at `pose` that drives from `source` to `target`. It forgets the lanes now left."""
        self._not_yet_left = {lane for lane in self._not_yet_left if self._is_near(lane[1], pose)}
        return min(self.of_lane(*lane) for lane in (*self._not_yet_left, (source, target)))

    def _is_near(self, place: str, pose: Pose) -> bool:
        location = self._site.locations[place]
        return math.dist((pose.x, pose.y), (location.x, location.y)) <= self._pass_radius


class SpeedLimiter:
    """Tells the `commander` of the `wanted` limit. `clock` gives real seconds.

    The end of a limit is sent only once, since Nav2's own speed filter shares the topic.

    Attributes:
        wanted: In m/s; infinite to lift a limit, and None to leave the topic alone. Any thread may set it.
    """

    def __init__(self, commander: Commander, clock: Clock) -> None:
        self._commander = commander if isinstance(commander, SpeedCommander) else None
        self._clock = clock
        self.wanted: float | None = None
        self._heard: float | None = None
        self._sent_at = -math.inf

    def update(self) -> bool:
        """Send the limit if that is due, and return whether the robot may drive: not with a limit that nobody hears."""
        wanted = self.wanted
        if wanted is None or self._commander is None:
            return True
        is_limited = math.isfinite(wanted)
        if wanted != self._heard or (is_limited and self._clock() - self._sent_at >= _REPEAT):
            self._heard = wanted if self._commander.limit_speed(wanted) else None
            self._sent_at = self._clock()
        return wanted == self._heard or not is_limited
