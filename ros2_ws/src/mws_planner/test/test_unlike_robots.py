"""Robots with their own speeds and lanes, in every solver."""

import itertools
import random

import pytest

from mws_core import InputError, Scenario
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_planner.pddl.encoding import Encoding

PLACES = "abcde"


def unlike_fleet(seed, jobs=3, battery=None):
    """A ring of wide lanes with narrow short cuts, and a quick, a slow and a wide robot."""
    rng = random.Random(seed)
    locations = {name: {"x": rng.randint(0, 30), "y": rng.randint(0, 30)} for name in PLACES}
    locations["a"]["charger"] = 500
    ring = list(itertools.pairwise(PLACES + "a"))
    lanes = [{"from": a, "to": b} for a, b in ring]
    lanes += [{"from": a, "to": b, "tags": ["narrow"]} for a, b in ("ac", "bd", "ce")]
    kinds = rng.sample([{}, {"speed": 0.2}, {"avoids": ["narrow"]}, {"speed": 0.4, "avoids": ["narrow"]}], 2)
    robots = [
        {"name": f"r{n}", "start": rng.choice(PLACES), "battery": battery, **kind} for n, kind in enumerate(kinds)
    ]
    stops = [[{"location": place, "duration": 5} for place in rng.sample(PLACES, 2)] for _ in range(jobs)]
    listed = [{"id": f"j{n}", "fetch": [fetch], "deliver": [deliver]} for n, (fetch, deliver) in enumerate(stops)]
    site = {"locations": locations, "lanes": lanes}
    return Scenario.model_validate({"site": site, "robots": robots, "jobs": listed}).problem()


@pytest.mark.parametrize("seed", range(4))
def test_the_solvers_agree_on_the_shortest_plan(seed):
    problem = unlike_fleet(seed)
    plans = [solve(problem, solver) for solver in ("exact", "complete", "forward")]
    plans.append(solve(problem, iterations=2000))
    assert [violations(problem, plan) for plan in plans] == [[]] * len(plans)
    assert [plan.makespan for plan in plans] == pytest.approx([plans[1].makespan] * len(plans), abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_slow_robot_charges_for_its_own_driving_time(seed):
    problem = unlike_fleet(seed, jobs=8, battery={"capacity": 15, "driving": 60, "charge": 0.2})
    plan = solve(problem, iterations=500)
    assert any(action.type == "charge" for action in plan.actions)
    assert violations(problem, plan) == []


def test_a_job_behind_a_narrow_lane_goes_to_the_robot_that_fits():
    site = {
        "locations": {"hall": {"x": 0, "y": 0}, "archive": {"x": 5, "y": 0}, "yard": {"x": -90, "y": 0}},
        "lanes": [{"from": "hall", "to": "archive", "tags": ["narrow"]}, {"from": "hall", "to": "yard"}],
    }
    robots = [{"name": "wide", "start": "hall", "avoids": ["narrow"]}, {"name": "slim", "start": "yard"}]
    jobs = [{"id": "files", "deliver": [{"location": "archive", "duration": 1}]}]
    problem = Scenario.model_validate({"site": site, "robots": robots, "jobs": jobs}).problem()
    assert {action.robot for action in solve(problem, iterations=100).actions} == {"slim"}


def test_the_pddl_export_refuses_a_robot_with_its_own_times():
    problem = unlike_fleet(0)
    slow = problem.robots[0].model_copy(update={"speed": 0.1})
    with pytest.raises(InputError, match="r0 has travel times of its own"):
        Encoding(Scenario(site=problem.site, robots=(slow,), jobs=problem.jobs).problem())
