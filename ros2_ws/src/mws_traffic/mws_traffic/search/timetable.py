"""Every robot's route, and the order in which their hops come.

The starting times put all hops of all robots in one order. The timetable is sound if, driven one at a time in that
order, no hop conflicts with where another robot then stands. Delays change the times, but never the order of two hops
that conflict.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mws_traffic.graph.roadmap import Mask, Roadmap
from mws_traffic.search import kernels
from mws_traffic.search.kernels import Moves, Numbers, Query, Taken, Times

HALTED = 1e6
"""The seconds for which a robot that has halted is taken to stand. It keeps its place in the order."""
SOON = HALTED / 2
"""What comes before this waits for no halted robot."""


class Stop(NamedTuple):
    point: int
    ready: float
    dwell: float


@dataclass
class Course:
    """A robot's route from `point`. It holds that point and its first `granted` hops, and its last point for ever.

    Times count from the last retiming. It stops at each of its `stops` in turn, where its route first comes to it.
    """

    point: int
    parking: int
    hops: list[int] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)
    granted: int = 0
    stops: Sequence[Stop] = ()
    free: float = 0
    """When it can begin its first hop; in the past if that is under way."""

    @property
    def halted(self) -> bool:
        return self.free >= HALTED

    @property
    def held(self) -> list[int]:
        return [self.point, *self.hops[: self.granted]]


class Route(NamedTuple):
    """What follows a robot's grant."""

    hops: list[int]
    starts: list[float]


class _Timing(NamedTuple):
    moves: Moves
    arrival: Times
    start: Times
    granted: Mask
    first_row: dict[str, int]


Snapshot = dict[str, tuple[list[int], list[float]]]


