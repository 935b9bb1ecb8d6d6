"""The readers of the public instances, on which the planner's figures rest."""

import pytest

from benchmarks.routing_instances import read_pickups, read_tours
from mws_planner import solve


def test_a_pickups_partner_is_a_row_even_where_a_stop_has_the_depots_id(tmp_path):
    path = tmp_path / "line.txt"
    path.write_text("5\n1 0 0\n2 30 0 0 3\n1 10 0 1 2\n3 20 0 0 5\n4 40 0 1 4\n-999\n")
    problem = read_pickups(path, robots=1)
    places = problem.site.locations
    trips = [(places[job.fetch[0].location].x, places[job.deliver[0].location].x) for job in problem.jobs]
    assert trips == [(30, 10), (20, 40)]
    assert solve(problem, "complete").makespan == 80


def test_tours_whose_ids_repeat_are_refused(tmp_path):
    path = tmp_path / "twice.txt"
    path.write_text("twice EUC_2D 3 1\n1 0 0\n2 5 0\n1 9 0\n")
    with pytest.raises(ValueError, match="same id"):
        read_tours(path, robots=1)
