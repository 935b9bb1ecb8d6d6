import json
import random
from dataclasses import replace

import pytest

import check_plan
from benchmarks.data_folders import SCENARIOS
from mws_core import Action, Job, Plan, Problem, Robot, RobotState, Site, load_scenario
from mws_core.verify.validate import violations

SITE = Site(
    locations={name: {"x": 0, "y": 0} for name in ("a", "b", "island")}, lanes=[{"from": "a", "to": "b", "time": 10}]
)
ROBOT = Robot(name="r", start="a", end="b", machines=["oven"], capacity=2)
OTHER = Robot(name="s", start="a")
JOBS = tuple(
    Job(
        id=name,
        fetch=[{"location": "a", "duration": 5}],
        process=[{"machine": "oven", "duration": 20}],
        deliver=[{"location": "b", "duration": 5}],
    )
    for name in "jk"
)
PROBLEM = Problem(SITE, (ROBOT, OTHER), JOBS)
ACTIONS = (
    Action("r", "fetch", 0, 5, "j", location="a"),
    Action("r", "process", 5, 20, "j", machine="oven"),
    Action("r", "fetch", 5, 5, "k", location="a"),
    Action("r", "move", 10, 10, location="b"),
    Action("r", "deliver", 25, 5, "j", location="b"),
    Action("r", "process", 25, 20, "k", machine="oven"),
    Action("r", "deliver", 45, 5, "k", location="b"),
)
PLAN = Plan(50, ACTIONS)


def changed(position, plan=PLAN, **fields):
    actions = list(plan.actions)
    actions[position] = replace(actions[position], **fields)
    return replace(plan, actions=tuple(actions))


def with_robot(**fields):
    return replace(PROBLEM, robots=(ROBOT.model_copy(update=fields), OTHER))


def test_a_valid_plan_breaks_no_rule_and_survives_its_file():
    assert violations(PROBLEM, PLAN) == []
    assert Plan.from_json(PLAN.to_json()) == PLAN


@pytest.mark.parametrize(
    ("problem", "plan", "rule"),
    [
        (PROBLEM, changed(0, robot="x"), "no such robot"),
        (PROBLEM, changed(0, job="x"), "no such job"),
        (PROBLEM, changed(0, index=-1), "no such step"),
        (PROBLEM, changed(3, location="x"), 'no place "x"'),
        (PROBLEM, changed(0, start=-1), "must be finite"),
        (PROBLEM, changed(0, duration=float("nan")), "must be finite"),
        (PROBLEM, Plan(50, ACTIONS[1:]), "fetch 0 of j is not planned"),
        (PROBLEM, changed(2, job="j"), "planned 2 times"),
        (PROBLEM, changed(0, robot="s"), "split over r and s"),
        (PROBLEM, changed(0, duration=4), "lasts 4 s, not 5 s"),
        (PROBLEM, changed(0, location="b"), "is at b, not a"),
        (PROBLEM, changed(1, machine="grill"), "runs on grill"),
        (with_robot(machines=()), PLAN, "has no oven"),
        (PROBLEM, changed(4, start=24), "before process 0 ends"),
        (replace(PROBLEM, jobs=(JOBS[0].model_copy(update={"release": 1}), JOBS[1])), PLAN, "release"),
        (PROBLEM, changed(5, start=24.99), "oven is busy until 25"),
        (PROBLEM, changed(3, start=9), "base is busy until 10"),
        (PROBLEM, changed(3, duration=9), "the way from a takes 10 s"),
        (PROBLEM, changed(3, location="island"), "no way leads"),
        (PROBLEM, Plan(50, ACTIONS[:3] + ACTIONS[4:]), "the robot is at a"),
        (with_robot(end="a"), PLAN, "ends at b, not a"),
        (with_robot(capacity=1), PLAN, "2 jobs on board at 5 s"),
        (PROBLEM, Plan(50, (*ACTIONS[:5], ACTIONS[6], ACTIONS[5])), "is listed after"),
        (PROBLEM, replace(PLAN, makespan=49), "makespan is 50 s"),
        (PROBLEM, replace(PLAN, lower_bound=51), "lower bound"),
    ],
)
def test_each_rule_is_checked(problem, plan, rule):
    assert rule in "\n".join(violations(problem, plan))


