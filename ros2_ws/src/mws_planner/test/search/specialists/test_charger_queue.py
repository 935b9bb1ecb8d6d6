"""The search for a fleet that queues at its chargers: who charges when, and its results by the full rules."""

import dataclasses

import numpy as np
import pytest
from search_bench import Bench, interpreted, job, line, with_attributes

from mws_core import Battery, Problem, Robot
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_planner.search import worker
from mws_planner.search.first_plan import build_first_plan
from mws_planner.search.specialists.charger_queue import specialist
from mws_planner.search.specialists.charger_queue.queueing import simulate_queues
from mws_planner.search.specialists.charger_queue.specialist import ChargerQueueSearch, may_suit
from mws_planner.search.specialists.charger_queue.stops import cut_legs, list_stops
from mws_planner.search.specialists.charger_queue.tables import new_charger_queues
from mws_planner.search.tables.encoding import Encoding
from mws_sim.generators.rushes import lunch_rush, mixed_with_rules


def robot(name, start="a", joules=0):
    battery = Battery(capacity=10, charge=joules / 36_000, reserve=0, driving=100)
    return Robot(name=name, start=start, machines=["oven"], battery=battery)


def listed(problem, *routes):
    unpowered = tuple(robot.model_copy(update={"battery": None}) for robot in problem.robots)
    bench = Bench(problem, *routes)
    timed = Bench(dataclasses.replace(problem, robots=unpowered), *routes)
    bench.state.routes.span[: len(routes)] = timed.state.routes.span[: len(routes)]
    queues = with_attributes(new_charger_queues(bench.encoding.model))
    queues.terms[0].softness = 1
    for r in range(len(routes)):
        bench.run(list_stops, queues, r)
    return bench, queues


def plug_times(bench, queues, visits):
    """The plugging in and out of each robot's `visits`, which map the index of a stop to a greed."""
    for r, own in enumerate(visits):
        for index, greed in own.items():
            queues.stops[r, index].charger = 0
            queues.stops[r, index].greed = greed
        interpreted(cut_legs)(bench.model, queues, r)
    interpreted(simulate_queues)(bench.model, queues)
    return [
        [(round(leg.plug_in), round(leg.unplug)) for leg in queues.legs[r, : len(own)]] for r, own in enumerate(visits)
    ]


@pytest.mark.parametrize(
    ("greed", "expected"),
    [
        (0, [[(0, 30), (55, 65)], [(30, 50)]]),
        (-1, [[(0, 20), (50, 70)], [(30, 50)]]),
        (1, [[(0, 40), (65, 65)], [(40, 60)]]),
    ],
    ids=["until the next robot comes", "only to reach its next visit", "for all that it needs"],
)
def test_how_long_a_robot_stays_on_a_shared_charger(greed, expected):
    jobs = job("x", deliver="b"), job("y", deliver="b"), job("z", deliver="b")
    problem = Problem(line(a=100), (robot("r"), robot("s", "d", 3000)), jobs)
    bench, queues = listed(problem, "x.d y.d", "z.d")
    assert plug_times(bench, queues, [{0: greed, 1: 0}, {0: 0}]) == expected
    assert queues.terms[0].lacking == pytest.approx(0)


def test_a_route_with_no_charger_visit_lacks_its_joules_and_those_of_the_way_back():
    bench, queues = listed(Problem(line(a=100), (robot("r", joules=500),), (job("x", deliver="c"),)), "x.d")
    plug_times(bench, queues, [{}])
    assert (queues.terms[0].makespan, queues.terms[0].lacking) == pytest.approx((25, 2000 + 2000 - 500))


def test_no_charger_visit_may_come_between_a_fetch_that_ages_and_its_delivery_but_a_process_moves_along():
    jobs = job("x", "b", deliver="c", fresh_for=30), job("y", "b", heat=20, deliver="c", fresh_for=5)
    _, queues = listed(Problem(line(a=100), (robot("r", joules=30_000),), jobs), "x.f x.d y.f y.p y.d")
    assert queues.stops[0, :5].closed.tolist() == [False, True, False, False, False]


@pytest.mark.parametrize("seed", range(6))
def test_the_full_rules_find_its_result_valid_and_no_longer(seed):
    encoding = Encoding(lunch_rush(4, 24, seed, batteries=True))
    general = worker.Worker(encoding.model, seed, 0)
    search = ChargerQueueSearch(encoding.model, build_first_plan(encoding, general, None, lambda: False), seed)
    for progress in np.linspace(0, 1, 20):
        search.run(30, progress, 20)
    found = search.best()
    general.resume(found)
    assert general.costs.violation == 0
    assert general.costs.makespan <= found.costs.makespan + 1e-6


def test_it_shortens_the_plans_of_a_crowded_fleet(monkeypatch):
    problems = [lunch_rush(5, 60, seed, batteries=True) for seed in (2, 3, 4)]
    plans = [solve(problem, iterations=1000, workers=1) for problem in problems]
    monkeypatch.setattr(specialist, "CROWDED", np.inf)
    for problem, plan in zip(problems, plans, strict=True):
        assert violations(problem, plan) == []
        assert plan.makespan < solve(problem, iterations=1000, workers=1).makespan


def test_plans_keep_every_rule_where_it_is_tried_on_any_fleet(monkeypatch):
    monkeypatch.setattr(worker, "SMALL_STEPS", 0)
    monkeypatch.setattr(specialist, "CROWDED", 0)
    suited = 0
    for seed in range(60):
        problem = mixed_with_rules(seed, robots=4, jobs=4 + seed % 9, mid_work=seed % 3 == 0)
        jobs = tuple(job.model_copy(update={"deadline": None, "priority": 1}) for job in problem.jobs)
        problem = dataclasses.replace(problem, jobs=jobs)
        suited += may_suit(Encoding(problem).model)
        plan = solve(problem, iterations=100, workers=1)
        assert violations(problem, plan) == [], seed
    assert suited > 20
