"""What every solver must agree on: who may do a job, what priority means, and when a plan is optimal."""

import dataclasses

import pytest

from mws_core import Battery, Deliver, Fetch, InputError, Job, Problem, Process, Robot, RobotState, Site
from mws_core.verify.validate import violations
from mws_planner import SOLVERS, lower_bound, objective, solve
from mws_planner.pddl.encoding import Encoding

SITE = Site(
    locations={name: {"x": 10 * i, "y": 0} for i, name in enumerate("abcd")},
    lanes=[{"from": "a", "to": "b"}, {"from": "b", "to": "c"}, {"from": "c", "to": "d", "one_way": True}],
    speed=1,
)
STEW = Job(
    id="stew",
    fetch=[Fetch(location="a", duration=5)],
    process=[Process(machine="oven", duration=180)],
    deliver=[Deliver(location="b", duration=5)],
)
NEAR = Robot(name="near", start="a", machines=["oven"])
FAR = Robot(name="far", start="c", machines=["oven"])
OVEN = {"type": "microwave", "pins": "mock", "relay": 17, "door_closed": 27, "max_time": 60}
ONLY_FAR = {
    "payload limit": Problem(SITE, (Robot(**dict(NEAR) | {"payloads": {"oven": OVEN}}), FAR), (STEW,)),
    "reserved": Problem(SITE, (NEAR, FAR), (STEW.model_copy(update={"robot": "far"}),)),
    "refused": Problem(SITE, (NEAR, FAR), (STEW,), {"near": RobotState("a", refused={"stew": "is unknown"})}),
    "side": Problem(SITE, (NEAR, FAR), (STEW,), {"near": RobotState("a", side=frozenset("a"))}),
}


def planned(problem, solver):
    budget = {"auto": {"iterations": 500}, "local": {"iterations": 150}}.get(solver, {})
    plan = solve(problem, solver, workers=1, **budget)
    assert violations(problem, plan) == []
    return plan


def parcel(name, place, **fields):
    fetch = [Fetch(location="a", duration=5)]
    return Job(id=name, fetch=fetch, deliver=[Deliver(location=place, duration=20)], **fields)


def delivery_order(solver, *jobs):
    plan = planned(Problem(SITE, (Robot(name="cart", start="a", capacity=1),), jobs), solver)
    return [action.job for action in plan.actions if action.type == "deliver"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("cause", ONLY_FAR)
def test_a_job_goes_only_to_a_robot_that_may_do_it(solver, cause):
    problem = ONLY_FAR[cause]
    assert {action.robot for action in planned(problem, solver).actions} == {"far"}
    assert lower_bound(problem) == 210
    with pytest.raises(InputError, match="job stew"):
        solve(dataclasses.replace(problem, robots=problem.robots[:1]), solver)


@pytest.mark.parametrize("cause", ONLY_FAR)
def test_the_validator_knows_who_may_not(cause):
    plan = solve(Problem(SITE, (NEAR,), (STEW,)), iterations=0)
    assert violations(ONLY_FAR[cause], plan)


@pytest.mark.parametrize("cause", ["payload limit", "reserved"])
def test_the_pddl_export_offers_a_job_only_to_those_that_may(cause):
    facts = Encoding(ONLY_FAR[cause]).problem()
    assert "(able r1_far j0_stew)" in facts
    assert "(able r0_near" not in facts


@pytest.mark.parametrize("solver", SOLVERS)
def test_priority_counts_without_a_deadline(solver):
    # The far job is best left for last, as nobody need drive back from it.
    assert delivery_order(solver, parcel("far", "c", priority=7), parcel("near", "b", priority=7)) == ["near", "far"]
    assert delivery_order(solver, parcel("far", "c", priority=2), parcel("near", "b")) == ["far", "near"]
    assert delivery_order(solver, parcel("far", "c"), parcel("near", "b", priority=0.5)) == ["far", "near"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_deadline_outweighs_a_modest_priority_but_only_where_it_binds(solver):
    urgent = parcel("urgent", "c", priority=10)
    assert delivery_order(solver, urgent, parcel("dated", "b", deadline=35)) == ["dated", "urgent"]
    assert delivery_order(solver, urgent, parcel("dated", "b", deadline=500)) == ["urgent", "dated"]


def test_an_urgent_job_waits_from_its_release_and_holds_nothing_up_before():
    jobs = parcel("booked", "c", priority=1000, release=500), parcel("now", "b")
    problem = Problem(SITE, (Robot(name="cart", start="a"),), jobs)
    assert objective(problem, planned(problem, "auto")) == (999 * 45, 545, 545 + 35)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_plan_that_is_needlessly_late_is_not_called_optimal(solver):
    # Every order has the makespan of the bound, but only one is on time.
    jobs = tuple(Job(id=f"j{i}", deliver=[Deliver(location="a", duration=10)], deadline=10 * i + 10) for i in range(5))
    problem = Problem(SITE, (NEAR,), jobs)
    best = planned(problem, "auto")
    assert best.optimal
    backward = dataclasses.replace(best, actions=best.actions[::-1])
    budget = {"iterations": 0, "initial": backward} if solver == "auto" else {"stop": lambda: True, "initial": backward}
    hasty = solve(problem, solver, **budget)
    assert hasty.makespan == best.makespan
    assert objective(problem, hasty).lateness > 0
    assert not hasty.optimal


BEYOND_THE_PAPER = {
    "slots": (NEAR.model_copy(update={"slots": {"oven": 1}}), STEW),
    "battery": (NEAR.model_copy(update={"battery": Battery(capacity=500)}), STEW),
    "fresh_for": (NEAR, STEW.model_copy(update={"process": (Process(machine="oven", duration=9, fresh_for=5),)})),
    "not_before": (NEAR, STEW.model_copy(update={"deliver": (Deliver(location="b", duration=9, not_before=900),)})),
}


@pytest.mark.parametrize("key", BEYOND_THE_PAPER)
def test_the_papers_solvers_and_the_export_refuse_a_rule_that_they_do_not_keep(key):
    robot, job = BEYOND_THE_PAPER[key]
    problem = Problem(SITE, (robot,), (job,))
    for solver in ("local", "complete", "forward"):
        with pytest.raises(InputError, match=f'has `{key}`, which the solver "{solver}" does not handle'):
            solve(problem, solver)
    with pytest.raises(InputError, match=f"has `{key}`, which the PDDL export does not handle"):
        Encoding(problem)
