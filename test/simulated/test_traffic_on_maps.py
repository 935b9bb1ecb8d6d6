"""What `mws init` writes for each kind of map runs under traffic control."""

import itertools

import pytest

import check_tracks
from mws_core import load_scenario
from mws_core.authoring.starter import starter
from mws_sim import demand, run
from mws_traffic.conditions import traffic_warnings


@pytest.mark.parametrize("name", ["office_nav.yaml", "turtlebot4_graph.geojson", "depot.yaml"])
def test_three_robots_deliver_and_keep_apart(shared, tmp_path, name):
    path = tmp_path / "fleet.yaml"
    path.write_text(starter(tmp_path, shared / "maps" / name, robots=3).text)
    scenario = load_scenario(path)
    assert traffic_warnings(scenario) == []
    outcome = run.simulate(scenario, demand.random_orders(scenario, 120, 0.05, seed=0))
    assert not outcome.undelivered
    assert sum(len(track) > 2 for track in outcome.tracks.values()) > 1
    for one, other in itertools.combinations(outcome.tracks.values(), 2):
        assert check_tracks.closest_approach(one, other)[0] >= scenario.traffic.clearance - 1e-3
