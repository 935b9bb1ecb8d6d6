"""`auto` and `exact` with slots, freshness, `not_before` and batteries, judged by the validator and the checker."""

import contextlib
import dataclasses
import itertools
import json
import math
import random
from pathlib import Path

import pytest
from search_bench import job, line

import check_plan
from mws_core import Battery, InputError, Plan, Problem, Robot, RobotState, Site, load_scenario
from mws_core.rules.overruns import overruns
from mws_core.verify.validate import violations
from mws_planner import Options, lower_bound, solve
from mws_planner.exact import implied_constraints
from mws_planner.exact.solver import solve_alone
from mws_planner.gantt import draw_gantt
from mws_sim.generators.rushes import lunch_rush, mixed_with_rules

EXAMPLE = Path(__file__).parents[4] / "examples" / "lunch-rush.yaml"


def written(problem):
    def dump(model):
        return model.model_dump(mode="json", by_alias=True, exclude_none=True)

    return {"site": dump(problem.site), "robots": [*map(dump, problem.robots)], "jobs": [*map(dump, problem.jobs)]}


def judged(problem, plan):
    assert violations(problem, plan) == []
    if not problem.states:
        assert check_plan.violations(written(problem), json.loads(plan.to_json())) == []
    return plan


def planned(problem, solver="auto", **options):
    return judged(problem, solve(problem, solver, **{"iterations": 300, "workers": 1} | options))


def cart(charge, capacity=10, name="r", **watts):
    return Robot(name=name, start="a", machines=["oven"], battery=Battery(capacity=capacity, charge=charge, **watts))


@pytest.mark.parametrize("iterations", [0, 60])
def test_plans_keep_every_rule_or_say_which_they_exceed(iterations):
    plans = []
    for seed in range(100):
        problem = mixed_with_rules(seed, robots=1 + seed % 4, jobs=seed % 9, mid_work=seed % 3 == 0)
        plans.append(planned(problem, iterations=iterations, seed=seed))
        assert lower_bound(problem) <= plans[-1].makespan + 1e-6, seed
    assert any(plan.overruns for plan in plans)
    assert sum(any(action.type == "charge" for action in plan.actions) for plan in plans) > 10


def test_a_large_first_plan_with_shared_chargers_is_valid_and_a_seed_repeats():
    problem = lunch_rush(5, 60, 0, batteries=True)
    assert planned(problem, iterations=40).actions == planned(problem, iterations=40).actions
    planned(problem, iterations=None, time_limit=0)


def test_a_repair_keeps_the_reservations_at_a_shared_charger_that_a_search_has_found():
    for seed, size in itertools.product(range(3), [(4, 16), (5, 60)]):
        problem = lunch_rush(*size, seed, batteries=True)
        plan = planned(problem, iterations=1000)
        assert planned(problem, iterations=0, initial=plan).makespan <= 1.01 * plan.makespan, seed


@pytest.mark.parametrize("seed", range(6))
def test_cp_sat_alone_proves_what_the_search_finds_with_slots_and_freshness(seed):
    problem = lunch_rush(1 + seed % 2, 3, seed)
    proof = judged(problem, solve_alone(problem, Options(workers=1)))
    assert proof.optimal
    assert planned(problem, iterations=2000).makespan == proof.makespan


@pytest.mark.parametrize(
    ("site", "robots", "jobs", "makespan"),
    [
        (line(b=110), [cart(0.1 + 1000 / 36000, idle=10, driving=90)], [job("x", deliver="d")], 75.5),
        (line(a=800), [cart(0.1, 20, machines={"oven": 1000})], [job("x", heat=100)], 130),
        (
            line(a=100),
            [cart(0.1, name=name, driving=100) for name in "rs"],
            [job(n, deliver="b", robot=n) for n in "rs"],
            55,
        ),
    ],
    ids=["on the way", "the oven runs on the charger", "a shared charger"],
)
def test_both_solvers_find_the_charges_worked_out_by_hand(site, robots, jobs, makespan):
    problem = Problem(site, tuple(robots), tuple(jobs))
    alone = judged(problem, solve_alone(problem, Options(workers=1)))
    proof = planned(problem, "exact")
    assert alone.optimal
    assert proof.optimal
    assert [planned(problem).makespan, alone.makespan, proof.makespan] == pytest.approx([makespan] * 3, abs=0.02)


@pytest.mark.parametrize("seed", range(9))
def test_the_ways_cut_off_no_optimum(seed, monkeypatch):
    kinds = lunch_rush(1 + seed % 2, 2, seed, batteries=True), mixed_with_rules(seed, 2, 1, seed % 2 == 0)
    problem = kinds[seed % 3 == 0]
    tightened = solve_alone(problem, Options(workers=1))
    monkeypatch.setattr(implied_constraints, "MOST_TASKS", 0)
    plain = solve_alone(problem, Options(workers=1))
    assert (tightened and tightened.makespan) == (plain and plain.makespan)
    assert plain is None or judged(problem, tightened).optimal


