"""What holds of `auto` on any problem, tried on seeded ones with every feature."""

import dataclasses
import random

import pytest

from mws_core import Plan, Problem
from mws_core.verify.validate import violations
from mws_planner import lower_bound, objective, solve
from mws_planner.paper.incumbent import rounded
from mws_planner.search.bounds.relaxation import bounds
from mws_planner.search.tables.encoding import Encoding
from mws_planner.task_graph import TaskGraph
from mws_sim.generators.floors import fleet_problem
from mws_sim.generators.mixed import mixed_problem

SEEDS = range(150)


def problem_of(seed: int) -> Problem:
    return mixed_problem(seed, robots=1 + seed % 6, jobs=seed % 13, mid_work=seed % 5 < 3)


def costs(problem: Problem, plan: Plan):
    return rounded(objective(problem, plan))


def orders(plan: Plan, without: str = "") -> dict[tuple[str, str], list[tuple[str, str, int]]]:
    """The steps on each robot's base and machines."""
    found: dict[tuple[str, str], list[tuple[str, str, int]]] = {}
    for action in plan.actions:
        if action.type != "move" and action.job != without:
            found.setdefault((action.robot, action.machine), []).append((action.job, *action.step))
    return found


@pytest.mark.parametrize("iterations", [0, 150])
def test_plans_are_valid_and_timed_as_the_task_graph_times_them(iterations):
    for seed in SEEDS:
        problem = problem_of(seed)
        reports = []
        plan = solve(problem, iterations=iterations, seed=seed, workers=1, progress=reports.append)
        assert violations(problem, plan) == [], seed
        graph = TaskGraph.of_plan(problem, plan)
        assert plan.makespan == graph.makespan, seed
        assert objective(problem, plan) == pytest.approx(graph.objective), seed
        assert costs(problem, plan)[:2] <= (round(reports[-1].lateness, 6), reports[-1].makespan), seed


def test_small_problems_get_the_optimum_of_the_whole_objective_and_no_bound_exceeds_it():
    for seed in range(60):
        problem = mixed_problem(seed, robots=1 + seed % 2, jobs=2 + seed % 4 // 2, mid_work=seed % 3 == 0)
        best = costs(problem, solve(problem, "complete"))
        assert costs(problem, solve(problem, iterations=3000, workers=1)) == best, seed
        assert bounds(Encoding(problem)).lateness <= best.lateness + 1e-6, seed
        jobs = tuple(job.model_copy(update={"deadline": None, "priority": 1}) for job in problem.jobs)
        unhurried = dataclasses.replace(problem, jobs=jobs)
        shortest = best.makespan if jobs == problem.jobs else solve(unhurried, "complete").makespan
        assert lower_bound(problem) <= shortest, seed


def test_robots_whose_offers_for_a_job_tie_do_not_mix_their_insertions_up():
    # Short routes on one floor often cost the same but for rounding.
    for seed in range(40, 100):
        problem = fleet_problem(2, 3 + seed // 2 % 3, seed // 6)
        assert violations(problem, solve(problem, iterations=1500, workers=1, seed=seed)) == [], seed


def test_no_bound_exceeds_a_plan():
    for seed in SEEDS:
        problem = problem_of(seed)
        assert lower_bound(problem) <= solve(problem, iterations=100, workers=1).makespan + 1e-9, seed


@pytest.mark.parametrize("workers", [1, 3])
def test_a_seed_and_an_iteration_limit_repeat_exactly(workers):
    for problem in [fleet_problem(4, 30, 1), *map(problem_of, range(5, 13))]:
        first, second = (solve(problem, iterations=400, seed=7, workers=workers) for _ in range(2))
        assert first.actions == second.actions


def test_another_seed_searches_elsewhere():
    problem = fleet_problem(4, 30, 1)
    assert solve(problem, iterations=200, seed=1).actions != solve(problem, iterations=200, seed=2).actions


def test_retiming_keeps_every_order_and_a_search_never_loses_to_it():
    for seed in SEEDS:
        problem = problem_of(seed)
        plan = solve(problem, iterations=60, workers=1)
        retimed = solve(problem, iterations=0, initial=plan)
        assert orders(retimed) == orders(plan), seed
        searched = solve(problem, iterations=20, initial=plan, seed=1, workers=1)
        assert costs(problem, searched) <= costs(problem, retimed) <= costs(problem, plan), seed


def test_a_new_job_is_inserted_without_disturbing_the_others():
    for seed in SEEDS:
        problem = problem_of(seed)
        if problem.jobs:
            plan = solve(dataclasses.replace(problem, jobs=problem.jobs[1:]), iterations=60, workers=1)
            grown = solve(problem, iterations=0, initial=plan)
            assert violations(problem, grown) == [], seed
            if not any(problem.jobs[0].id in state.on_board for state in problem.states.values()):
                assert orders(grown, without=problem.jobs[0].id) == orders(plan), seed


def test_any_initial_plan_is_repaired():
    for seed in SEEDS:
        problem, rng = problem_of(seed), random.Random(seed)
        idle = solve(dataclasses.replace(problem, states={}), iterations=20, workers=1)
        stranger = solve(problem_of(seed + 1), iterations=0)
        jumbled = Plan(0, tuple(rng.choices(idle.actions, k=len(idle.actions))))
        for initial in (idle, stranger, jumbled, Plan(0, idle.actions[::-1]), Plan(0, idle.actions * 2)):
            assert violations(problem, solve(problem, iterations=0, initial=initial)) == [], seed
