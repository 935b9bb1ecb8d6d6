"""The route search, against a brute force that tries every move and every wait, second by second."""

import functools
import math
import random
from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
from random_timetables import (
    assert_sound,
    grant_some,
    hops_from,
    random_stop,
    random_timetable,
    retime,
    roadmap_of,
    waiting_points,
)

from mws_traffic.search.timetable import Course, Route, Stop, Timetable

CASES = 400
LAST_SECOND = 80
"""The brute force looks no further, so no search is allowed to."""


class Question(NamedTuple):
    stops: list[Stop]
    goals: np.ndarray
    usable: np.ndarray
    horizon: int


class BruteForce:
    """Knows the hops of the roadmap and their conflicts, and reads the other robots' courses. It has no gaps."""

    def __init__(self, table, name, question, instead=None):
        self.roadmap = table.roadmap
        self.question = question
        self.blocked = [set() for _ in range(LAST_SECOND + 2)]
        """By second, the hops that another robot is in the way of. The last entry stands for ever after."""
        for other, course in table.courses.items():
            if other != name:
                self._block(course, (instead or {}).get(other, route_of(course)))
        course = table.courses[name]
        self.point = course.point
        self.time = int(course.free)
        for hop, start in zip(course.hops[: course.granted], course.starts, strict=False):
            self.point = self.roadmap.targets[hop]
            self.time = int(start + self.roadmap.durations[hop])

    def best(self):
        """Of all routes, the least tuple of arrivals: at each stop, and at a goal. None if there is no route."""
        stops, goals, _, horizon = self.question

        @functools.cache
        def onward(served, point, time):
            if time > horizon:
                return None
            if served == len(stops) and goals[point] and self._is_free(point, time, math.inf):
                return (time,)
            if served < len(stops) and point == stops[served].point:
                done = max(time, stops[served].ready) + stops[served].dwell
                rest = onward(served + 1, point, done) if self._is_free(point, time, done) else None
                return rest and (time, *rest)
            options = [onward(served, point, time + 1)] if self._is_free(point, time, time + 1) else []
            for hop in hops_from(self.roadmap, point):
                if self._may_drive(hop, time, served):
                    options.append(onward(served, self.roadmap.targets[hop], time + int(self.roadmap.durations[hop])))
            return min(filter(None, options), default=None)

        return onward(0, self.point, self.time)

    def drive(self, route):
        """Check that a route keeps every rule, and return its arrivals as `best` does."""
        stops = self.question.stops
        point = self.point
        time = self.time
        arrivals = []
        for hop, start in [*zip(route.hops, route.starts, strict=True), (None, math.inf)]:
            assert self._is_free(point, time, start), "it stands in another's way"
            while len(arrivals) < len(stops) and stops[len(arrivals)].point == point:
                stop = stops[len(arrivals)]
                arrivals.append(time)
                time = max(time, stop.ready) + stop.dwell
            if hop is not None:
                assert start >= time, "it leaves too soon"
                assert hop in hops_from(self.roadmap, point)
                assert self._may_drive(hop, start, len(arrivals))
                point = self.roadmap.targets[hop]
                time = start + self.roadmap.durations[hop]
        assert len(arrivals) == len(stops)
        assert self.question.goals[point]
        return (*arrivals, time)

    def _block(self, course, route):
        """A robot is in the way where it stands or drives, and on all of its grant until it has driven that."""
        hops = course.hops[: course.granted] + (route.hops if route else [])
        starts = course.starts[: course.granted] + (route.starts if route else [])
        for second, blocked in enumerate(self.blocked):
            used = {course.point}
            for n, (hop, start) in enumerate(zip(hops, starts, strict=True)):
                if second >= start + self.roadmap.durations[hop]:
                    used = {self.roadmap.targets[hop]}
                elif second >= start or n < course.granted:
                    used.add(hop)
            has_vanished = route is None and (not hops or second >= starts[-1] + self.roadmap.durations[hops[-1]])
            if not has_vanished:
                blocked.update(*map(self.roadmap.conflicts, used))

    def _is_free(self, hop, begin, end):
        return not any(hop in blocked for blocked in self.blocked[int(begin) : int(min(end, len(self.blocked)))])

    def _may_drive(self, hop, start, served):
        stops, goals, usable, _ = self.question
        target = self.roadmap.targets[hop]
        is_aim = goals[target] if served == len(stops) else target == stops[served].point
        may_end = is_aim or self.roadmap.may_wait[target]
        return usable[hop] and may_end and self._is_free(hop, start, start + self.roadmap.durations[hop])


def route_of(course):
    return Route(course.hops[course.granted :], course.starts[course.granted :])


def only(roadmap, *points):
    return np.isin(np.arange(len(roadmap.names)), points)


