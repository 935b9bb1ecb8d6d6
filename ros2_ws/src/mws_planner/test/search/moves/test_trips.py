"""The exchange of whole trips."""

import random

import pytest
from search_bench import Bench, job, line

from mws_core import Problem, Robot
from mws_core.model.costs import Cost
from mws_planner.search.moves.trips import exchange_trips
from mws_planner.search.route.caches import refresh


def carriers(jobs, weights, *routes):
    """Robots at the two ends of the line, which carry one job at a time. No move that costs anything is accepted."""
    robots = tuple(Robot(name=start, start=start, capacity=1) for start in "ad"[: len(routes)])
    costs = {each.id: Cost(0, weight) for each, weight in zip(jobs, weights, strict=True)}
    steps = (" ".join(f"{name}.f {name}.d" for name in route) for route in routes)
    bench = Bench(Problem(line(), robots, tuple(jobs), costs=costs), *steps)
    control = bench.state.control[0]
    control.lateness = 1
    control.slope = 0
    control.temperature = 1e-9
    for robot in range(len(routes)):
        bench.run(refresh, robot)
    return bench


def after_exchanges(bench, tries=150):
    for _ in range(tries):
        bench.run(exchange_trips)
    robots = range(len(bench.model.robots))
    return ["".join(step[0] for step in bench.order(robot).split()[::2]) for robot in robots]


@pytest.mark.parametrize(("weights", "best"), [((1, 1), "yx"), ((9, 1), "xy")])
def test_the_short_trip_goes_first_unless_the_long_one_weighs_more(weights, best):
    jobs = [job("x", fetch="d", deliver="a"), job("y", fetch="b", deliver="a")]
    assert after_exchanges(carriers(jobs, weights, best[::-1])) == [best]


def test_each_robot_gets_the_trips_at_its_own_end():
    jobs = [
        job(name, fetch=ends[0], deliver=ends[1]) for name, ends in zip("wxyz", ("ab", "ba", "dc", "cd"), strict=True)
    ]
    assert after_exchanges(carriers(jobs, (1, 1, 1, 1), "zy", "xw"), tries=300) == ["wx", "yz"]


def test_no_exchange_raises_the_waits_or_splits_a_job():
    rng = random.Random(1)
    jobs = [job(name, fetch=rng.choice("abcd"), deliver=rng.choice("abcd")) for name in "stuvwxyz"]
    bench = carriers(jobs, [rng.randint(1, 5) for _ in jobs], "stuvw", "xyz")
    costs = []
    for _ in range(60):
        costs.append(bench.route(0).lateness + bench.route(1).lateness)
        routes = after_exchanges(bench, tries=2)
        assert sorted("".join(routes)) == list("stuvwxyz")
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]
