"""A running fleet, with a door and a lift behind Open-RMF's own supervisors."""

import contextlib
import json
import os
import signal

import pytest
from traffic_bench import site_of

from mws_cli.testing import LiveFleet

rmf = pytest.importorskip("mws_traffic.passages.rmf_testing", reason="needs rmf_door_msgs and rmf_lift_msgs")
pytestmark = pytest.mark.skipif(not rmf.supervisor_programs(), reason="needs Open-RMF's rmf_fleet_adapter")

PLACES = {
    "dock": {"x": 0, "y": 0, "level": "L1"},
    "hall": {"x": 2, "y": 0, "level": "L1"},
    "cabin_1": {"x": 4, "y": 0, "level": "L1", "lift": "lift", "waypoint": True},
    "cabin_2": {"x": 4, "y": 0, "level": "L2", "lift": "lift", "waypoint": True},
    "ward": {"x": 6, "y": 0, "level": "L2"},
}
LANES = [("dock hall", {"door": "door"}), "hall cabin_1", ("cabin_1 cabin_2", {"time": 1}), "cabin_2 ward"]
DRIVER = {"type": "rmf", "silent_after": 60, "timeout": 300}
SCENARIO = {
    "site": site_of(PLACES, LANES),
    "robots": [{"name": "porter", "start": "dock"}],
    "products": {"parcel": {"deliver": [{"duration": 1}]}},
    "traffic": {"door_driver": DRIVER, "lift_driver": DRIVER},
}


def test_the_traffic_node_is_killed_while_it_holds_the_lift(tmp_path, ros_env):
    (path := tmp_path / "scenario.json").write_text(json.dumps(SCENARIO))
    with (
        contextlib.closing(rmf.SimulatedRmfBuilding()) as building,
        rmf.running_supervisors(),
        LiveFleet(tmp_path, path, "--lost-after", 60, patience=400) as fleet,
    ):
        job = fleet.order("parcel", "ward")
        fleet.wait(lambda: building.lift.session_id == "mws/porter", "the lift to be called")
        os.kill(fleet.processes()["traffic"], signal.SIGKILL)
        fleet.wait_for_state(job, "delivered")
        fleet.wait(
            lambda: (fleet.robot("porter").place, fleet.robot("porter").between) == ("dock", False), "its return"
        )
        fleet.wait(lambda: building.is_free, "the door and the lift to be released")
    assert [event[-2:] for event in building.history if "lift" in event][:2] == ["L1", "L2"]
    assert building.history.count("door opens") == building.history.count("door closes") >= 2
