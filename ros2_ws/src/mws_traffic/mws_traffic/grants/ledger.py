"""Who holds what.

Invariant: no robot ever holds a hop that conflicts with one that another holds. A hop is granted only when every
conflicting hop that comes before it in the timetable has been released; the clock plays no part. While the timetable is
sound, its earliest hop can always be granted, so robots never wait for each other in a circle. This is execution by an
action dependency graph (Hönig et al. 2019).

Two more rules hold a hop back, and neither can close a circle. What follows a ride waits for the end of the robot's own
ride, which it has been granted. And a robot stays out of a lift while its way out is blocked, but only by a queue whose
head has halted or is at its stop, and so waits for no robot.
"""

import itertools
from collections.abc import Collection, Sequence

from mws_core.model.mobility import UNLIMITED
from mws_traffic.grants.tracked_robot import Footprint, TrackedRobot
from mws_traffic.graph.roadmap import Cell
from mws_traffic.search.timetable import Course, Timetable

_LONG_AGO = -1e9
"""The start of a hop that comes before all in the timetable."""


class Ledger:
    """Grants and releases the hops of the courses in a `timetable`.

    Robots speak of named and numbered points, and the timetable of hops. The ledger translates between the two.
    """

    def __init__(self, timetable: Timetable) -> None:
        self._table = timetable
        self._courses = timetable.courses
        self._roadmap = timetable.roadmap

    def held(self, robot: TrackedRobot) -> list[str]:
        """The points that a robot holds, from the last one that it passed."""
        if robot.name not in self._courses:
            return []
        points = self._points(self._courses[robot.name])
        return [self._roadmap.names[point] for point in points[robot.record.passed - robot.record.first :]]

    def ahead(self, robot: TrackedRobot) -> list[str]:
        """The points of a robot's route after the last that it passed, granted or not, up to its next stop."""
        course = self._courses.get(robot.name)
        if course is None:
            return []
        points = [self._roadmap.names[point] for hop in course.hops for point in self._roadmap.paths[hop][1:]]
        ahead = points[robot.record.passed - robot.record.first :]
        if not robot.stops or robot.stops[0] not in ahead:
            return []
        return ahead[: ahead.index(robot.stops[0]) + 1]

    def hops_along(self, points: Sequence[str]) -> list[int] | None:
        """The hops that cover these `points`: standing at the first, then each cell. None if there is no such way."""
        numbers = [self._roadmap.index.get(point, -1) for point in points]
        paths = [(numbers[0],), *itertools.pairwise(numbers)]
        known = self._roadmap.hop_of
        return [known[path] for path in paths] if all(path in known for path in paths) else None

    def release(self, robot: TrackedRobot, passed: int) -> None:
        """Free a robot's hops that end no later than the point with the number `passed`."""
        record = robot.record
        course = self._courses[robot.name]
        record.passed = passed
        while course.granted and record.first + self._cells(course.hops[0]) <= passed:
            record.first += self._cells(course.hops[0])
            course.point = self._roadmap.targets[course.hops[0]]
            course.hops = course.hops[1:]
            course.starts = course.starts[1:]
            course.granted -= 1

    def extend(self, robot: TrackedRobot, lookahead: float) -> None:
        """Grant a robot the hops for which it has the right of way, and note the `predecessor` that it waits for.

        The grant stops growing once it reaches `lookahead` seconds past its first hop, and never passes the next stop.
        Nor does it pass the end of a ride, which would hold the landing for all of that.
        """
        course = self._courses[robot.name]
        stop = self._roadmap.index.get(robot.stops[0]) if robot.stops else None
        robot.predecessor = None
        while course.granted < len(course.hops) and self._table.point_after(course, course.granted) != stop:
            if sum(self._roadmap.durations[hop] for hop in course.hops[1 : course.granted]) >= lookahead:
                return
            if not self._roadmap.without_rides[course.hops[: course.granted]].all():
                return
            robot.predecessor = self._table.predecessor(robot.name) or self._table.blocks_the_way_out(robot.name)
            if robot.predecessor:
                return
            course.granted += 1

    def withdraw(self, robot: TrackedRobot) -> bool:
        """Take back the hops that a robot has not been told of, as it waits for a door or a lift. Return whether any.

        Its route and its place in the passing order stand. It keeps a ride for which it stands in the cabin, as the
        lift has been sent off.
        """
        course = self._courses.get(robot.name)
        record = robot.record
        if course is None or not record.anchored:
            return False
        kept = self._hops_to(course, record.sent - record.first)
        if course.granted and not self._roadmap.without_rides[course.hops[0]]:
            kept = max(kept, 1)
        if kept == course.granted:
            return False
        course.granted = kept
        self._table.touch()
        return True

    def resume(self, robot: TrackedRobot, points: Sequence[str], passed: int, barred: Collection[Cell]) -> bool:
        """Shrink a robot's grant to what it holds in a new epoch. Its route and its place in the passing order stand.

        Args:
            robot: The robot.
            points: What it says that it holds.
            passed: The number that it gives to the first of those.
            barred: The cells that no robot may enter now.

        Returns:
            False, with nothing changed, if the points are no part of its grant, or end inside a hop whose rest is
            barred.
        """
        course = self._courses.get(robot.name)
        if course is None:
            return False
        old = self._points(course)
        new = [self._roadmap.index[point] for point in points]
        first = next((i for i in range(len(old)) if old[i : i + len(new)] == new), None)
        if first is None:
            return False
        last = first + len(new) - 1
        granted = self._hops_to(course, last)
        rest_of_hop = old[last : sum(map(self._cells, course.hops[:granted])) + 1]
        if any(cell in barred for cell in itertools.pairwise(rest_of_hop)):
            return False
        course.granted = granted
        robot.record.first = passed - first
        self.release(robot, passed)
        self._anchor(robot, passed, len(new))
        return True

    def admit(self, robot: TrackedRobot, footprint: Footprint) -> bool:
        """Give a robot a course that holds just this `footprint`, if no other holds any of it. Return whether it did.

        Other robots' routes may still lead through it, so the timetable needs a repair afterwards.
        """
        hops = self.hops_along(footprint.points)
        if hops is None or self._table.holders(hops, robot.name):
            return False
        point, *cells = hops
        starts = [_LONG_AGO + i for i in range(len(cells))]
        mobility = self._table.mobilities.get(robot.name, UNLIMITED)
        self._courses[robot.name] = Course(point, point, cells, starts, granted=len(cells), mobility=mobility)
        robot.record.first = robot.record.passed
        self._anchor(robot, robot.record.passed, len(hops))
        return True

    def is_recalled(self, robot: TrackedRobot, barred: Collection[Cell]) -> bool:
        """Whether a robot holds one of the `barred` cells and cannot yet have entered it, so must give it back."""
        if not barred:
            return False
        record = robot.record
        way = [self._roadmap.index[point] for point in self.held(robot)]
        cells_under_way = min(1, record.sent - record.passed)
        return any(cell in barred for cell in itertools.pairwise(way[cells_under_way:]))

    def _anchor(self, robot: TrackedRobot, passed: int, points: int) -> None:
        """Note that a robot knows of so many `points` of its course, from the number `passed`."""
        record = robot.record
        record.sent = passed + points - 1
        record.anchored = bool(robot.request and robot.request.held)
        record.found_at = None

    def _hops_to(self, course: Course, cells: int) -> int:
        """How many of a course's granted hops it takes to cover so many `cells`."""
        hop_ends = itertools.accumulate(map(self._cells, course.hops[: course.granted]), initial=0)
        return next((hops for hops, end in enumerate(hop_ends) if end >= cells), course.granted)

    def _cells(self, hop: int) -> int:
        return len(self._roadmap.paths[hop]) - 1

    def _points(self, course: Course) -> list[int]:
        paths = self._roadmap.paths
        return [course.point, *(point for hop in course.hops[: course.granted] for point in paths[hop][1:])]
