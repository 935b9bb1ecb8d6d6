"""The parts of the experiments that could bend a figure."""

import dataclasses

import pytest

from mws_core import InputError
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_sim.experiments.job_shop import job_shop_problem, solve_as_job_shop
from mws_sim.experiments.sweep import Entrant, Mean, summarise, sweep
from mws_sim.generators.floors import problem_with_nodes

COMPLETE = Entrant("complete", lambda problem: solve(problem, "complete"))


def test_the_interval_is_students():
    assert Mean.of([1, 2, 3]) == pytest.approx((2, 4.303 / 3**0.5), abs=1e-3)


def test_a_solver_that_fails_one_problem_has_no_point_from_that_size_on():
    def picky(problem):
        if problem.jobs == problem_with_nodes(6, 1).jobs:
            raise InputError("too hard")
        return solve(problem, "local")

    told = []
    points = summarise(list(sweep([COMPLETE, Entrant("picky", picky)], problem_with_nodes, [4, 6, 8], 2, told.append)))
    assert [point.nodes for point in points if point.solver == "picky"] == [4]
    assert [(point.proven, point.ratio.value) for point in points if point.solver == "complete"] == [(2, 1)] * 3
    assert "6 nodes: picky drops out: too hard" in told


def test_an_invalid_plan_ends_the_experiment():
    cheat = Entrant("cheat", lambda problem: dataclasses.replace(COMPLETE.run(problem), makespan=1))
    with pytest.raises(RuntimeError, match="cheat gave an invalid plan"):
        list(sweep([cheat], problem_with_nodes, [4], 1, print))


@pytest.mark.parametrize("seed", range(3))
def test_the_job_shop_solver_gives_valid_plans_where_travel_depends_on_the_destination(seed):
    problem = job_shop_problem(12, seed)
    assert all(len(set(column) - {0}) == 1 for column in zip(*problem.site.travel_times, strict=True))
    plan = solve_as_job_shop(problem, time_limit=60)
    assert violations(problem, plan) == []
    assert plan.makespan >= solve(problem, "complete").makespan
