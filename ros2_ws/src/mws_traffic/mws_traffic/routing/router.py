"""Which route each robot gets.

This is prioritised planning: one robot at a time is routed round the routes of all the others. Each route ends at its
robot's parking, where it blocks nobody, so on a well-formed site the next search succeeds too (Čáp, Vokřínek and
Kleiner 2015). The fallbacks for other sites, closures and halted robots are the project's own, and may fail.

Invariant: no method changes a grant, and each leaves a sound timetable sound. After `restrict`, routes may still take a
barred cell until `repair` has run.
"""

import math
from collections.abc import Collection, Sequence

import numpy as np

from mws_traffic.graph.roadmap import Cell, Mask
from mws_traffic.search.timetable import SOON, Course, Route, Stop, Timetable


class Router:
    """Chooses the routes in a `timetable`, by the stops and the parking of each course.

    A robot whose route ends anywhere but at its parking is stranded, until a way home is found.
    """

    def __init__(self, timetable: Timetable) -> None:
        self._table = timetable
        self._courses = timetable.courses
        self._roadmap = roadmap = timetable.roadmap
        self._points = len(roadmap.names)
        self._lay_bys = roadmap.lay_bys()
        self.restrict((), ())

    def restrict(self, barred: Collection[Cell], wanted: Collection[int]) -> None:
        """Set what routes must avoid: taking a `barred` cell, and ending in the way of the `wanted` hops.

        This sets `usable`, which says by hop whether it is open. Call `repair` next.
        """
        self.usable = self._roadmap.open_hops(barred)
        self._sides = {
            mobility: self._roadmap.sides(self.usable & self._roadmap.own_hops(mobility).usable)
            for mobility in self._roadmap.cell_times
        }
        self._keep_clear = self._points_near(wanted)

    def is_complete(self, name: str) -> bool:
        """Whether a robot's route serves its next stop and leads home, and waits for no halted robot."""
        course = self._courses[name]
        return self.serves(name) and self.is_homed(course) and self._table.arrivals(name)[-1] < SOON

    def is_homed(self, course: Course) -> bool:
        """Whether a `course` ends at its parking, and no robot outside the timetable needs that place."""
        return self._table.end(course) == course.parking and not self._keep_clear[course.parking]

    def serves(self, name: str) -> bool:
        """Whether a robot gets to its next stop without waiting for a halted robot. True if it has no stop."""
        if not self._courses[name].stops:
            return True
        arrivals = self._table.arrivals(name)
        return len(arrivals) > 1 and arrivals[0] < SOON

    def repair(self) -> None:
        """Make the timetable sound again, after `restrict` or after a robot has been admitted.

        Each spoilt route is replaced. Where none can be, one is cut back to its grant, and the rest are tried again.
        """
        while unsound := self._table.unsound(self.usable):
            # Each is tried, as the list is dear to make again.
            routed = self._route_each(unsound, math.inf)
            if not routed:
                self._cut(unsound[0])

    def reroute(self, name: str, seniors: Collection[str]) -> None:
        """Give the robot `name` the best route that there is now. If no search succeeds, its old route stands.

        It may send other robots aside, but keeps none of its `seniors` from their next stops. Those are the robots
        that have been on their way for longer, so two robots never send each other back again and again.
        """
        course = self._courses[name]
        if course.halted:
            if not self.is_homed(course):
                self._send_home(name, math.inf)
            return
        routed = self._serve(name)
        if routed or self.is_complete(name):
            return
        if course.stops:
            routed = self._reach_next_stop(name, seniors)
        if not routed:
            self._get_home(name, seniors)

    def send_to_any(self, name: str, goals: Mask) -> bool:
        """Route a robot, with no stop, to the first of the `goals` where it can stay. Return whether there is one."""
        return self._try(name, (), goals & ~self._keep_clear, SOON)

    def cut_all(self) -> None:
        """End every route where its grant ends. That is sound, as no two grants conflict."""
        for name in self._courses:
            self._cut(name)

    def quickest_way(self, name: str) -> Route | None:
        """A robot's way on empty lanes: to its next stop if its route does not serve that, and otherwise home."""
        course = self._courses[name]
        aim = course.parking if self.serves(name) else course.stops[0].point
        return self._table.search_alone(name, (), self._only(aim), self.usable)

    def in_the_way(self, name: str) -> list[str] | None:
        """The robots that stay on a robot's quickest way, the halted ones first. None if no lanes lead along it."""
        way = self.quickest_way(name)
        if way is None:
            return None
        on_the_way = self._roadmap.conflict_mask(way.hops)
        others = {other: theirs for other, theirs in self._courses.items() if other != name}
        halted = [other for other, theirs in others.items() if theirs.halted and on_the_way[theirs.held].any()]
        return halted or [other for other, theirs in others.items() if on_the_way[self._table.end(theirs)]]

    def round_the_halted(self) -> Mask:
        """By hop, whether it is open and clear of what the halted robots hold."""
        held = [hop for course in self._courses.values() if course.halted for hop in course.held]
        return self.usable & ~self._roadmap.conflict_mask(held)

    def _reach_next_stop(self, name: str, seniors: Collection[str]) -> bool:
        """For a robot with no complete route: get it at least to its next stop, if need be by moving others aside."""
        if self.serves(name):
            return True
        routed = self._serve_without_going_home(name)
        if not routed:
            self._send_home(name, SOON)  # so that it is not in the way of those that make way for it
            routed = self._make_way(name, self._courses[name].stops[:1], seniors)
        return routed

    def _get_home(self, name: str, seniors: Collection[str]) -> None:
        """Try in order: a free way home, moving others aside, waiting for a halted robot, and a place to wait."""
        routed = self._send_home(name, SOON)
        if not routed:
            routed = self._make_way(name, (), seniors)
        if routed or self.is_homed(self._courses[name]):
            return
        routed = self._send_home(name, math.inf)
        if not routed:
            self._step_aside(name, ())

    def _serve(self, name: str) -> bool:
        """Route a robot through all of its stops or else the first, and home, without waiting for a halted robot."""
        course = self._courses[name]
        home = self._home(course)
        routed = self._try(name, course.stops, home, SOON)
        if not routed and len(course.stops) > 1:
            routed = self._try(name, course.stops[:1], home, SOON)
        return routed

    def _send_home(self, name: str, horizon: float) -> bool:
        return self._try(name, (), self._home(self._courses[name]), horizon)

    def _serve_without_going_home(self, name: str) -> bool:
        """Route a robot to its next stop, though its way home from there is blocked or closed."""
        course = self._courses[name]
        next_stop = course.stops[:1]
        before = self._table.snapshot()
        routed = self._try(name, next_stop, self._home(course), math.inf)
        if routed and not self.serves(name):
            self._table.restore(before)
            return False
        if not routed and not self.is_homed(course):
            routed = self._step_aside(name, next_stop)
        return routed

    def _step_aside(self, name: str, stops: Sequence[Stop]) -> bool:
        """End the route at a lay-by that is nobody's parking or, failing that, anywhere that a robot may wait."""
        parkings = [course.parking for other, course in self._courses.items() if other != name]
        anywhere = self._waiting_places(name, stops)
        lay_bys = anywhere & self._lay_bys & ~self._points_near(parkings)
        routed = self._try(name, stops, lay_bys, SOON)
        if not routed:
            routed = self._try(name, stops, anywhere, SOON)
        return routed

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
            goal = self._waiting_places(name, stops)
            way = table.search_alone(name, stops, goal, usable)
        if way is None:
            return False
        before = table.snapshot()
        homed = [other for other, theirs in self._courses.items() if self.is_homed(theirs)]
        served = [other for other in seniors if self.serves(other)]
        on_the_way = self._points_near([table.point_after(course, course.granted), *way.hops])
        movers = self._free_from_their_routes(name, on_the_way)
        unmoved = [other for other in movers if not self._courses[other].halted]
        routed = self._try(name, stops, goal, SOON)
        while not routed:
            moved = self._move_one_aside(unmoved, on_the_way)
            if moved is None:
                table.restore(before)
                return False
            unmoved.remove(moved)
            routed = self._try(name, stops, goal, SOON)
        self._route_again(movers)
        if not self.is_homed(course):
            self._try(name, stops, self._home(course), math.inf)
        is_harmless = all(self.is_homed(self._courses[other]) for other in homed) and all(map(self.serves, served))
        if is_harmless and (self.serves(name) or not stops):
            return True
        table.restore(before)
        return False

    def _free_from_their_routes(self, name: str, on_the_way: Mask) -> list[str]:
        """Cut the routes that end `on_the_way` or wait for a halted robot. Return the other robots now stranded."""
        table = self._table
        late = [other for other in self._courses if table.arrivals(other)[-1] >= SOON]
        ending = [other for other, course in self._courses.items() if other != name and on_the_way[table.end(course)]]
        spoilt = [*late, *ending]
        while spoilt:
            for other in spoilt:
                self._cut(other)
            spoilt = table.unsound(self.usable)
        stranded = (other for other, course in self._courses.items() if not self.is_homed(course))
        return [other for other in dict.fromkeys([*ending, *stranded]) if other != name]

    def _move_one_aside(self, waiting: Sequence[str], on_the_way: Mask) -> str | None:
        """Route one of the `waiting` robots to a point that is not `on_the_way`, and return its name, or None.

        A robot's parking is tried first, then the lay-bys, then anywhere.
        """
        in_the_way = [name for name in waiting if on_the_way[self._table.end(self._courses[name])]]
        options = [
            *((name, self._home(self._courses[name])) for name in waiting),
            *((name, self._waiting_places(name, ()) & self._lay_bys) for name in [*in_the_way, *waiting]),
            *((name, self._waiting_places(name, ())) for name in in_the_way),
        ]
        for name, goals in options:
            routed = self._try(name, (), goals & ~on_the_way, SOON)
            if routed:
                return name
        return None

    def _route_again(self, names: list[str]) -> None:
        """Route as many as can be. One's new route may clear the way for another, so the rest are tried again."""
        for horizon in (SOON, math.inf):
            while names:
                routed = self._route_each(names, horizon)
                if not routed:
                    break
                names = [name for name in names if name not in routed]

    def _route_each(self, names: Sequence[str], horizon: float) -> list[str]:
        """Route each robot through its stops, or else home by the `horizon`. Return those that got a route."""
        succeeded = []
        for name in names:
            routed = self._serve(name)
            if not routed:
                routed = self._send_home(name, horizon)
            if routed:
                succeeded.append(name)
        return succeeded

    def _try(self, name: str, stops: Sequence[Stop], goals: Mask, horizon: float) -> bool:
        """Search a route and adopt it. Like each private method that routes, return whether that succeeded."""
        if not goals.any():
            return False
        route = self._table.search(name, stops, goals, self.usable, horizon)
        if route is None:
            return False
        self._table.adopt(name, route)
        return True

    def _cut(self, name: str) -> None:
        """End a robot's route where its grant ends. That may spoil the routes that pass there later."""
        self._table.adopt(name, Route([], []))

    def _home(self, course: Course) -> Mask:
        return self._only(course.parking) & ~self._keep_clear

    def _waiting_places(self, name: str, stops: Sequence[Stop]) -> Mask:
        """Where a robot may wait after its `stops`, and come back from. One in a dead end of one-way lanes moves on."""
        course = self._courses[name]
        point = stops[-1].point if stops else self._table.point_after(course, course.granted)
        allowed: Mask = self._roadmap.graph.may_wait & ~self._keep_clear
        sides = self._sides[course.mobility]
        has_way_back = (sides == sides[point]) | (sides == sides[course.parking])
        preferred: Mask = allowed & has_way_back
        return preferred if preferred.any() else allowed

    def _points_near(self, hops: Collection[int]) -> Mask:
        """By point, whether a robot that stands there is in the way of any of these hops."""
        return self._roadmap.conflict_mask(hops)[: self._points]

    def _only(self, point: int) -> Mask:
        goals = np.zeros(self._points, np.bool_)
        goals[point] = True
        return goals
