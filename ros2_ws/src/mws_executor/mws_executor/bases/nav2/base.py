"""A base that Nav2 drives along the site's lanes. Imports no ROS."""

import itertools
import math
from collections import deque
from collections.abc import Sequence
from typing import Literal

from mws_core import Site
from mws_core.model.drivers.base_settings import BaseSettings
from mws_core.model.rides import ride_ends
from mws_executor.bases.interface import BaseReport
from mws_executor.bases.nav2.goals import Goals, Pose
from mws_executor.bases.nav2.locating import locate
from mws_executor.bases.nav2.speed_limits import LaneLimits

LOCALISATION_TIMEOUT = 10.0
"""Seconds that a robot waits at the end of its route for its localisation to settle."""

lift_rides = ride_ends
"""Its released name."""


class Nav2Base:
    """A `Base` that gives Nav2 a route place by place, each just before it reaches the last, so it rolls through.

    Nav2 knows nothing of one-way or closed lanes, and given only the last place it would take any short cut.

    Args:
        site: The locations, whose coordinates are in Nav2's frame.
        place: Where the robot was last known to be. Nav2's first estimate overrules it.
        goals: The link to the robot's Nav2.
        settings: Gives `pass_radius` and `arrival_radius`, in metres.
    """

    def __init__(self, site: Site, place: str, goals: Goals, settings: BaseSettings) -> None:
        self._site = site
        self._goals = goals
        self._settings = settings
        self._rides = ride_ends(site)
        self._limits = LaneLimits(site, settings.pass_radius)
        self._behind = self._place = place
        self._ahead: deque[str] = deque()
        self._phase: Literal["standing", "driving", "stopping", "failed"] = "standing"
        self._failure = ""
        self._on_lane = False
        # The robot may have been moved while its executor was down, so Nav2 or a person must confirm `place`.
        self._confirmed = False
        self._resent = False
        self._known_at: Pose | None = None
        self._fault_since: float | None = None

    def go(self, route: Sequence[str]) -> None:
        """Start to drive `route`. One that needs a lift fails at once."""
        locations = self._site.locations
        for a, b in itertools.pairwise(route):
            if (a, b) in self._rides or locations[a].level != locations[b].level:
                self._fail(f"the way from {a} to {b} needs a lift, which a Nav2 base cannot call")
                return
        at_start = not self._between() and not self._localisation_fault()
        if at_start and len(route) == 1:
            self.halt()
            return
        turns_round = self._on_lane and len(route) > 1 and route[1] == self._behind
        if at_start or turns_round:
            self._behind = route[0]
            route = route[1:]
        self._place = route[0]
        self._ahead = deque(route[1:])
        self._phase = "driving"
        self._on_lane = True
        self._resent = False
        self._catch_up()
        self._pass_places()
        self._send()

    def halt(self) -> None:
        """Cancel the drive, or clear a failure. The base is `driving` until the stop is confirmed."""
        if self._phase == "driving":
            self._goals.stop()
            self._phase = "stopping"
        elif self._phase == "failed":
            self._phase = "standing"

    def relocalise(self, place: str) -> None:
        """Stop, and give Nav2 the pose of `place`, unless its own estimate is sound and agrees."""
        self.halt()
        self._take_place(place)
        if not self._is_surely_at(place):
            self._goals.set_pose(self._pose_at(place))
        self._known_at = self._goals.pose

    def close(self) -> None:
        """Stop, and end the link to Nav2."""
        self.halt()
        self._goals.close()

    def poll(self) -> BaseReport:
        """Send the next goal if it is due, and report. A route only advances while the base is polled."""
        self._find_itself()
        self._advance()
        if self._phase == "driving":
            self._limit_speed()
        state, detail = self._state_and_detail()
        fault = self._localisation_fault()
        between = self._between() or fault is not None
        pose = self._pose()
        place = self._site.locations[self._place]
        speed = min(self._site.speed, self._limits.of_lane(self._behind, self._place))
        time_to_place = math.dist(pose[:2], (place.x, place.y)) / speed if between else 0.0
        return BaseReport(
            state=state,
            place=self._place,
            x=pose.x,
            y=pose.y,
            yaw=pose.yaw,
            between=between,
            time_to_place=time_to_place,
            detail=detail or fault or "",
            doubt=fault,
        )

    def _state_and_detail(self) -> tuple[Literal["standing", "driving", "waiting", "failed"], str]:
        handle = self._goals.handle
        if self._phase == "failed":
            return "failed", self._failure
        if self._phase == "stopping":
            return "driving", ""
        if self._phase == "driving" and handle.state == "pending" and handle.detail:
            return "waiting", handle.detail
        if self._phase == "driving" and self._fault_since is not None:
            return "waiting", ""
        return self._phase, ""

    def _localisation_fault(self) -> str | None:
        return self._goals.localisation_fault

    def _is_surely_at(self, place: str) -> bool:
        """Whether a sound estimate puts the robot at `place`. It is then kept: a person gives no heading."""
        pose = self._goals.pose
        location = self._site.locations[place]
        if pose is None or self._localisation_fault():
            return False
        return math.dist((pose.x, pose.y), (location.x, location.y)) <= self._settings.arrival_radius

    def _take_place(self, place: str) -> None:
        self._behind = self._place = place
        self._on_lane = False
        self._confirmed = True

    def _pose_at(self, place: str) -> Pose:
        location = self._site.locations[place]
        return Pose(location.x, location.y, self._pose().yaw if location.yaw is None else location.yaw)

    def _find_itself(self) -> None:
        """Take up the lanes where the robot really is: at the first estimate, and after someone has moved it."""
        pose = self._goals.pose
        known = self._known_at
        radius = self._settings.arrival_radius
        moving = self._phase in ("driving", "stopping")
        if self._localisation_fault() and not moving:
            return
        if pose is None or (known and not moving and math.dist(pose[:2], known[:2]) <= radius):
            return
        self._known_at = pose
        if known and moving:
            return
        if not moving:
            self._behind, self._place = locate(self._site, self._place, pose.x, pose.y, radius)
            self._on_lane = self._behind != self._place
            self._confirmed = True
        elif self._phase == "driving" and self._catch_up():
            self._send()

    def _catch_up(self) -> bool:
        """Skip what the robot has already driven of a route that starts from an unconfirmed place."""
        pose = self._goals.pose
        if self._confirmed or pose is None:
            return False
        _, place = locate(self._site, self._place, pose.x, pose.y, self._settings.arrival_radius)
        if place not in self._ahead:
            return False
        while self._place != place:
            self._head_on()
        return True

    def _advance(self) -> None:
        handle = self._goals.handle
        state = handle.state
        if self._phase not in ("driving", "stopping"):
            return
        if state == "failed":
            self._phase = "failed"
            self._failure = handle.detail
        elif self._phase == "stopping":
            self._phase = "standing" if state == "done" else "stopping"
        elif self._pass_places():
            self._send()
        elif state == "done":
            self._arrive()

    def _arrive(self) -> None:
        # Nav2 also reports success at the nearest free spot to an occupied goal, and for a goal that came
        # just as it reached the one before.
        miss = self._distance()
        if miss > self._settings.arrival_radius:
            if self._resent:
                self._fail(f"Nav2 ended the drive {miss:.1f} m from {self._place}; is something in the way?")
            else:
                self._resent = True
                self._send()
        elif self._ahead:
            self._head_on()
            self._send()
        elif fault := self._localisation_fault():
            self._wait_out(fault)
        else:
            self._take_place(self._place)
            self._phase = "standing"

    def _wait_out(self, fault: str) -> None:
        """Wait at the route's end for a localisation fault to clear, and fail if it does not."""
        now = self._goals.clock()
        if self._fault_since is None:
            self._fault_since = now
        elif now - self._fault_since > LOCALISATION_TIMEOUT:
            self._fail(fault)

    def _pass_places(self) -> bool:
        """Skip each place on the way that is within `pass_radius`. Returns whether there was one."""
        passed = False
        while self._ahead and self._goals.pose and self._distance() <= self._settings.pass_radius:
            self._head_on()
            passed = True
        return passed

    def _head_on(self) -> None:
        self._limits.leave(self._behind, self._place)
        self._behind = self._place
        self._place = self._ahead.popleft()
        self._resent = False

    def _send(self) -> None:
        goal, behind = self._site.locations[self._place], self._site.locations[self._behind]
        if goal.yaw is not None and not self._ahead:
            yaw = goal.yaw
        elif (behind.x, behind.y) != (goal.x, goal.y):
            yaw = math.atan2(goal.y - behind.y, goal.x - behind.x)
        else:
            yaw = self._pose().yaw
        self._fault_since = None
        self._limit_speed()
        self._goals.drive_to(Pose(goal.x, goal.y, yaw))

    def _limit_speed(self) -> None:
        if self._limits.exist:
            self._goals.limit_speed(self._limits.in_force(self._behind, self._place, self._pose()))

    def _fail(self, cause: str) -> None:
        if self._phase == "driving":
            self._goals.stop()
        self._phase = "failed"
        self._failure = cause

    def _between(self) -> bool:
        if self._on_lane:
            return True
        if self._goals.pose is None:
            return not self._confirmed
        return self._distance() > self._settings.arrival_radius

    def _pose(self) -> Pose:
        """Nav2's estimate or, until there is one, the last place."""
        last = self._site.locations[self._behind]
        return self._goals.pose or Pose(last.x, last.y, last.yaw or 0.0)

    def _distance(self) -> float:
        """The metres to the place that the robot heads for, or 0 with no estimate."""
        pose = self._goals.pose
        if pose is None:
            return 0.0
        place = self._site.locations[self._place]
        return math.dist((pose.x, pose.y), (place.x, place.y))
