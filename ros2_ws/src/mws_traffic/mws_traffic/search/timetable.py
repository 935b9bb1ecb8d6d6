"""Every robot's route, and the order in which their hops come.

The starting times put all hops of all robots in one **passing order**. Invariant: the timetable is **sound**, which
means that if the hops were driven one at a time in that order, none would conflict with where another robot then
stands. Delays change the times, but never the order of two hops that conflict. `kernels` has the algorithms.

Times are seconds from the moment for which the courses' `free` and `stops` were last estimated.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mws_core.model.mobility import UNLIMITED, Mobility
from mws_traffic.graph.own_hops import OwnHops
from mws_traffic.graph.roadmap import Mask, Roadmap
from mws_traffic.search import kernels
from mws_traffic.search.kernels import Moves, Numbers, Query, Taken, Times

HALTED = 1e6
"""The seconds for which a robot that has halted is taken to stand. It keeps its place in the order."""
SOON = HALTED / 2
"""What comes before this waits for no halted robot."""
STAY = SOON / 5
"""The seconds for which a robot on standby is taken to stand at its post: far more than any route takes."""
_SEARCHED_STAY = 0.75 * STAY
"""The same in a search. So the last to come is the first to leave, and no earlier way home keeps it from its post."""
_ROUNDING = 1e-8


class Stop(NamedTuple):
    """A `point` at which a robot works for `dwell` seconds, beginning no earlier than the time `ready`."""

    point: int
    ready: float
    dwell: float

    @property
    def is_post(self) -> bool:
        """Whether the robot stands by there."""
        return self.dwell == STAY


@dataclass
class Course:
    """A robot's route from `point`. It holds that point and its first `granted` hops, and stays at its end for ever.

    It serves its `stops` in order, each where its route first comes to it. `parking` is the point where it should end.
    """

    point: int
    parking: int
    hops: list[int] = field(default_factory=list)
    starts: list[float] = field(default_factory=list)
    """By hop, when it starts."""
    granted: int = 0
    stops: Sequence[Stop] = ()
    free: float = 0
    """When it can begin its first hop; in the past if that is under way."""
    mobility: Mobility = UNLIMITED

    @property
    def halted(self) -> bool:
        """Whether the robot stands still with no end in sight."""
        return self.free >= HALTED

    @property
    def held(self) -> list[int]:
        """The hops that are the robot's alone: standing at its point, and those granted."""
        return [self.point, *self.hops[: self.granted]]


class Route(NamedTuple):
    """What follows a robot's grant: its `hops`, and when each `starts`."""

    hops: list[int]
    starts: list[float]


class _Timing(NamedTuple):
    """The result of a retiming. The arrays have a row for each move."""

    moves: Moves
    arrival: Times
    start: Times
    granted: Mask
    first_row: dict[str, int]


class _Uses(NamedTuple):
    """By move: its robot stands at the source of `hop` from `since` to `start`, and needs it `begin` to `end`."""

    hop: Numbers
    since: Times
    start: Times
    begin: Times
    end: Times


Snapshot = dict[str, tuple[list[int], list[float]]]
"""By robot, its hops and their starts."""


