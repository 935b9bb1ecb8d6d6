"""The search for a fleet that queues at its chargers: its turns on given calls, and its results by the full rules."""

import dataclasses

import numpy as np
import pytest
from search_bench import Bench, interpreted, job, line, with_attributes

from mws_core import Battery, Problem, Robot
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_planner.search import worker
from mws_planner.search.first_plan import build_first_plan
from mws_planner.search.specialists.charger_queue.queueing import take_turns
from mws_planner.search.specialists.charger_queue.specialist import ChargerQueueSearch, may_suit
from mws_planner.search.specialists.charger_queue.stops import cut_legs, list_stops
from mws_planner.search.specialists.charger_queue.tables import new_rota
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
    rota = with_attributes(new_rota(bench.encoding.model))
    rota.terms[0].softness = 1
    for r in range(len(routes)):
        bench.run(list_stops, rota, r)
    return bench, rota


def turns(bench, rota, calls):
    """The plugging in and out of each robot's `calls`, which map the index of a stop to a greed."""
    for r, own in enumerate(calls):
        for index, greed in own.items():
            rota.stops[r, index].charger = 0
            rota.stops[r, index].greed = greed
        interpreted(cut_legs)(bench.model, rota, r)
    interpreted(take_turns)(bench.model, rota)
    return [
        [(round(leg.plug_in), round(leg.unplug)) for leg in rota.legs[r, : len(own)]] for r, own in enumerate(calls)
    ]


@pytest.mark.parametrize(
    ("greed", "expected"),
    [
        (0, [[(0, 30), (55, 65)], [(30, 50)]]),
        (-1, [[(0, 20), (50, 70)], [(30, 50)]]),
        (1, [[(0, 40), (65, 65)], [(40, 60)]]),
    ],
    ids=["until the next robot comes", "only to reach its next call", "for all that it needs"],
)
def test_how_long_a_robot_stays_on_a_shared_charger(greed, expected):
    jobs = job("x", deliver="b"), job("y", deliver="b"), job("z", deliver="b")
    problem = Problem(line(a=100), (robot("r"), robot("s", "d", 3000)), jobs)
    bench, rota = listed(problem, "x.d y.d", "z.d")
    assert turns(bench, rota, [{0: greed, 1: 0}, {0: 0}]) == expected
    assert rota.terms[0].lacking == pytest.approx(0)


def test_a_route_with_no_call_lacks_its_joules_and_those_of_the_way_back():
    bench, rota = listed(Problem(line(a=100), (robot("r", joules=500),), (job("x", deliver="c"),)), "x.d")
    turns(bench, rota, [{}])
    assert (rota.terms[0].makespan, rota.terms[0].lacking) == pytest.approx((25, 2000 + 2000 - 500))


def test_no_call_may_come_between_a_fetch_that_ages_and_its_delivery_but_a_process_moves_along():
    jobs = job("x", "b", deliver="c", fresh_for=30), job("y", "b", heat=20, deliver="c", fresh_for=5)
    _, rota = listed(Problem(line(a=100), (robot("r", joules=30_000),), jobs), "x.f x.d y.f y.p y.d")
    assert rota.stops[0, :5].closed.tolist() == [False, True, False, False, False]


@pytest.mark.parametrize("seed", range(6))
def test_the_full_rules_find_a_rota_valid_and_no_longer(seed):
    encoding = Encoding(lunch_rush(4, 24, seed, batteries=True))
    general = worker.Worker(encoding.model, seed, 0)
    marshal = ChargerQueueSearch(encoding.model, build_first_plan(encoding, general, None, lambda: False), seed)
    for progress in np.linspace(0, 1, 20):
        marshal.run(30, progress, 20)
    found = marshal.best()
    general.resume(found)
    assert general.costs.violation == 0
    assert general.costs.makespan <= found.costs.makespan + 1e-6


def test_a_rota_shortens_the_plans_of_a_crowded_fleet(monkeypatch):
    problems = [lunch_rush(5, 60, seed, batteries=True) for seed in (2, 3, 4)]
    plans = [solve(problem, iterations=1000, workers=1) for problem in problems]
    monkeypatch.setattr(worker.rota, "may_suit", lambda model: False)
    for problem, plan in zip(problems, plans, strict=True):
        assert violations(problem, plan) == []
        assert plan.makespan < solve(problem, iterations=1000, workers=1).makespan


def test_plans_keep_every_rule_where_a_rota_is_tried_on_any_fleet(monkeypatch):
    monkeypatch.setattr(worker, "SMALL_STEPS", 0)
    monkeypatch.setattr(worker.rota, "CROWDED", 0)
    suited = 0
    for seed in range(60):
        problem = mixed_with_rules(seed, robots=4, jobs=4 + seed % 9, mid_work=seed % 3 == 0)
        jobs = tuple(job.model_copy(update={"deadline": None, "priority": 1}) for job in problem.jobs)
        problem = dataclasses.replace(problem, jobs=jobs)
        suited += may_suit(Encoding(problem).model)
        plan = solve(problem, iterations=100, workers=1)
        assert violations(problem, plan) == [], seed
    assert suited > 20
