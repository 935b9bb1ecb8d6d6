"""The paper's three solvers, and the exact one."""

import dataclasses
import itertools
import math
import random

import pytest

from mws_core import Deliver, Fetch, InputError, Job, Lane, Location, Problem, Robot, Site
from mws_core.verify.validate import violations
from mws_planner import Options, lower_bound, objective, solve
from mws_planner.exact.solver import solve_alone
from mws_planner.paper.incumbent import rounded
from mws_planner.search.bounds.drive_table import DriveTable
from mws_planner.search.bounds.one_robot import OneRobotSearch
from mws_planner.supertree import Supertree
from mws_planner.task_graph import Route, TaskGraph
from mws_sim.generators.floors import fleet_problem, problem_with_nodes, random_job
from mws_sim.generators.mixed import mixed_problem

EXHAUSTIVE = ("complete", "forward", "exact")
SOLVERS = (*EXHAUSTIVE, "local")


def valid_costs(problem, plan):
    assert violations(problem, plan) == []
    return rounded(objective(problem, plan))


@pytest.mark.parametrize("seed", range(36))
def test_the_exhaustive_solvers_agree_and_nothing_beats_them(seed, monkeypatch):
    # On a busy machine the usual time might not settle every tie.
    monkeypatch.setattr("mws_planner.exact.solver.TIE_BREAK_TIME", 60)
    problem = mixed_problem(seed, robots=1 + seed % 2, jobs=3, mid_work=seed % 3 == 0)
    plans = [*(solve(problem, name, workers=1) for name in EXHAUSTIVE), solve_alone(problem, Options(workers=1))]
    best = valid_costs(problem, plans[0])
    assert [valid_costs(problem, plan) for plan in plans] == [best] * 4
    assert all(plan.optimal and plan.lower_bound == best.makespan for plan in plans)
    assert lower_bound(problem) <= best.makespan
    assert valid_costs(problem, solve(problem, "local", seed=seed)) >= best


@pytest.mark.parametrize("seed", range(4))
def test_complete_finds_what_measuring_every_task_graph_finds(seed):
    problem = problem_with_nodes(7, seed)
    tree, robot = Supertree(problem), problem.robots[0]
    stops = itertools.permutations(task for task in tree.all_tasks() if task.location)
    processes = itertools.permutations(task for task in tree.all_tasks() if task.machine)
    routes = (Route(robot, tuple(tree.jobs), s, {"machine": p}) for s, p in itertools.product(stops, processes))
    assert objective(problem, solve(problem, "complete")) == min(TaskGraph(tree, [route]).objective for route in routes)


def test_times_that_are_not_decimal_are_proven_too():
    rng = random.Random(0)
    locations = {f"room{i}": Location(x=rng.uniform(0, 30), y=rng.uniform(0, 30)) for i in range(6)}
    site = Site(locations=locations, lanes=tuple(Lane(source=a, target=b) for a, b in itertools.pairwise(locations)))
    jobs = tuple(random_job(f"job{i}", site, rng, fetches=1) for i in range(3))
    problem = Problem(site, (Robot(name="robot", start="room0", machines=("machine",)),), jobs)
    plan = solve_alone(problem, Options(workers=1))
    assert plan.optimal
    assert valid_costs(problem, plan).makespan == pytest.approx(solve(problem, "complete").makespan, abs=1e-3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_with_no_jobs_a_robot_only_drives_to_its_end(solver):
    site = problem_with_nodes(3, 0).site
    problem = Problem(site, (Robot(name="a", start="room0", end="room5"), Robot(name="b", start="room1")), ())
    plan = solve(problem, solver)
    assert valid_costs(problem, plan).makespan == site.travel("room0", "room5")


def one_way_problem(*jobs):
    lanes = (Lane(source="a", target="b", time=5, one_way=True), Lane(source="b", target="c", time=7, one_way=True))
    site = Site(locations={name: Location(x=0, y=0) for name in "abc"}, lanes=lanes)
    return Problem(site, (Robot(name="robot", start="a"),), jobs)


@pytest.mark.parametrize("solver", EXHAUSTIVE)
def test_one_way_lanes_force_an_order_or_leave_none(solver):
    problem = one_way_problem(*(Job(id=place, deliver=(Deliver(location=place, duration=1),)) for place in "cab"))
    assert valid_costs(problem, solve(problem, solver)).makespan == 15
    back = Job(id="back", fetch=(Fetch(location="c", duration=1),), deliver=(Deliver(location="b", duration=1),))
    with pytest.raises(InputError):
        solve(one_way_problem(back), solver)


@pytest.mark.parametrize(
    ("solver", "robots", "jobs", "cause"),
    [
        ("complete", 1, 10, "at most 18 nodes"),
        ("forward", 1, 10, "at most 18 nodes"),
        ("complete", 40, 3, "ways to share the jobs"),
        ("exact", 20, 200, "pairs of stops"),
    ],
)
def test_a_problem_too_large_is_refused_before_any_search(solver, robots, jobs, cause):
    reports = []
    with pytest.raises(InputError, match=f'{cause}.*"auto"'):
        solve(fleet_problem(robots, jobs, seed=0), solver, progress=reports.append)
    assert not reports


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_solver_that_is_stopped_returns_a_valid_plan_and_claims_no_proof(solver):
    problem = problem_with_nodes(18, 0)
    plan = solve(problem, solver, stop=lambda: True)
    assert plan.lower_bound < valid_costs(problem, plan).makespan < math.inf
    assert not plan.optimal


def test_local_repeats_with_a_seed_and_improves_with_more_graphs():
    problem = fleet_problem(2, 8, seed=0)
    reports = []
    few, again = (solve(problem, "local", seed=3) for _ in range(2))
    many = solve(problem, "local", seed=3, iterations=100, progress=reports.append)
    assert dataclasses.replace(few, solve_time=0) == dataclasses.replace(again, solve_time=0)
    assert many.makespan <= few.makespan < solve(problem, "local", seed=3, iterations=1).makespan
    assert reports[-1].makespan == many.makespan


@pytest.mark.parametrize("most_sets", [4, 10_000])
def test_the_one_robot_search_finds_the_optimum_and_a_narrow_one_a_true_bound(most_sets):
    for seed in range(40):
        problem = mixed_problem(seed, robots=1, jobs=3, mid_work=seed % 2)
        jobs = tuple(job.model_copy(update={"deadline": None, "priority": 1}) for job in problem.jobs)
        robot = problem.robots[0].model_copy(update={"capacity": None})
        tree = Supertree(dataclasses.replace(problem, robots=(robot,), jobs=jobs))
        if not any(task.location for task in tree.all_tasks()):
            continue
        optimum = solve(tree.problem, "complete").makespan
        table = DriveTable(tree, robot, optimum + 50, most_sets)
        assert table.fill(lambda: False)
        wide, narrow = (OneRobotSearch(tree, table, optimum + 50, width).run(lambda: False) for width in (10_000, 2))
        assert narrow.bound <= wide.bound == wide.graph.makespan == optimum, seed


def test_exact_proves_the_papers_largest_size():
    problem, gaps = problem_with_nodes(40, 0), [1.0]
    plan = solve(
        problem,
        "exact",
        time_limit=400,
        progress=lambda best: gaps.append(best.makespan - best.lower_bound),
        stop=lambda: gaps[-1] < 1e-3,
    )
    assert plan.optimal
    assert valid_costs(problem, plan).makespan == 2258
