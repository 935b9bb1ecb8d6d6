"""A base that Nav2 drives along the site's lanes. Imports no ROS."""

import itertools
import math
from collections import deque
from collections.abc import Sequence
from typing import Literal

from mws_core import Site
from mws_core.drivers.base_settings import BaseSettings
from mws_core.model.lift_use import ride_ends
from mws_executor.bases.interface import BaseReport
from mws_executor.bases.nav2.goals import Goals, Pose
from mws_executor.bases.nav2.locating import locate

DOUBT_TIMEOUT = 10.0
"""Seconds that a robot waits at the end of its route for its localisation to settle."""

lift_rides = ride_ends
"""Its released name."""


class Nav2Base:
    """Gives Nav2 each place of a route in turn, the next one just before it gets there, so the robot rolls through.

    Nav2 knows nothing of one-way or closed lanes, and given only the last place it would take any short cut.
    """

    def __init__(self, site: Site, place: str, goals: Goals, settings: BaseSettings) -> None:
        self._site, self._goals, self._settings = site, goals, settings
        self._rides = ride_ends(site)
        self._behind = self._place = place
        self._ahead: deque[str] = deque()
        self._phase: Literal["standing", "driving", "stopping", "failed"] = "standing"
        self._failure = ""
        self._on_lane = False
        # The robot may have been moved while its executor was down, so `place` needs Nav2's or a person's word.
        self._confirmed = False
        self._resent = False
        self._known_at: Pose | None = None
        self._doubted_since: float | None = None

    def go(self, route: Sequence[str]) -> None:
        levels = self._site.locations
        for a, b in itertools.pairwise(route):
            if (a, b) in self._rides or levels[a].level != levels[b].level:
                self._fail(f"the way from {a} to {b} needs a lift, which a Nav2 base cannot call")
                return
        at_start = not self._between() and not self._doubt()
        if at_start and len(route) == 1:
            self.halt()
            return
        turns_round = self._on_lane and len(route) > 1 and route[1] == self._behind
        if at_start or turns_round:
            self._behind, route = route[0], route[1:]
        self._place, self._ahead = route[0], deque(route[1:])
        self._phase, self._on_lane, self._resent = "driving", True, False
        self._catch_up()
        self._pass_places()
        self._send()

    def halt(self) -> None:
        if self._phase == "driving":
            self._goals.stop()
            self._phase = "stopping"
        elif self._phase == "failed":
            self._phase = "standing"

    def relocalise(self, place: str) -> None:
        self.halt()
        self._take_place(place)
        if not self._is_surely_at(place):
            self._goals.set_pose(self._pose_at(place))
        self._known_at = self._goals.pose

    def close(self) -> None:
        self.halt()
        self._goals.close()

    def poll(self) -> BaseReport:
        self._find_itself()
        self._advance()
        handle = self._goals.handle
        state: Literal["standing", "driving", "waiting", "failed"]
        state, detail = "driving" if self._phase == "stopping" else self._phase, ""
        if self._phase == "failed":
            detail = self._failure
        elif self._phase == "driving" and handle.state == "pending" and handle.detail:
            state, detail = "waiting", handle.detail
        elif self._phase == "driving" and self._doubted_since is not None:
            state = "waiting"
        doubt = self._doubt()
        between = self._between() or doubt is not None
        pose = self._pose()
        place = self._site.locations[self._place]
        time_to_place = math.dist(pose[:2], (place.x, place.y)) / self._site.speed if between else 0.0
        return BaseReport(state, self._place, *pose, between, time_to_place, detail or doubt or "", doubt)

    def _doubt(self) -> str | None:
        return self._goals.doubt

    def _is_surely_at(self, place: str) -> bool:
        """A sound estimate that agrees is better than a person's word, which has no heading."""
        pose = self._goals.pose
        location = self._site.locations[place]
        if pose is None or self._doubt():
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
        pose, known, radius = self._goals.pose, self._known_at, self._settings.arrival_radius
        moving = self._phase in ("driving", "stopping")
        if self._doubt() and not moving:
            return
        if pose is None or (known and not moving and math.dist(pose[:2], known[:2]) <= radius):
            return
        self._known_at = pose
        if known and moving:
            return
        if not moving:
            self._behind, self._place = locate(self._site, self._place, pose.x, pose.y, radius)
            self._on_lane, self._confirmed = self._behind != self._place, True
        elif self._phase == "driving" and self._catch_up():
            self._send()

    def _catch_up(self) -> bool:
        """Skip what the robot has already driven of a route that starts from an unconfirmed place."""
        if self._confirmed or (pose := self._goals.pose) is None:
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
            self._phase, self._failure = "failed", handle.detail
        elif self._phase == "stopping":
            self._phase = "standing" if state == "done" else "stopping"
        elif self._pass_places():
            self._send()
        elif state == "done":
            self._arrive()

    def _arrive(self) -> None:
        # Nav2 also reports success at the nearest free spot to an occupied goal, and for a goal that came
        # just as it reached the one before.
        if (miss := self._distance()) > self._settings.arrival_radius:
            if self._resent:
                self._fail(f"Nav2 ended the drive {miss:.1f} m from {self._place}; is something in the way?")
            else:
                self._resent = True
                self._send()
        elif self._ahead:
            self._head_on()
            self._send()
        elif doubt := self._doubt():
            self._wait_out(doubt)
        else:
            self._take_place(self._place)
            self._phase = "standing"

    def _wait_out(self, doubt: str) -> None:
        now = self._goals.clock()
        if self._doubted_since is None:
            self._doubted_since = now
        elif now - self._doubted_since > DOUBT_TIMEOUT:
            self._fail(doubt)

    def _pass_places(self) -> bool:
        passed = False
        while self._ahead and self._goals.pose and self._distance() <= self._settings.pass_radius:
            self._head_on()
            passed = True
        return passed

    def _head_on(self) -> None:
        self._behind, self._place, self._resent = self._place, self._ahead.popleft(), False

    def _send(self) -> None:
        goal, behind = self._site.locations[self._place], self._site.locations[self._behind]
        if goal.yaw is not None and not self._ahead:
            yaw = goal.yaw
        elif (behind.x, behind.y) != (goal.x, goal.y):
            yaw = math.atan2(goal.y - behind.y, goal.x - behind.x)
        else:
            yaw = self._pose().yaw
        self._doubted_since = None
        self._goals.drive_to(Pose(goal.x, goal.y, yaw))

    def _fail(self, cause: str) -> None:
        if self._phase == "driving":
            self._goals.stop()
        self._phase, self._failure = "failed", cause

    def _between(self) -> bool:
        if self._on_lane:
            return True
        return self._distance() > self._settings.arrival_radius if self._goals.pose else not self._confirmed

    def _pose(self) -> Pose:
        """Nav2's estimate or, until there is one, the last place."""
        last = self._site.locations[self._behind]
        return self._goals.pose or Pose(last.x, last.y, last.yaw or 0.0)

    def _distance(self) -> float:
        if (pose := self._goals.pose) is None:
            return 0.0
        place = self._site.locations[self._place]
        return math.dist((pose.x, pose.y), (place.x, place.y))