class Timetable:
    """Call `touch` after changing a course by hand."""

    def __init__(self, roadmap: Roadmap) -> None:
        self.roadmap = roadmap
        self.courses: dict[str, Course] = {}
        self.grounded: set[str] = set()
        """The robots that take no lift."""
        self.revision = 0
        """Rises when routes or times change."""
        self._timing: _Timing | None = None
        self._is_stale = True

    def touch(self) -> None:
        self._timing = None
        self._is_stale = True

    def point_after(self, course: Course, hops: int) -> int:
        return self.roadmap.targets[course.hops[hops - 1]] if hops else course.point

    def end(self, course: Course) -> int:
        return self.point_after(course, len(course.hops))

    def holders(self, hops: Collection[int], but: str) -> list[str]:
        """The robots that hold something which conflicts with these hops."""
        conflicts = frozenset().union(*map(self.roadmap.conflicts, hops))
        return [name for name, other in self.courses.items() if name != but and not conflicts.isdisjoint(other.held)]

    def predecessor(self, name: str) -> str | None:
        """A robot that has yet to leave what this one's next hop needs. The hop may be granted if there is none."""
        course = self.courses[name]
        conflicts = self.roadmap.conflicts(course.hops[course.granted])
        start = course.starts[course.granted]
        for other_name, other in self.courses.items():
            if other is course:
                continue
            if other.point in conflicts:
                return other_name
            for i, hop in enumerate(other.hops):
                if i >= other.granted and other.starts[i] >= start:
                    break
                if hop in conflicts:
                    return other_name
        return None

    def unsound(self, usable: Mask) -> list[str]:
        """The robots whose routes take a hop that is not `usable`, or pass one that has by then stopped for ever."""
        at_rest: dict[int, list[tuple[float, str]]] = {}
        for name, course in self.courses.items():
            since = course.starts[-1] if course.hops else -math.inf
            for hop in self.roadmap.conflicts(self.end(course)):
                at_rest.setdefault(hop, []).append((since, name))
        return [
            name
            for name, course in self.courses.items()
            if any(
                not usable[hop] or any(other != name and since < start for since, other in at_rest.get(hop, ()))
                for hop, start in zip(course.hops[course.granted :], course.starts[course.granted :], strict=True)
            )
        ]

    def arrivals(self, name: str) -> list[float]:
        """When a robot gets to those of its stops that its route serves, and last to the end of that."""
        course = self.courses[name]
        # A new route leaves the others' times as late as they were, which matters only behind a halted robot.
        if self._is_stale or self._arrival(course, len(course.hops)) >= SOON:
            self._timed()
        return self.arrivals_on(course)

    def arrivals_on(self, course: Course) -> list[float]:
        visits = [*(hops for hops, _ in self._visits(course)), len(course.hops)]
        return [self._arrival(course, hops) for hops in visits]

    def delay(self, name: str) -> float:
        """The seconds that others cost a robot on the way through its stops."""
        course = self.courses[name]
        arrivals = self.arrivals(name)
        point = self.point_after(course, course.granted)
        time = self._arrival(course, course.granted)
        delay = 0.0
        for stop, arrival in zip(course.stops, arrivals[:-1], strict=False):
            time = max(time + self.roadmap.times_to(stop.point).item(point), stop.ready)
            delay = arrival - time
            time += stop.dwell
            point = stop.point
        return delay

    def crossing(self, name: str, route: Route) -> list[str]:
        """The robots that this route would meet, the first first. It starts from 0, as `search_alone` gives it."""
        timing = self._timed()
        graph = self.roadmap.graph
        course = self.courses[name]
        offset = self._arrival(course, course.granted)
        begin = np.full(len(graph.source), np.inf)
        end = np.full(len(graph.source), -np.inf)
        for hop, start in zip(*route, strict=True):
            near = graph.conflicts[graph.first_conflict[hop] : graph.first_conflict[hop + 1]]
            begin[near] = np.minimum(begin[near], offset + start)
            end[near] = offset + start + self.roadmap.durations[hop]
        hops = timing.moves.hop
        meets = ~timing.granted & (timing.arrival < end[hops]) & (timing.start + graph.duration[hops] > begin[hops])
        rows = meets.nonzero()[0]
        names = list(self.courses)
        met = dict.fromkeys(names[robot] for robot in timing.moves.robot[rows[timing.start[rows].argsort()]])
        return [other for other in met if other != name]

    def search(
        self,
        name: str,
        stops: Sequence[Stop],
        goals: Mask,
        usable: Mask,
        horizon: float,
        instead: Mapping[str, Route | None] | None = None,
    ) -> Route | None:
        """The quickest route from the end of a robot's grant that delays nobody else.

        The robots in `instead` are taken to follow those routes after their grants or, with None, to vanish.
        """
        timing = self._timed()
        course = self.courses[name]
        row = timing.first_row[name] + course.granted
        usable = self._usable_by(name, usable)
        query = self._query(course, timing.arrival.item(row), stops, goals, usable)._replace(horizon=horizon)
        return self._run(self._taken(timing, name, instead or {}), query)

    def search_alone(self, name: str, stops: Sequence[Stop], goals: Mask, usable: Mask) -> Route | None:
        """The same, as if there were no other robot."""
        nothing = Taken(np.empty(0, np.int32), np.empty(0), np.empty(0))
        return self._run(nothing, self._query(self.courses[name], 0, stops, goals, self._usable_by(name, usable)))

    def _usable_by(self, name: str, usable: Mask) -> Mask:
        return usable & self.roadmap.without_rides if name in self.grounded else usable

    def adopt(self, name: str, route: Route) -> None:
        """Replace what follows a robot's grant. A route that was searched must be adopted before any other change."""
        course = self.courses[name]
        if route.hops == course.hops[course.granted :] and np.allclose(
            route.starts, course.starts[course.granted :], 0
        ):
            return
        course.hops = course.hops[: course.granted] + route.hops
        course.starts = course.starts[: course.granted] + route.starts
        self.revision += 1
        self._timing = None

    def snapshot(self) -> Snapshot:
        return {name: (course.hops, course.starts) for name, course in self.courses.items()}

    def restore(self, snapshot: Snapshot) -> None:
        for name, course in self.courses.items():
            course.hops, course.starts = snapshot[name]
        self.touch()

    def _visits(self, course: Course) -> Iterator[tuple[int, Stop]]:
        """The stops that a route serves, each with the number of hops before it."""
        points = [course.point, *map(self.roadmap.targets.__getitem__, course.hops)]
        hops = course.granted
        for stop in course.stops:
            try:
                hops = points.index(stop.point, hops)
            except ValueError:
                return
            yield hops, stop

    def _arrival(self, course: Course, hops: int) -> float:
        return course.starts[hops - 1] + self.roadmap.durations[course.hops[hops - 1]] if hops else course.free

    def _timed(self) -> _Timing:
        if self._timing is None:
            self._timing = self._retime()
            self._is_stale = False
            self.revision += 1
        return self._timing

    def _retime(self) -> _Timing:
        courses = self.courses.values()
        sizes = [len(course.hops) + 1 for course in courses]
        first_row = dict(zip(self.courses, itertools.accumulate([0, *sizes]), strict=False))
        hops: list[int] = []
        keys: list[float] = []
        ready = np.full(sum(sizes), -np.inf)
        dwell = np.zeros(sum(sizes))
        granted = np.zeros(sum(sizes), np.bool_)
        for course in courses:
            granted[len(hops) : len(hops) + course.granted] = True
            for before, stop in self._visits(course):
                ready[len(hops) + before] = max(ready[len(hops) + before], stop.ready)
                dwell[len(hops) + before] += stop.dwell
            hops += [*course.hops, self.end(course)]
            keys += [*course.starts, math.inf]
        moves = Moves(np.arange(len(sizes), dtype=np.int32).repeat(sizes), np.array(hops, np.int32), ready, dwell)
        free = np.array([course.free for course in courses], np.float64)
        arrival, start = kernels.retime(self.roadmap.graph, moves, np.array(keys).argsort(kind="stable"), free)
        starts = start.tolist()
        for name, course in self.courses.items():
            course.starts = starts[first_row[name] : first_row[name] + len(course.hops)]
        return _Timing(moves, arrival, start, granted, first_row)

    def _taken(self, timing: _Timing, name: str, instead: Mapping[str, Route | None]) -> Taken:
        """The others' hops, and their stays before them. Nobody can come before what a robot already holds."""
        graph = self.roadmap.graph
        kept = np.ones(len(timing.start), np.bool_)
        since = timing.arrival.copy()
        since[list(timing.first_row.values())] = -np.inf
        kept[timing.first_row[name] :][: len(self.courses[name].hops) + 1] = False
        parts = []
        for other, route in instead.items():
            course = self.courses[other]
            row = timing.first_row[other] + course.granted
            kept[row:][: len(course.hops) - course.granted + 1] = False
            if route is not None:
                last = self.roadmap.targets[route.hops[-1]] if route.hops else self.point_after(course, course.granted)
                hops = np.array([*route.hops, last], np.int32)
                starts = np.array([*route.starts, np.inf])
                parts.append((hops, np.append(since[row], (starts + graph.duration[hops])[:-1]), starts, starts))
        begins = np.where(timing.granted, -np.inf, timing.start)
        parts.append((timing.moves.hop[kept], since[kept], timing.start[kept], begins[kept]))
        hop, since, start, begins = map(np.concatenate, zip(*parts, strict=True))
        stays = start > since
        drives = start < np.inf
        begin = np.concatenate([since[stays], begins[drives]])
        end = np.concatenate([start[stays], (start + graph.duration[hop])[drives]])
        order = begin.argsort()
        return Taken(np.concatenate([graph.source[hop[stays]], hop[drives]])[order], begin[order], end[order])

    def _query(self, course: Course, time: float, stops: Sequence[Stop], goals: Mask, usable: Mask) -> Query:
        points: Numbers = np.array([stop.point for stop in stops], np.int32)
        ends = goals.nonzero()[0]
        to_goal = self.roadmap.times_to(ends.item()) if len(ends) == 1 else np.zeros(len(goals))
        return Query(
            point=self.point_after(course, course.granted),
            time=float(time),
            horizon=math.inf,
            stops=points,
            ready=np.array([stop.ready for stop in stops], np.float64),
            dwell=np.array([stop.dwell for stop in stops], np.float64),
            goals=goals,
            usable=usable,
            to_go=np.array([*(self.roadmap.times_to(stop.point) for stop in stops), to_goal]),
        )

    def _run(self, taken: Taken, query: Query) -> Route | None:
        found, hops, starts = kernels.search(self.roadmap.graph, taken, query)
        return Route(hops.tolist(), starts.tolist()) if found else None