class Timetable:
    """The `courses` of all robots on a `roadmap`, by name. Call `touch` after changing a course by hand."""

    def __init__(self, roadmap: Roadmap) -> None:
        self.roadmap = roadmap
        self.courses: dict[str, Course] = {}
        self.mobilities: dict[str, Mobility] = {}
        """By robot, also one with no course, where that is not unlimited."""
        self.revision = 0
        """Rises when routes or times change."""
        self._timing: _Timing | None = None
        self._is_stale = True

    def touch(self) -> None:
        """Have the times worked out again when they are next needed."""
        self._timing = None
        self._is_stale = True

    def own_hops(self, course: Course) -> OwnHops:
        """Which hops the robot of a `course` takes, and how long it needs for each."""
        return self.roadmap.own_hops(course.mobility)

    def point_after(self, course: Course, hops: int) -> int:
        """The point that a `course` has reached after so many `hops`."""
        return self.roadmap.targets[course.hops[hops - 1]] if hops else course.point

    def end(self, course: Course) -> int:
        """The point at which a `course` ends."""
        return self.point_after(course, len(course.hops))

    def holders(self, hops: Collection[int], but: str) -> list[str]:
        """The robots, except the one named `but`, that hold something which conflicts with these `hops`."""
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

    def blocks_the_way_out(self, name: str) -> str | None:
        """If a robot's next hop leads into a lift, a robot that would keep it from leaving that for who knows how long.

        That one has halted or is at its stop, or it queues behind such a robot.
        """
        course = self.courses[name]
        roadmap = self.roadmap
        if not roadmap.may_wait[self.point_after(course, course.granted)]:
            return None  # it is inside already
        way_through = []
        for hop in course.hops[course.granted :]:
            way_through.append(hop)
            if roadmap.may_wait[roadmap.targets[hop]]:
                break
        if len(way_through) == 1 or roadmap.without_rides[way_through].all():
            return None
        return next(filter(self._is_held_up, self.holders(way_through, name)), None)

    def _is_held_up(self, name: str) -> bool:
        """Whether a robot has halted or is at its stop, or waits in a queue with such a robot at its head."""
        for _ in self.courses:
            course = self.courses[name]
            if course.halted:
                return True
            if course.granted:
                return False
            if course.stops and course.stops[0].point == course.point:
                return True
            ahead = self.predecessor(name) if course.hops else None
            if ahead is None:
                return False
            name = ahead
        return False

    def unsound(self, usable: Mask) -> list[str]:
        """The robots whose routes take a hop that is not `usable`, or pass one that has by then stopped for ever."""
        at_rest: dict[int, list[tuple[float, str]]] = {}
        for name, course in self.courses.items():
            since = course.starts[-1] if course.hops else -math.inf
            for hop in self.roadmap.conflicts(self.end(course)):
                at_rest.setdefault(hop, []).append((since, name))

        def is_spoilt(name: str, course: Course) -> bool:
            allowed = usable & self.own_hops(course).usable
            for hop, start in zip(course.hops[course.granted :], course.starts[course.granted :], strict=True):
                if not allowed[hop] or any(other != name and since < start for since, other in at_rest.get(hop, ())):
                    return True
            return False

        return [name for name, course in self.courses.items() if is_spoilt(name, course)]

    def arrivals(self, name: str) -> list[float]:
        """When a robot gets to those of its stops that its route serves, and last to the end of that."""
        course = self.courses[name]
        # A new route leaves the others' times as late as they were, which matters only behind a halted robot.
        if self._is_stale or self._arrival(course, len(course.hops)) >= SOON:
            self._timed()
        return self.arrivals_on(course)

    def arrivals_on(self, course: Course) -> list[float]:
        """As `arrivals`, by the times that a `course` has now. It need not be in the timetable."""
        visits = [*(hops for hops, _ in self._visits(course)), len(course.hops)]
        return [self._arrival(course, hops) for hops in visits]

    def drives_through_post(self, name: str) -> bool:
        """Whether a robot's route passes its post with no stay, as one from before it had that post may."""
        course = self.courses[name]
        return any(stop.is_post and _drives_on(course, before) for before, stop in self._visits(course))

    def delay(self, name: str) -> float:
        """The seconds that others cost a robot on the way through its stops."""
        return [0.0, *self.delays(name)][-1]

    def delays(self, name: str) -> list[float]:
        """By stop that a robot's route serves, the seconds that others cost it on the way there."""
        course = self.courses[name]
        arrivals = self.arrivals(name)
        point = self.point_after(course, course.granted)
        time = self._arrival(course, course.granted)
        delays = []
        for stop, arrival in zip(course.stops, arrivals[:-1], strict=False):
            time = max(time + self.own_hops(course).times_to(stop.point).item(point), stop.ready)
            delays.append(arrival - time)
            time += stop.dwell
            point = stop.point
        return delays

    def crossing(self, name: str, route: Route) -> list[str]:
        """The robots that the robot `name` would meet on a `route`, in order of time.

        The route's times count from the end of the grant, as `search_alone` gives them.
        """
        timing = self._timed()
        graph = self.roadmap.graph
        course = self.courses[name]
        durations = self.own_hops(course).durations
        offset = self._arrival(course, course.granted)
        begin = np.full(len(graph.source), np.inf)
        end = np.full(len(graph.source), -np.inf)
        for hop, start in zip(*route, strict=True):
            near = graph.conflicts[graph.first_conflict[hop] : graph.first_conflict[hop + 1]]
            begin[near] = np.minimum(begin[near], offset + start)
            end[near] = offset + start + durations[hop]
        hops = timing.moves.hop
        overlaps = (timing.arrival < end[hops]) & (timing.start + timing.moves.duration > begin[hops])
        rows = np.flatnonzero(overlaps & ~timing.granted)
        rows = rows[timing.start[rows].argsort()]
        names = list(self.courses)
        met = dict.fromkeys(names[robot] for robot in timing.moves.robot[rows])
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
        """Search a route from the end of a robot's grant that delays nobody else. None if there is none.

        Of all such routes, it reaches the first stop soonest, then the second, and so on, and last a goal.

        Args:
            name: The robot.
            stops: Where it must stop, in order.
            goals: By point, whether the route may end there. It ends only where the robot can stay for ever.
            usable: By hop, whether the route may take it.
            horizon: The latest time at which the route may end.
            instead: Other robots that are taken to follow these routes after their grants or, with None, to vanish
                there.
        """
        timing = self._timed()
        course = self.courses[name]
        row = timing.first_row[name] + course.granted
        query = self._query(course, timing.arrival.item(row), stops, goals, usable)._replace(horizon=horizon)
        # Whoever gets a job must have its way home at once, so no way home from a post leads over a parking.
        has_post = any(stop.is_post for stop in stops)
        parkings = {other.parking for other in self.courses.values()} - {course.parking} if has_post else ()
        return self._run(course, self._taken(timing, name, instead or {}, parkings), query)

    def search_alone(self, name: str, stops: Sequence[Stop], goals: Mask, usable: Mask) -> Route | None:
        """As `search`, but as if there were no other robot, and with times that count from the end of the grant."""
        nothing = Taken(np.empty(0, np.int32), np.empty(0), np.empty(0))
        course = self.courses[name]
        return self._run(course, nothing, self._query(course, 0, stops, goals, usable))

    def adopt(self, name: str, route: Route) -> None:
        """Replace what follows a robot's grant. A route that was searched must be adopted before any other change."""
        course = self.courses[name]
        has_same_hops = route.hops == course.hops[course.granted :]
        shifts = (abs(new - old) for new, old in zip(route.starts, course.starts[course.granted :], strict=True))
        if has_same_hops and max(shifts, default=0) <= _ROUNDING:
            return
        course.hops = course.hops[: course.granted] + route.hops
        course.starts = course.starts[: course.granted] + route.starts
        self.revision += 1
        self._timing = None

    def snapshot(self) -> Snapshot:
        """Note every route, so that `restore` can undo an attempt."""
        return {name: (course.hops, course.starts) for name, course in self.courses.items()}

    def restore(self, snapshot: Snapshot) -> None:
        """Put back the routes of a `snapshot`. No grant may have changed since, and no robot come or gone."""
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
        if not hops:
            return course.free
        return course.starts[hops - 1] + self.own_hops(course).durations[course.hops[hops - 1]]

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
        old_starts: list[float] = []
        ready = np.full(sum(sizes), -np.inf)
        dwell = np.zeros(sum(sizes))
        granted = np.zeros(sum(sizes), np.bool_)
        for course in courses:
            granted[len(hops) : len(hops) + course.granted] = True
            for before, stop in self._visits(course):
                if stop.is_post and _drives_on(course, before):
                    continue  # a stay would hold up all who follow it there, so it needs a new route first
                ready[len(hops) + before] = max(ready[len(hops) + before], stop.ready)
                dwell[len(hops) + before] += stop.dwell
            hops += [*course.hops, self.end(course)]
            old_starts += [*course.starts, math.inf]
        robots = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
        numbers = np.array(hops, np.int32)
        duration = self.roadmap.graph.duration[numbers]
        for name, course in self.courses.items():
            if course.mobility is not UNLIMITED:
                rows = slice(first_row[name], first_row[name] + len(course.hops))
                duration[rows] = self.own_hops(course).duration[numbers[rows]]
        moves = Moves(robots, numbers, ready, dwell, duration)
        order = np.array(old_starts).argsort(kind="stable")
        free = np.array([course.free for course in courses], np.float64)
        arrival, start = kernels.retime(self.roadmap.graph, moves, order, free)
        starts = start.tolist()
        for name, course in self.courses.items():
            course.starts = starts[first_row[name] : first_row[name] + len(course.hops)]
        return _Timing(moves, arrival, start, granted, first_row)

    def _taken(
        self, timing: _Timing, name: str, instead: Mapping[str, Route | None], parkings: Collection[int]
    ) -> Taken:
        """The others' hops, and their stays before them. Nobody can come before what a robot already holds.

        The `parkings` are taken too, from before any stay at a post ends.
        """
        graph = self.roadmap.graph
        kept = np.ones(len(timing.start), np.bool_)
        since = timing.arrival.copy()
        since[list(timing.first_row.values())] = -np.inf
        kept[self._rows(timing, name, 0)] = False
        parts = []
        for other, route in instead.items():
            course = self.courses[other]
            rows = self._rows(timing, other, course.granted)
            kept[rows] = False
            if route is not None:
                parts.append(self._uses_of(course, route, since[rows.start]))
        if parkings:
            never = np.full(len(parkings), np.inf)
            parts.append(_Uses(np.fromiter(parkings, np.int32), np.full(len(never), STAY / 2), never, never, never))
        begins = np.where(timing.granted, -np.inf, timing.start)
        ends = timing.start + timing.moves.duration
        parts.append(_Uses(timing.moves.hop[kept], since[kept], timing.start[kept], begins[kept], ends[kept]))
        uses = _Uses(*map(np.concatenate, zip(*parts, strict=True)))
        stays = uses.start > uses.since
        drives = uses.start < np.inf
        hop = np.concatenate([graph.source[uses.hop[stays]], uses.hop[drives]])
        begin = np.concatenate([uses.since[stays], uses.begin[drives]])
        end = np.concatenate([uses.start[stays], uses.end[drives]])
        order = begin.argsort()
        return Taken(hop[order], begin[order], end[order])

    def _rows(self, timing: _Timing, name: str, skipped: int) -> slice:
        """The rows of a robot's moves and its final stay, without its first `skipped` hops."""
        first = timing.first_row[name]
        return slice(first + skipped, first + len(self.courses[name].hops) + 1)

    def _uses_of(self, course: Course, route: Route, since: float) -> _Uses:
        """What a robot would use on a `route`, having been at the end of its grant `since` that time."""
        last = self.roadmap.targets[route.hops[-1]] if route.hops else self.point_after(course, course.granted)
        hops = np.array([*route.hops, last], np.int32)
        starts = np.array([*route.starts, np.inf])
        ends = starts + self.own_hops(course).duration[hops]
        return _Uses(hops, since=np.append(since, ends[:-1]), start=starts, begin=starts, end=ends)

    def _query(self, course: Course, time: float, stops: Sequence[Stop], goals: Mask, usable: Mask) -> Query:
        points: Numbers = np.array([stop.point for stop in stops], np.int32)
        ends = goals.nonzero()[0]
        own = self.own_hops(course)
        to_goal = own.times_to(ends.item()) if len(ends) == 1 else np.zeros(len(goals))
        return Query(
            point=self.point_after(course, course.granted),
            time=float(time),
            horizon=math.inf,
            stops=points,
            ready=np.array([stop.ready for stop in stops], np.float64),
            dwell=np.array([_SEARCHED_STAY if stop.is_post else stop.dwell for stop in stops], np.float64),
            goals=goals,
            usable=usable & own.usable,
            to_go=np.array([*(own.times_to(stop.point) for stop in stops), to_goal]),
        )

    def _run(self, course: Course, taken: Taken, query: Query) -> Route | None:
        own = self.own_hops(course)
        found, hops, starts = kernels.search(self.roadmap.graph._replace(duration=own.duration), taken, query)
        return self._in_legs(hops.tolist(), starts.tolist(), own.durations) if found else None

    def _in_legs(self, hops: Sequence[int], starts: Sequence[float], durations: Sequence[float]) -> Route:
        route = Route([], [])
        for hop, start in zip(hops, starts, strict=True):
            time = start
            for leg in self.roadmap.legs[hop]:
                route.hops.append(leg)
                route.starts.append(time)
                time += durations[leg]
        return route


def _drives_on(course: Course, hops: int) -> bool:
    """Whether a `course` goes on after so many `hops` with no stay at a post."""
    return hops < len(course.hops) and course.starts[hops] < STAY / 2
