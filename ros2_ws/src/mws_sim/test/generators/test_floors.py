"""The generated floors and problems."""

import networkx as nx
import pytest

from mws_core.rules.admission import check_job
from mws_sim.generators.floors import FLOORS, fleet_problem, floor, problem_with_nodes, rooms
from mws_sim.generators.mixed import mixed_problem


@pytest.mark.parametrize("number", range(FLOORS))
def test_offices_have_loops_and_hotels_have_dead_ends(number):
    site = floor(number)
    lanes = site.graph.to_undirected()
    assert nx.is_connected(lanes)
    assert nx.is_tree(lanes) == bool(number % 2)
    assert len(rooms(site)) >= 12


def test_a_problem_has_the_nodes_asked_for():
    for nodes in range(3, 41):
        problem = problem_with_nodes(nodes, seed=nodes)
        durations = [step.duration for job in problem.jobs for step in job.steps.values()]
        assert len(durations) == nodes
        assert 1 <= min(durations) <= max(durations) <= 100


def test_a_seed_repeats_and_another_differs():
    assert fleet_problem(3, 9, seed=1).jobs == fleet_problem(3, 9, seed=1).jobs
    assert fleet_problem(3, 9, seed=1).jobs != fleet_problem(3, 9, seed=7).jobs


def test_mixed_problems_are_admissible_and_some_are_in_mid_work():
    problems = [mixed_problem(seed, mid_work=True) for seed in range(50)]
    for problem in problems:
        for job in problem.jobs:
            check_job(job, problem.site, problem.robots)
    states = [state for problem in problems for state in problem.states.values()]
    assert any(state.machine_free for state in states)
    assert any(len(state.on_board) > 1 for state in states)
