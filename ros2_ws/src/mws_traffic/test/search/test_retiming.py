"""Retiming, against the longest paths in the graph of which move waits for which."""

import itertools
import math
import random

import numpy as np
import pytest
from random_timetables import assert_sound, random_timetable, retime

from mws_traffic.search import kernels
from mws_traffic.search.timetable import HALTED, Stop

CASES = 100


def longest_paths(table, stays):
    """By robot, the start of each hop, by Bellman-Ford. `stays` has the stop, if any, before a (robot, position)."""
    roadmap = table.roadmap
    moves = {
        (name, n): (hop, start)
        for name, course in table.courses.items()
        for n, (hop, start) in enumerate(zip(course.hops, course.starts, strict=True))
    }
    edges = []
    for (name, n), _ in moves.items():
        stay = stays.get((name, n), Stop(0, -math.inf, 0))
        edges.append(("origin", (name, n), stay.ready + stay.dwell))
        if n == 0:
            edges.append(("origin", (name, n), table.courses[name].free + stay.dwell))
        else:
            edges.append(((name, n - 1), (name, n), roadmap.durations[moves[name, n - 1][0]] + stay.dwell))
    for (a, (hop, start)), (b, (other_hop, other_start)) in itertools.permutations(moves.items(), 2):
        if start < other_start and other_hop in roadmap.conflicts(hop):
            edges.append((a, b, roadmap.durations[hop]))
    longest = dict.fromkeys(moves, -math.inf) | {"origin": 0}
    for _ in moves:
        for before, after, seconds in reversed(edges):
            longest[after] = max(longest[after], longest[before] + seconds)
    return {name: [longest[name, n] for n in range(len(course.hops))] for name, course in table.courses.items()}


def late_timetable(rng):
    """Some robots are under way, some late and some halted. Each has a stop where it first comes to some point."""
    table = random_timetable(rng, robots=4, moves=20)
    stays = {}
    for name, course in table.courses.items():
        course.free = rng.choice([0, -0.5, rng.uniform(0, 10), rng.uniform(0, 10), HALTED])
        points = [table.point_after(course, n) for n in range(len(course.hops) + 1)]
        course.stops = [Stop(rng.choice(points), ready=rng.uniform(-5, 15), dwell=rng.uniform(0, 4))]
        stays[name, points.index(course.stops[0].point)] = course.stops[0]
    return table, stays


def test_each_hop_starts_as_soon_as_its_robot_its_stop_and_the_passing_order_allow():
    for seed in range(CASES):
        table, stays = late_timetable(random.Random(seed))
        expected = longest_paths(table, stays)
        retime(table)
        for name, course in table.courses.items():
            assert course.starts == pytest.approx(expected[name], abs=1e-6), f"seed {seed}"
        assert_sound(table)


def test_a_robot_arrives_when_its_last_hop_ends_and_stays_at_its_end_for_ever():
    table = random_timetable(random.Random(0), robots=1, moves=3)
    [course] = table.courses.values()
    first, second, third = (table.roadmap.durations[hop] for hop in course.hops)
    moves = kernels.Moves(
        robot=np.zeros(4, np.int32),
        hop=np.array([*course.hops, table.end(course)], np.int32),
        ready=np.array([0.0, 20, 0, 0]),
        dwell=np.array([0.0, 5, 0, 0]),
        duration=np.array([first, second, third, 0.0]),
    )
    arrival, start = kernels.retime(table.roadmap.graph, moves, np.arange(4), np.array([2.0]))
    assert arrival.tolist() == [2, 2 + first, 25 + second, 25 + second + third]
    assert start.tolist() == [2, 25, 25 + second, math.inf]
