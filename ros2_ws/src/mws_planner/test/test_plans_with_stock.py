"""`auto` and `exact` refill before a stock runs out, where that costs least."""

import itertools
import json

import pytest

import check_plan
from mws_core import InputError, Plan, Problem, RobotState, Scenario
from mws_core.rules import stock as stock_rule
from mws_core.verify.validate import violations
from mws_planner import objective, solve
from mws_planner.exact.solver import solve_alone
from mws_planner.options import Options
from mws_planner.search.route import stock as stock_kernels
from mws_sim.generators.mixed import mixed_problem
from mws_sim.generators.rushes import lunch_rush, mixed_with_rules, with_stock

PLACES = "abcde"
"""In a row, 10 s apart."""


def document(jobs, refills, cups=2, **robot):
    locations = {name: {"x": 10 * i, "y": 0, "refills": refills.get(name, {})} for i, name in enumerate(PLACES)}
    lanes = [{"from": a, "to": b} for a, b in itertools.pairwise(PLACES)]
    cart = {"name": "cart", "start": "a", "machines": ["brewer"], "stock": {"cups": cups}, **robot}
    return {"site": {"speed": 1, "locations": locations, "lanes": lanes}, "robots": [cart], "jobs": jobs}


def cups_to(*places):
    return [
        {"id": f"cup{n}", "deliver": [{"location": place, "duration": 1, "uses": {"cups": 1}}]}
        for n, place in enumerate(places)
    ]


def brewed(count, **process):
    steps = [{"machine": "brewer", "duration": 10, "uses": {"cups": 1}, **process}] * count
    return [{"id": "pot", "process": steps, "deliver": [{"location": "e", "duration": 1}]}]


def planned(written, solver):
    problem = Scenario.model_validate(written).problem()
    if solver == "auto":
        plan = solve(problem, iterations=300, workers=1)
    else:
        plan = solve_alone(problem, Options(workers=1))
        assert plan.optimal
    assert violations(problem, plan) == check_plan.violations(written, json.loads(plan.to_json())) == []
    return plan


def refills(plan):
    return [action.location for action in plan.actions if action.type == "refill"]


@pytest.mark.parametrize("solver", ["auto", "exact"])
@pytest.mark.parametrize(
    ("written", "places", "makespan"),
    [
        pytest.param(document(cups_to("b", "e"), {"c": {"cups": 5}}), [], 42, id="none is needed"),
        pytest.param(document(cups_to("b", "d", "e"), {"c": {"cups": 5}}), ["c"], 48, id="early, as it passes"),
        pytest.param(
            document(cups_to("b", "d", "e"), {"c": {"cups": 50}, "d": {"cups": 7}}), ["d"], 50, id="the quicker place"
        ),
        pytest.param(document(brewed(5), {"b": {"cups": 5}}), ["b", "b"], 51.01, id="twice for one job"),
        pytest.param(document(brewed(2), {"a": {"cups": 0}}, cups=1), ["a"], 41.01, id="just after a step starts"),
    ],
)
def test_a_refill_is_made_where_it_costs_least(solver, written, places, makespan):
    plan = planned(written, solver)
    assert (refills(plan), plan.makespan) == (places, pytest.approx(makespan))


@pytest.mark.parametrize(
    "make",
    [
        lambda seed: mixed_problem(seed, 2, 5, mid_work=seed % 2),
        lambda seed: mixed_with_rules(seed, 2, 4, mid_work=seed % 2),
        lambda seed: lunch_rush(2, 8, seed, batteries=seed % 2),
    ],
    ids=["plain", "every rule", "rush"],
)
def test_random_plans_keep_every_rule_and_so_do_their_repairs(make):
    made = 0
    for seed in range(12):
        problem = with_stock(make(seed), seed)
        plan = solve(problem, iterations=100, workers=1)
        assert violations(problem, plan) == [], seed
        assert [overrun for overrun in plan.overruns if overrun.rule == "stock"] == []
        assert violations(problem, solve(problem, initial=plan, iterations=0)) == [], seed
        made += len(refills(plan))
    assert made > 12


@pytest.mark.parametrize("seed", [3, 5])
def test_both_solvers_find_the_same_optimum(seed):
    problem = with_stock(mixed_problem(seed, 1 + seed % 2, 3, mid_work=seed % 3 == 0), seed)
    proven = solve_alone(problem, Options(workers=1))
    assert proven.optimal and refills(proven) and violations(problem, proven) == []
    found = solve(problem, iterations=3000, workers=1)
    assert objective(problem, found)[:2] == pytest.approx(objective(problem, proven)[:2])


def test_too_little_for_all_jobs_is_refused_and_in_mid_work_is_an_overrun():
    problem = Scenario.model_validate(document(cups_to("b", "c", "d"), {})).problem()
    with pytest.raises(InputError, match="cart is 1 short of cups; give a place `refills`"):
        solve(problem, iterations=10)
    running = Problem(problem.site, problem.robots, problem.jobs, {"cart": RobotState("a", stock={"cups": 1})})
    plan = solve(running, iterations=10)
    assert [(overrun.stock, overrun.amount) for overrun in plan.overruns] == [("cups", 2)]
    assert violations(running, plan) == []
    assert Plan.from_json(plan.to_json()) == plan


@pytest.mark.parametrize("solver", ["local", "complete", "forward"])
def test_the_papers_solvers_refuse_stock(solver):
    with pytest.raises(InputError, match="job cup0 has `uses`"):
        solve(Scenario.model_validate(document(cups_to("b"), {})), solver)


@pytest.mark.parametrize(
    "change", [{"type": "move", "duration": 5}, {"duration": 4}, {"stock": "towels"}], ids=["none", "short", "other"]
)
def test_both_checkers_reject_a_spoilt_refill(change):
    written = document(cups_to("b", "d", "e"), {"c": {"cups": 5}})
    spoilt = json.loads(planned(written, "auto").to_json())
    next(action for action in spoilt["actions"] if action["type"] == "refill").update(change)
    assert check_plan.violations(written, spoilt)
    assert violations(Scenario.model_validate(written), Plan.from_json(json.dumps(spoilt)))


def test_the_kernels_have_the_rules_margins():
    for name in ("TOLERANCE", "REFILL_MARGIN"):
        assert getattr(stock_kernels, name) == getattr(stock_rule, name)


def test_exact_charges_several_times_on_one_leg():
    written = document(cups_to("e"), {}, battery={"capacity": 1, "reserve": 0, "driving": 300})
    for place in "bcd":
        written["site"]["locations"][place]["charger"] = 600
    written["site"]["locations"]["e"]["charger"] = 1
    plan = planned(written, "exact")
    assert [action.location for action in plan.actions if action.type == "charge"] == ["b", "c", "d"]
    assert plan.makespan == pytest.approx(40 + (4 * 3000 - 3600) / 600 + 1)