def test_a_long_wait_is_spent_on_the_charger():
    problem = Problem(line(a=100), (cart(1, idle=20, driving=20),), (job("booked", deliver="c", release=8 * 3600),))
    assert planned(problem).makespan == 8 * 3600 + 5


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_jobs_that_are_too_much_for_a_battery_together_are_refused(solver):
    jobs = job("x", heat=20), job("y", heat=20)
    problem = Problem(line(), (cart(1, machines={"oven": 1000}),), jobs)
    with pytest.raises(InputError, match=r"found no plan .* the battery of r falls 2.111 Wh under its reserve"):
        solve(problem, solver, iterations=20)


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_an_item_that_must_go_stale_is_delivered_first_and_the_plan_says_so(solver):
    jobs = job("near", deliver="a", deadline=5), job("old", heat=9, deliver="c", fresh_for=40)
    states = {"r": RobotState("a", on_board={"old": {("process", 0): -25}})}
    problem = Problem(line(), (Robot(name="r", start="a", machines=["oven"]),), jobs, states)
    plan = planned(problem, solver)
    assert [str(overrun) for overrun in plan.overruns] == ["an item of old is 5 s past its `fresh_for` on r"]
    assert Plan.from_json(plan.to_json()) == plan
    assert not plan.optimal
    assert violations(problem, dataclasses.replace(plan, overruns=()))


@pytest.mark.parametrize("jobs", [(), (job("x", heat=10, deliver="d"),)])
def test_a_robot_under_its_reserve_falls_no_further_than_its_way_to_a_live_charger(jobs):
    state = RobotState("b", charge=0.05, charger_free={"b": math.inf})
    robot = cart(1, driving=36, machines={"oven": 500})
    plan = planned(Problem(line(a=400, b=400), (robot,), jobs, {"r": state}), iterations=0)
    assert [(overrun.rule, round(overrun.amount, 3)) for overrun in plan.overruns] == [("reserve", 0.6)]
    assert [(action.type, action.location) for action in plan.actions[:2]] == [("move", "a"), ("charge", "a")]


def test_a_robot_with_no_way_to_a_charger_is_said_to_have_none():
    locations = {"a": {"x": 0, "y": 0, "charger": 400}, "b": {"x": 5, "y": 0}}
    site = Site(locations=locations, lanes=[{"from": "a", "to": "b", "one_way": True}])
    problem = Problem(site, (cart(1, driving=36),), (), {"r": RobotState("b", charge=0.9)})
    assert [str(overrun) for overrun in overruns(problem, ())] == ["r is left where no open way leads to a charger"]


@pytest.mark.parametrize("capacity", [1, 1000])
def test_no_battery_is_large_enough_for_a_dead_end(capacity):
    locations = {"a": {"x": 0, "y": 0, "charger": 400}, "b": {"x": 5, "y": 0}}
    site = Site(locations=locations, lanes=[{"from": "a", "to": "b", "one_way": True}])
    stranded = Robot(name="r", start="a", end="b", battery=Battery(capacity=capacity, driving=36))
    fleet = stranded, Robot(name="s", start="a")
    with pytest.raises(InputError, match="no open way leads to a charger"):
        solve(Problem(site, fleet, (job("x"),)), iterations=10)
    plan = solve(Problem(site, fleet, (job("x"),), {"r": RobotState("b", charge=0.9)}), iterations=10)
    assert [str(overrun) for overrun in plan.overruns] == ["r is left where no open way leads to a charger"]


def test_the_queues_at_the_chargers_do_not_run_away_in_a_long_first_plan():
    problem = lunch_rush(10, 300, 3, batteries=True)
    assert planned(problem, iterations=0).makespan < 2.5 * lower_bound(problem)


def test_the_example_is_planned_and_drawn(tmp_path):
    problem = load_scenario(EXAMPLE).problem()
    draw_gantt(problem, planned(problem), tmp_path / "plan.svg")
    chart = (tmp_path / "plan.svg").read_text()
    assert all(words in chart for words in ("waiter: battery", ">charge<", ">reserve<"))


def awkward(seed):
    """Weak chargers, and a matrix in which a way round may be shorter."""
    rng = random.Random(seed)
    locations = {place: {"x": 0, "y": 0, "charger": rng.choice([None, 15, 400])} for place in "abcd"}
    times = [[0 if a == b else rng.choice([1, 5, 20, 90]) for b in locations] for a in locations]
    robots = [cart(rng.choice([0.1, 0.3]), 20, name, idle=20, driving=200) for name in "rs"]
    robots[1] = robots[1].model_copy(update={"end": rng.choice("abcd")})
    jobs = (job(name, rng.choice("abcd"), deliver=rng.choice("abcd"), release=rng.choice([0, 300])) for name in "xyz")
    return Problem(Site(locations=locations, travel_times=times), tuple(robots), tuple(jobs))


def test_weak_chargers_and_short_cuts_give_a_valid_plan_or_a_refusal():
    plans = []
    for seed in range(30):
        with contextlib.suppress(InputError):
            plans.append(planned(awkward(seed), iterations=50))
    assert len(plans) > 10


def test_a_drive_of_no_time_must_not_leave_a_robot_too_far_from_a_charger():
    locations = {"a": {"x": 0, "y": 0, "charger": 100}, "b": {"x": 1, "y": 0}}
    robot = cart(0.1, driving=100).model_copy(update={"end": "b"})
    assert planned(Problem(Site(locations=locations, travel_times=[[0, 0], [20, 0]]), (robot,), ())).makespan == 20
