"""The task graph and its critical path."""

import dataclasses
import itertools
import math
import random

import pytest

from benchmarks.data_folders import SCENARIOS
from mws_core import InputError, Plan, load_scenario
from mws_core.verify.validate import violations
from mws_planner import objective
from mws_planner.paper.incumbent import rounded
from mws_planner.paper.sampling import random_routes
from mws_planner.supertree import Supertree
from mws_planner.task_graph import TaskGraph
from mws_sim.generators.floors import problem_with_nodes
from mws_sim.generators.mixed import mixed_problem


def random_graph(problem, seed=0):
    tree = Supertree(problem)
    return TaskGraph(tree, random_routes(tree, random.Random(seed)))


def test_the_papers_own_plan_takes_610_s():
    problem = load_scenario(SCENARIOS / "three_lattes.yaml").problem()
    papers = Plan.from_json((SCENARIOS / "three_lattes.paper-plan.json").read_text())
    graph = TaskGraph.of_plan(problem, papers)
    assert graph.makespan == 610
    assert set(graph.plan().actions) == set(papers.actions)
    assert sum(action.duration for action in graph.critical_path()) == 610


@pytest.mark.parametrize("mid_work", [False, True])
def test_earliest_starts_are_a_valid_plan_with_the_graphs_costs(mid_work):
    for seed in range(150):
        problem = mixed_problem(seed, robots=2, jobs=6, mid_work=mid_work)
        graph = random_graph(problem, seed)
        plan = graph.plan()
        assert violations(problem, plan) == [], seed
        assert objective(problem, plan) == pytest.approx(graph.objective), seed
        assert rounded(TaskGraph.of_plan(problem, plan).objective) <= rounded(graph.objective), seed


def test_the_critical_path_has_no_slack_and_ends_at_the_makespan():
    for seed in range(20):
        graph = random_graph(problem_with_nodes(20, seed))
        path = graph.critical_path()
        assert (path[0].start, path[-1].end) == (0, graph.makespan)
        assert all(a.end == b.start for a, b in itertools.pairwise(path))


def test_orders_that_form_a_cycle_are_infeasible():
    graph = random_graph(problem_with_nodes(4, 0))
    route = graph.routes[0]
    backwards = TaskGraph(graph.tree, [dataclasses.replace(route, stops=route.stops[::-1])])
    assert backwards.makespan == math.inf
    with pytest.raises(InputError, match="cycle"):
        backwards.plan()


def test_a_plan_must_have_each_step_once():
    problem = problem_with_nodes(4, 0)
    actions = random_graph(problem).plan().actions
    with pytest.raises(InputError, match="lacks deliver 0 of job job0"):
        TaskGraph.of_plan(problem, Plan(0, actions[:-1]))
    with pytest.raises(InputError, match="no deliver 0 of job job0 to do"):
        TaskGraph.of_plan(problem, Plan(0, actions + actions[-1:]))