def random_case(seed):
    """A timetable in which robots are late, have grants and work at stops, and a question for its robot r0."""
    rng = random.Random(seed)
    table = random_timetable(rng, robots=rng.randint(2, 4))
    roadmap = table.roadmap
    grant_some(rng, table)
    for course in table.courses.values():
        course.free = rng.choice([0, 0, 3, 10])
        course.stops = [random_stop(rng, table.point_after(course, rng.randint(course.granted, len(course.hops))))]
    retime(table)
    points = range(len(roadmap.names))
    question = Question(
        stops=[random_stop(rng, rng.choice(points)) for _ in range(rng.randint(0, 3))],
        goals=only(roadmap, *rng.sample(waiting_points(roadmap), rng.choice([1, 1, 3]))),
        usable=np.array([rng.random() < 0.95 for _ in roadmap.paths]),
        horizon=rng.choice([LAST_SECOND, LAST_SECOND, rng.randint(5, 30)]),
    )
    return table, question


def test_the_search_finds_the_earliest_arrivals_and_a_route_exactly_where_there_is_one():
    seen = Counter()
    for seed in range(CASES):
        table, question = random_case(seed)
        judge = BruteForce(table, "r0", question)
        route = table.search("r0", *question)
        assert (route and judge.drive(route)) == judge.best(), f"seed {seed}"
        if route is None:
            is_the_others_fault = table.search_alone("r0", *question[:3]) and question.horizon == LAST_SECOND
            seen["blocked by robots" if is_the_others_fault else "no way"] += 1
            continue
        ends = [start + table.roadmap.durations[hop] for hop, start in zip(*route, strict=True)]
        seen["waits"] += not question.stops and any(a < b for a, b in zip(ends, route.starts[1:], strict=False))
        seen["passes through"] += any(len(table.roadmap.paths[hop]) > 2 for hop in route.hops)
        seen[f"{len(question.stops)} stops"] += 1
    assert len(seen) == 8
    assert min(seen.values()) >= 5, seen


@pytest.mark.parametrize("vanishes", [True, False], ids=["vanishes", "takes another route"])
def test_the_search_can_suppose_that_another_robot_does_something_else(vanishes):
    changed = 0
    for seed in range(CASES // 2):
        table, question = random_case(seed)
        instead = {"r1": None if vanishes else table.search("r1", [], ~question.goals, question.usable, LAST_SECOND)}
        judge = BruteForce(table, "r0", question, instead)
        route = table.search("r0", *question, instead)
        assert (route and judge.drive(route)) == judge.best(), f"seed {seed}"
        changed += route != table.search("r0", *question)
    assert changed >= 10


def test_an_adopted_route_keeps_the_timetable_sound_and_delays_nobody():
    for seed in range(CASES):
        table, question = random_case(seed)
        route = table.search("r0", *question)
        if route is None:
            continue
        table.courses["r0"].stops = question.stops
        table.adopt("r0", route)
        assert_sound(table)
        before = {name: course.starts for name, course in table.courses.items()}
        retime(table)
        assert_sound(table)
        for name, course in table.courses.items():
            assert all(new <= old for new, old in zip(course.starts, before[name], strict=True)), f"seed {seed}"


@pytest.mark.parametrize(("granted", "arrivals"), [(0, [10, 140]), (1, [50, 60])], ids=["only planned", "granted"])
def test_a_robot_serves_its_stop_before_a_late_one_comes_by_unless_that_holds_the_way(granted, arrivals):
    """Going first, it must then clear the way by a long one-way loop. An early stop counts above an early end."""
    places = {"start": (0, 0), "stop": (2, 0), "north": (2, 2), "south": (2, -2), "loop": (0.5, -1.5)}
    lanes = [{"from": "stop", "to": end, "time": 10} for end in ("north", "south")]
    loop = [("start", "stop", 10), ("stop", "loop", 10), ("loop", "start", 100)]
    lanes += [{"from": a, "to": b, "time": time, "one_way": True} for a, b, time in loop]
    roadmap = roadmap_of({name: {"x": x, "y": y} for name, (x, y) in places.items()}, lanes)
    start, stop, north, south, _ = (roadmap.index[name] for name in places)
    table = Timetable(roadmap)
    stops = [Stop(stop, ready=0, dwell=0)]
    table.courses["robot"] = Course(start, parking=north, stops=stops)
    crossing = [roadmap.hop_of[north, stop], roadmap.hop_of[stop, south]]
    table.courses["late"] = Course(north, parking=south, hops=crossing, starts=[0, 1], granted=granted, free=20)
    table.adopt("robot", table.search("robot", stops, only(roadmap, north), roadmap.open_hops(()), math.inf))
    assert table.arrivals("robot") == arrivals
