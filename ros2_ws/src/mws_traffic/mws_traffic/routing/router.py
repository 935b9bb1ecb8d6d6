"""Which route each robot gets. Every method leaves the timetable sound."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from mws_traffic.graph.roadmap import Cell, Mask
from mws_traffic.search.timetable import SOON, Course, Route, Stop, Timetable


class Router:
    """A route ends at its robot's parking. One that ends elsewhere is stranded, until a way home is found."""

    def __init__(self, timetable: Timetable) -> None:
        self._table = timetable
        self._courses = timetable.courses
        self._roadmap = roadmap = timetable.roadmap
        self._points = len(roadmap.names)
        self._lay_bys = roadmap.lay_bys()
        self.restrict((), ())

    def restrict(self, barred: Collection[Cell], wanted: Collection[int]) -> None:
        """No route may take a `barred` cell, nor end in the way of the `wanted` hops. Call `repair` next."""
        self.usable = self._roadmap.open_hops(barred)
        self._sides = self._roadmap.sides(self.usable)
        self._keep_clear = self._roadmap.shadow(wanted)[: self._points]

    def is_content(self, name: str) -> bool:
        """Whether a robot's route serves its next stop and leads home, and waits for no halted robot."""
        course = self._courses[name]
        return self.serves(name) and self.is_homed(course) and self._table.arrivals(name)[-1] < SOON

    def serves(self, name: str) -> bool:
        """Whether a robot soon gets to its next stop, if it has one."""
        if not self._courses[name].stops:
            return True
        arrivals = self._table.arrivals(name)
        return len(arrivals) > 1 and arrivals[0] < SOON

    def repair(self) -> None:
        """Replace the routes that a closure or a newcomer has spoilt. Where none can be, cut one and try again."""
        while unsound := self._table.unsound(self.usable):
            # Each is tried, as the list is dear to make again.
            if not [name for name in unsound if self._serve(name) or self._send_home(name, math.inf)]:
                self._cut(unsound[0])

    def review(self, name: str, seniors: Collection[str]) -> None:
        """Give a robot the best route that there is now. If no search succeeds, its old route stands.

        It may turn others back, but keeps none of its `seniors` from their next stops. So no two take turns at that.
        """
        course = self._courses[name]
        if course.halted:
            if not self.is_homed(course):
                self._send_home(name, math.inf)
            return
        if self._serve(name) or self.is_content(name):
            return
        stop = course.stops[:1]
        if stop:
            if self.serves(name) or self._serve_without_going_home(name):
                return
            self._send_home(name, SOON)  # so that it is not in the way of those that make room for it
            if self._make_way(name, stop, seniors):
                return
        if self._send_home(name, SOON) or self._make_way(name, (), seniors) or self.is_homed(course):
            return
        if not self._send_home(name, math.inf):
            self._step_aside(name, ())

    def in_the_way(self, name: str) -> list[str] | None:
        """The robots that stay on a robot's quickest way, the halted ones first. None if no lanes lead along it."""
        course = self._courses[name]
        stop = course.stops[:1]
        goal = self._only(stop[0].point if stop and not self.serves(name) else course.parking)
        way = self._table.search_alone(name, (), goal, self.usable)
        if way is None:
            return None
        shadow = self._roadmap.shadow(way.hops)
        others = {other: theirs for other, theirs in self._courses.items() if other != name}
        halted = [other for other, theirs in others.items() if theirs.halted and shadow[theirs.held].any()]
        return halted or [other for other, theirs in others.items() if shadow[self._table.end(theirs)]]

    def round_the_halted(self) -> Mask:
        """By hop, whether it is open and clear of what the halted robots hold."""
        held = [hop for course in self._courses.values() if course.halted for hop in course.held]
        return self.usable & ~self._roadmap.shadow(held)

    def _serve(self, name: str) -> bool:
        """Through all of its stops or else the first, and home, without waiting for a halted robot."""
        course = self._courses[name]
        home = self._home(course)
        if self._try(name, course.stops, home, SOON):
            return True
        return len(course.stops) > 1 and self._try(name, course.stops[:1], home, SOON)

    def _send_home(self, name: str, horizon: float) -> bool:
        return self._try(name, (), self._home(self._courses[name]), horizon)

    def _serve_without_going_home(self, name: str) -> bool:
        """Its way home is blocked or closed, but that to its next stop may not be."""
        course = self._courses[name]
        before = self._table.snapshot()
        if self._try(name, course.stops[:1], self._home(course), math.inf):
            if self.serves(name):
                return True
            self._table.restore(before)
            return False
        return not self.is_homed(course) and self._step_aside(name, course.stops[:1])

    def _step_aside(self, name: str, stops: Sequence[Stop]) -> bool:
        """End the route at a lay-by that is nobody's parking or, failing that, anywhere."""
        parkings = self._roadmap.shadow(course.parking for other, course in self._courses.items() if other != name)
        free = self._standing_room(name, stops)
        return any(
            self._try(name, stops, goals, SOON) for goals in (free & self._lay_bys & ~parkings[: self._points], free)
        )

    def _make_way(self, name: str, stops: Sequence[Stop], seniors: Collection[str]) -> bool:
        """Move others aside until this robot gets through, then route them again.

        That is undone if it strands anyone, or keeps one of the `seniors` from its next stop.
        """
        table = self._table
        course = self._courses[name]
        goal = self._home(course)
        usable = self.round_the_halted()
        way = table.search_alone(name, stops, goal, usable)
        if way is None and stops:
            goal = self._standing_room(name, stops)
            way = table.search_alone(name, stops, goal, usable)
        if way is None:
            return False
        before = table.snapshot()
        homed = [other for other, theirs in self._courses.items() if self.is_homed(theirs)]
        served = [other for other in seniors if self.serves(other)]
        shadow = self._roadmap.shadow([table.point_after(course, course.granted), *way.hops])[: self._points]
        movers = self._free_from_their_routes(name, shadow)
        aside = [other for other in movers if not self._courses[other].halted]
        while not self._try(name, stops, goal, SOON):
            if not self._move_one_aside(aside, shadow):
                table.restore(before)
                return False
        self._route_again(movers)
        if not self.is_homed(course):
            self._try(name, stops, self._home(course), math.inf)
        is_harmless = all(self.is_homed(self._courses[other]) for other in homed) and all(map(self.serves, served))
        if is_harmless and (self.serves(name) or not stops):
            return True
        table.restore(before)
        return False

    def _free_from_their_routes(self, name: str, shadow: Mask) -> list[str]:
        """Cut the routes that end in the `shadow` or wait for a halted robot. Return the others now stranded."""
        table = self._table
        late = [other for other in self._courses if table.arrivals(other)[-1] >= SOON]
        ending = [other for other, course in self._courses.items() if other != name and shadow[table.end(course)]]
        spoilt = [*late, *ending]
        while spoilt:
            for other in spoilt:
                self._cut(other)
            spoilt = table.unsound(self.usable)
        stranded = (other for other, course in self._courses.items() if not self.is_homed(course))
        return [other for other in dict.fromkeys([*ending, *stranded]) if other != name]

    def _move_one_aside(self, waiting: list[str], shadow: Mask) -> bool:
        """Route one of the `waiting` robots out of the `shadow`, and strike it off. The best places are tried first."""
        in_the_way = [name for name in waiting if shadow[self._table.end(self._courses[name])]]
        options = [
            *((name, self._home(self._courses[name])) for name in waiting),
            *((name, self._standing_room(name, ()) & self._lay_bys) for name in [*in_the_way, *waiting]),
            *((name, self._standing_room(name, ())) for name in in_the_way),
        ]
        for name, goals in options:
            if self._try(name, (), goals & ~shadow, SOON):
                waiting.remove(name)
                return True
        return False

    def _route_again(self, names: list[str]) -> None:
        for horizon in (SOON, math.inf):
            while routed := [name for name in names if self._serve(name) or self._send_home(name, horizon)]:
                names = [name for name in names if name not in routed]

    def _try(self, name: str, stops: Sequence[Stop], goals: Mask, horizon: float) -> bool:
        route = self._table.search(name, stops, goals, self.usable, horizon) if goals.any() else None
        if route is not None:
            self._table.adopt(name, route)
        return route is not None

    def _cut(self, name: str) -> None:
        self._table.adopt(name, Route([], []))

    def is_homed(self, course: Course) -> bool:
        return self._table.end(course) == course.parking and not self._keep_clear[course.parking]

    def _home(self, course: Course) -> Mask:
        return self._only(course.parking) & ~self._keep_clear

    def _standing_room(self, name: str, stops: Sequence[Stop]) -> Mask:
        """Where a robot may wait after its `stops`, and come back from. One in a dead end of one-way lanes moves on."""
        course = self._courses[name]
        point = stops[-1].point if stops else self._table.point_after(course, course.granted)
        room: Mask = self._roadmap.graph.may_wait & ~self._keep_clear
        returns: Mask = (self._sides == self._sides[point]) | (self._sides == self._sides[course.parking])
        return room & returns if (room & returns).any() else room

    def _only(self, point: int) -> Mask:
        goals = np.zeros(self._points, np.bool_)
        goals[point] = True
        return goals
