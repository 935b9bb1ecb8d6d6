"""A Nav2 base that also changes level and docks. Imports no ROS."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from mws_core import Site
from mws_core.model.drivers.base_settings import BaseSettings
from mws_executor.bases.interface import BaseReport
from mws_executor.bases.nav2 import manoeuvres
from mws_executor.bases.nav2.base import Nav2Base
from mws_executor.bases.nav2.goals import Goals, Manoeuvre, Pose

DOCK_REACH = 2.0
"""Metres from a place within which a robot may be on that place's dock."""


@dataclass(frozen=True)
class _UnderWay:
    """A manoeuvre that has begun: what the status says of it, and what follows if it works."""

    detail: str
    then: Callable[[], None]


class ManoeuvringNav2Base(Nav2Base):
    """A `Nav2Base`, with the same arguments, that also is a `ChangesLevel` and a `Docks`.

    A dock's place is its staging pose. The robot counts as at that place while it is on the dock.
    """

    def __init__(self, site: Site, place: str, goals: Goals, settings: BaseSettings) -> None:
        super().__init__(site, place, goals, settings)
        self._under_way: _UnderWay | None = None
        self._loaded_level: str | None = None
        self._pose_on_new_map: Pose | None = None
        """Set from the start of a change of level until Nav2 has both the map and the pose."""
        self._docked = False
        # The executor before this one may have left the robot on the dock.
        self._must_undock = site.locations[place].dock is not None
        self._next_route: Sequence[str] | None = None
        """What to drive once the manoeuvre has ended."""

    def go(self, route: Sequence[str]) -> None:
        """Drive `route`, after finishing a change of map and undocking, where those are needed."""
        if self._pose_on_new_map:
            if not self._under_way:
                self._change_map(self._place, self._pose_on_new_map)
            self._next_route = route if self._under_way else None
        elif self._docked and list(route) == [self._place]:
            self.halt()
        elif self._must_undock:
            self._undock(route)
        else:
            super().go(route)

    def halt(self) -> None:
        """Stop a drive, docking or undocking, and drop any route that was to follow."""
        self._next_route = None
        # A change of map is left to finish: it moves nothing, and the robot cannot drive without it.
        if self._under_way and not self._pose_on_new_map:
            self._interrupt()
        super().halt()

    def relocalise(self, place: str) -> None:
        """Stop and take the robot to be at `place`. If `base.maps` has that place's level, load its map too."""
        if self._docked and place == self._place and not self._localisation_fault():
            self.halt()  # the place's pose is not the dock's
            return
        self.halt()
        self._docked = False
        location = self._site.locations[place]
        self._must_undock = self._must_undock and location.dock is not None
        if location.level in self._settings.maps:
            # Even the map that was loaded last: a Nav2 that has restarted since is back on its first one.
            agrees = location.level == self._loaded_level and self._is_surely_at(place)
            self._change_map(place, self._pose() if agrees else self._pose_at(place))
        else:
            self._interrupt()
            self._pose_on_new_map = None
            super().relocalise(place)

    def change_level(self, place: str) -> None:
        """Load the map of the level of the cabin `place`, and carry the robot's pose in the cabin over to it."""
        if self._pose_on_new_map and place == self._place:
            self._change_map(place, self._pose_on_new_map)
        else:
            self._change_map(place, self._carried_to(place))

    def dock(self) -> None:
        """Start to dock, if the robot stands at a place with a dock. During a localisation fault, this fails."""
        name = self._site.locations[self._place].dock
        if name is None or self._docked or self._under_way or self._phase not in ("standing", "failed"):
            return
        if fault := self._localisation_fault():
            self._fail(fault)
            return
        self._must_undock = True
        manoeuvre = manoeuvres.dock(self._goals, name, self._settings.dock_timeout)
        self._begin(manoeuvre, f"docking at {name}", self._on_docked)

    def poll(self) -> BaseReport:
        """Report as `Nav2Base` does, but as `waiting` and `between` places during a manoeuvre."""
        self._follow_manoeuvre()
        may_be_on_dock = self._must_undock and not self._under_way
        if may_be_on_dock and not self._localisation_fault() and self._distance() > DOCK_REACH:
            self._docked = self._must_undock = False  # somebody has moved it
        report = super().poll()
        if self._under_way:
            detail = self._goals.handle.detail or self._under_way.detail
            return replace(report, state="waiting", between=True, detail=detail)
        return report

    def _find_itself(self) -> None:
        if not self._must_undock:
            super()._find_itself()

    def _between(self) -> bool:
        return not self._docked and super()._between()

    def _localisation_fault(self) -> str | None:
        if self._pose_on_new_map:
            return f"Nav2 does not have the robot on level {self._site.locations[self._place].level} yet"
        return super()._localisation_fault()

    def _begin(self, manoeuvre: Manoeuvre, detail: str, then: Callable[[], None]) -> None:
        self._phase = "standing"
        self._under_way = _UnderWay(detail, then)
        self._goals.perform(manoeuvre)

    def _interrupt(self) -> None:
        if self._under_way:
            self._under_way = None
            self._goals.stop()
            self._phase = "stopping"

    def _follow_manoeuvre(self) -> None:
        under_way = self._under_way
        handle = self._goals.handle
        state = handle.state
        if under_way is None or state not in ("done", "failed"):
            return
        self._under_way = None
        route = self._next_route
        self._next_route = None
        if state == "failed":
            self._fail(handle.detail)
            return
        under_way.then()
        if route:
            self.go(route)

    def _carried_to(self, cabin: str) -> Pose:
        """The pose on the new level. A lift keeps the robot's spot and heading, but each map has a frame of its own."""
        source = self._site.locations[self._place]
        target = self._site.locations[cabin]
        turn = self._site.level_turn(target.level) - self._site.level_turn(source.level)
        pose = self._pose()
        offset = complex(pose.x - source.x, pose.y - source.y) * cmath.rect(1, turn)
        return Pose(target.x + offset.real, target.y + offset.imag, math.remainder(pose.yaw + turn, math.tau))

    def _change_map(self, place: str, pose: Pose) -> None:
        level = self._site.locations[place].level
        self.halt()
        self._interrupt()
        self._take_place(place)
        self._pose_on_new_map = pose
        self._loaded_level = None
        if file := self._settings.maps.get(level):
            manoeuvre = manoeuvres.change_map(self._goals, file, pose)
            self._begin(manoeuvre, f"changing to the map of level {level}", self._on_new_map)
        else:
            self._fail(f'there is no Nav2 map of level "{level}": add it to the robot\'s `base.maps`')

    def _on_new_map(self) -> None:
        self._loaded_level = self._site.locations[self._place].level
        self._pose_on_new_map = None
        self._known_at = self._goals.pose

    def _on_docked(self) -> None:
        self._take_place(self._place)
        self._docked = True

    def _undock(self, route: Sequence[str]) -> None:
        if self._next_route is None:
            dock_type = self._site.locations[self._place].dock_type
            manoeuvre = manoeuvres.undock(self._goals, self._settings.dock_timeout, dock_type)
            self._begin(manoeuvre, "undocking", self._on_undocked)
        self._docked = False
        self._next_route = route

    def _on_undocked(self) -> None:
        self._must_undock = False
