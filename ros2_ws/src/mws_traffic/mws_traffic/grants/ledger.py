"""Who holds what. No robot ever holds a hop that conflicts with one that another holds."""

import itertools
from collections.abc import Collection, Sequence

from mws_traffic.grants.tracked_robot import Claim, TrackedRobot
from mws_traffic.graph.roadmap import Cell
from mws_traffic.search.timetable import Course, Timetable

_LONG_AGO = -1e9
"""The start of a hop that comes before all in the timetable."""


class Ledger:
    """Turns the numbered points that robots speak of into the hops of their courses, and back."""

    def __init__(self, timetable: Timetable) -> None:
        self._table = timetable
        self._courses = timetable.courses
        self._roadmap = timetable.roadmap

    def held(self, member: TrackedRobot) -> list[str]:
        """The points that a robot holds, from the last one that it passed."""
        if member.name not in self._courses:
            return []
        points = self._points(self._courses[member.name])
        return [self._roadmap.names[point] for point in points[member.record.passed - member.record.first :]]

    def hops_along(self, points: Sequence[str]) -> list[int] | None:
        """Standing at the first point, and each cell from there. None if the site has no such way."""
        numbers = [self._roadmap.index.get(point, -1) for point in points]
        paths = [(numbers[0],), *itertools.pairwise(numbers)]
        known = self._roadmap.hop_of
        return [known[path] for path in paths] if all(path in known for path in paths) else None

    def release(self, member: TrackedRobot, passed: int) -> None:
        """Free the hops that end no later than the point with this number."""
        record = member.record
        course = self._courses[member.name]
        record.passed = passed
        while course.granted and record.first + self._cells(course.hops[0]) <= passed:
            record.first += self._cells(course.hops[0])
            course.point = self._roadmap.targets[course.hops[0]]
            course.hops = course.hops[1:]
            course.starts = course.starts[1:]
            course.granted -= 1

    def extend(self, member: TrackedRobot, lookahead: float) -> None:
        """Grant the hops whose turn has come, up to `lookahead` seconds past the first, and never past a stop."""
        course = self._courses[member.name]
        stop = self._roadmap.index.get(member.stops[0]) if member.stops else None
        member.predecessor = None
        while course.granted < len(course.hops) and self._table.point_after(course, course.granted) != stop:
            if sum(self._roadmap.durations[hop] for hop in course.hops[1 : course.granted]) >= lookahead:
                return
            member.predecessor = self._table.predecessor(member.name)
            if member.predecessor:
                return
            course.granted += 1

    def resume(self, member: TrackedRobot, points: Sequence[str], passed: int, barred: Collection[Cell]) -> bool:
        """Shrink a robot's grant to these points, if they are part of it. Its route and its turns stand."""
        course = self._courses.get(member.name)
        if course is None:
            return False
        old = self._points(course)
        new = [self._roadmap.index[point] for point in points]
        at = next((i for i in range(len(old)) if old[i : i + len(new)] == new), None)
        if at is None:
            return False
        last = at + len(new) - 1
        ends = list(itertools.accumulate(map(self._cells, course.hops[: course.granted]), initial=0))
        granted = next(i for i, end in enumerate(ends) if end >= last)
        if any(cell in barred for cell in itertools.pairwise(old[last : ends[granted] + 1])):
            return False
        course.granted = granted
        member.record.first = passed - at
        self.release(member, passed)
        self._anchor(member, passed, len(new))
        return True

    def admit(self, member: TrackedRobot, claim: Claim) -> bool:
        """Give a robot what it claims, if nobody else holds it."""
        hops = self.hops_along(claim.points)
        if hops is None or self._table.holders(hops, member.name):
            return False
        point, *cells = hops
        starts = [_LONG_AGO + i for i in range(len(cells))]
        self._courses[member.name] = Course(point, point, cells, starts, len(cells))
        member.record.first = member.record.passed
        self._anchor(member, member.record.passed, len(hops))
        return True

    def _anchor(self, member: TrackedRobot, passed: int, points: int) -> None:
        record = member.record
        record.sent = passed + points - 1
        record.anchored = bool(member.request and member.request.held)
        record.claim = None

    def _cells(self, hop: int) -> int:
        return len(self._roadmap.paths[hop]) - 1

    def _points(self, course: Course) -> list[int]:
        paths = self._roadmap.paths
        return [course.point, *(point for hop in course.hops[: course.granted] for point in paths[hop][1:])]