def test_the_tolerance_forgives_measured_times():
    assert violations(PROBLEM, changed(4, start=24.6), tolerance=0.5) == []


# The same plan 12 s in: both jobs on board, the first in the oven, and the robot 8 s from b.
STATE = RobotState("b", 8, {"oven": 13}, {"j": {("fetch", 0): 0, ("process", 0): 13}, "k": {("fetch", 0): 0}})
REST = Plan(38, tuple(replace(action, start=action.start - 12) for action in ACTIONS[4:]))


@pytest.mark.parametrize(
    ("state", "plan", "rule"),
    [
        (STATE, Plan(38, (ACTIONS[0], *REST.actions)), "already started"),
        (STATE, changed(0, REST, robot="s"), "on board r"),
        (STATE, changed(0, REST, start=12), "before process 0 ends at 13"),
        (replace(STATE, base_free=14), REST, "base is busy until 14"),
        (replace(STATE, machine_free={"oven": 14}), REST, "oven is busy until 14"),
        (replace(STATE, machine_free={}), changed(1, REST, start=12.9), "oven is busy until 13"),
        (replace(STATE, location="a"), REST, "the robot is at a"),
    ],
)
def test_mid_work_rules_are_checked(state, plan, rule):
    assert violations(replace(PROBLEM, states={"r": STATE}), REST) == []
    assert rule in "\n".join(violations(replace(PROBLEM, states={"r": state}), plan))


def test_jobs_on_board_take_capacity_from_the_start_but_may_exceed_it():
    assert violations(replace(with_robot(capacity=1), states={"r": STATE}), REST) == []
    claimed = replace(with_robot(capacity=1), states={"r": RobotState("a", on_board={"k": {}})})
    assert violations(claimed, PLAN) == ["r has 2 jobs on board at 0 s; its capacity is 1"]


def test_a_running_step_counts_in_the_makespan():
    ends = {("fetch", 0): 0, ("process", 0): 0, ("deliver", 0): 3}
    problem = replace(PROBLEM, jobs=JOBS[:1], states={"r": RobotState("b", 3, on_board={"j": ends})})
    assert violations(problem, Plan(3, ())) == []
    assert violations(problem, Plan(0, ())) == ["the makespan is 3 s, not 0 s"]


def test_verdicts_match_the_independent_checker_on_disturbed_plans():
    path = SCENARIOS / "three_lattes.yaml"
    scenario, written = load_scenario(path), check_plan.read(str(path))
    paper = Plan.from_json((SCENARIOS / "three_lattes.paper-plan.json").read_text())
    assert (violations(scenario, paper), paper.makespan) == ([], 610)
    rng, verdicts = random.Random(0), set()
    for _ in range(300):
        position, field = rng.randrange(len(paper.actions)), rng.choice(["start", "duration"])
        value = getattr(paper.actions[position], field) + rng.choice([-30, -1, 1, 30])
        actions = sorted(changed(position, paper, **{field: value}).actions, key=lambda action: action.start)
        plan = Plan(max(action.end for action in actions), tuple(actions))
        valid = not violations(scenario, plan)
        assert valid == (not check_plan.violations(written, json.loads(plan.to_json())))
        verdicts.add(valid)
    assert verdicts == {True, False}


def test_a_job_of_no_duration_takes_no_room_on_an_overfull_robot():
    def call(job_id, seconds):
        return Job(id=job_id, deliver=[{"location": "here", "duration": seconds}])

    site = Site(locations={"here": {"x": 0, "y": 0}})
    state = RobotState("here", on_board={"a": {}, "b": {}})
    jobs = call("instant", 0), call("a", 1), call("b", 1)
    problem = Problem(site, (Robot(name="r", start="here", capacity=1),), jobs, {"r": state})
    starts = (0, 0, 1)
    actions = [
        Action("r", "deliver", t, j.deliver[0].duration, j.id, 0, "here") for t, j in zip(starts, jobs, strict=True)
    ]
    assert violations(problem, Plan(2, tuple(actions))) == []
