"""The PDDL export, with LPG as the planner."""

import dataclasses
import importlib.util
import shlex
import sys

import pytest

from mws_core import Deliver, InputError, Job, Lane, Location, Problem, Process, Robot, Site
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_planner.pddl.encoding import TOLERANCE, Encoding
from mws_planner.pddl.planners import planner_command, run_planner
from mws_sim.generators.mixed import mixed_problem

SITE = Site(
    locations={"Café": Location(x=0, y=0), "café": Location(x=5, y=0)}, lanes=(Lane(source="Café", target="café"),)
)
TEA = Job(id="tea", process=(Process(machine="pot", duration=30),), deliver=(Deliver(location="café", duration=5),))
PROBLEM = Problem(SITE, (Robot(name="a", start="Café", machines=("pot",)),), (TEA,))
ANSWER = """; a comment
0.001: (CLAIM R0_A J0_TEA) [0.001]
0.002: (do_j0_tea_process0 r0_a)  [30.000]
0.002: (move r0_a p0_caf_ p1_caf_) [10]
30.003: (do_j0_tea_deliver0 r0_a) [D:5.0; C:1]
"""


def python_planner(code):
    return shlex.join([sys.executable, "-c", code, "{domain}", "{problem}", "{plan}"])


@pytest.mark.skipif(not importlib.util.find_spec("up_lpg"), reason="up-lpg is not installed")
@pytest.mark.parametrize("seed", range(8))
def test_lpg_gives_a_valid_plan_no_shorter_than_the_optimum(seed):
    problem = mixed_problem(seed)
    problem = dataclasses.replace(
        problem, jobs=tuple(job.model_copy(update={"deadline": None, "priority": 1}) for job in problem.jobs)
    )
    plan = run_planner(problem)
    assert violations(problem, plan, TOLERANCE) == []
    # A planner may chain moves, which on a matrix can beat the direct way.
    assert problem.site.travel_times or plan.makespan >= solve(problem, "complete").makespan


def test_the_last_of_several_plans_is_read():
    plan = Encoding(PROBLEM).read_plan(ANSWER.replace("30.003", "99") + ANSWER)
    assert plan.makespan == pytest.approx(35.003)
    assert [action.location for action in plan.actions] == ["", "café", "café"]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (ANSWER.replace("30.003", "20"), "starts before process 0 ends"),
        (ANSWER.replace("move", "fly"), r"unknown action \(fly"),
        ("no solution", "has no plan"),
    ],
)
def test_a_wrong_answer_is_refused(answer, cause):
    with pytest.raises(InputError, match=cause):
        Encoding(PROBLEM).read_plan(answer)


@pytest.mark.parametrize("code", [f"print({ANSWER!r})", f"import sys; open(sys.argv[3], 'w').write({ANSWER!r})"])
def test_another_planner_may_print_its_plan_or_write_it(code):
    assert run_planner(PROBLEM, python_planner(code)).makespan == pytest.approx(35.003)


def test_a_planner_that_hangs_or_is_missing_is_reported():
    with pytest.raises(InputError, match=r"was stopped after 0\.2 s"):
        run_planner(PROBLEM, python_planner("import time; time.sleep(600)"), time_limit=0.2)
    with pytest.raises(InputError, match='no program "sgplan522"'):
        planner_command("sgplan522")


def test_only_the_types_that_have_objects_are_declared():
    assert "(:types robot job place machine step)" in Encoding(PROBLEM).domain()
    carrier = Robot(name="a", start="Café", capacity=1)
    domain = Encoding(Problem(SITE, (carrier,), (TEA.model_copy(update={"process": ()}),))).domain()
    assert "(:types robot job place step slot)" in domain
    assert "- machine" not in domain


def test_a_deadline_is_refused():
    with pytest.raises(InputError, match="job tea has a deadline"):
        Encoding(dataclasses.replace(PROBLEM, jobs=(TEA.model_copy(update={"deadline": 9}),)))
