"""Nav2 itself, through a door and up a lift that Open-RMF's own supervisors look after."""

import contextlib

import pytest
from simulated_fleet import PATIENCE, LaunchedFleet, needs_stack

pytestmark = [pytest.mark.nav2, needs_stack(gazebo=False), pytest.mark.timeout(2 * PATIENCE)]

# Each level's map has its own frame.
LOCATIONS = {
    "dock": {"x": 0, "y": 0, "level": "L1"},
    "hall": {"x": 1.5, "y": 0, "level": "L1"},
    "cabin_1": {"x": 3, "y": 0, "level": "L1", "lift": "lift", "waypoint": True},
    "cabin_2": {"x": 20, "y": 0, "level": "L2", "lift": "lift", "waypoint": True},
    "ward": {"x": 21.5, "y": 0, "level": "L2"},
}
LANES = [
    {"from": "dock", "to": "hall", "door": "door"},
    {"from": "hall", "to": "cabin_1"},
    {"from": "cabin_1", "to": "cabin_2", "lift": "lift", "time": 10},
    {"from": "cabin_2", "to": "ward"},
]
BASE = {"startup_timeout": 600, "stall_timeout": 300, "maps": {"L1": "map_L1.yaml", "L2": "map_L2.yaml"}}
DRIVER = {"type": "rmf", "silent_after": 60, "timeout": 600}
SCENARIO = {
    "traffic": {"door_driver": DRIVER, "lift_driver": DRIVER},
    "site": {"locations": LOCATIONS, "lanes": LANES},
    "robots": [{"name": "porter", "start": "dock", "base": BASE}],
    "products": {"parcel": {"deliver": [{"duration": 2}]}},
}


def test_a_delivery_through_a_door_and_up_a_lift(tmp_path, ros_env):
    rmf = pytest.importorskip("mws_traffic.passages.rmf_testing", reason="needs rmf_door_msgs and rmf_lift_msgs")
    if not rmf.supervisor_programs():
        pytest.skip("needs Open-RMF's rmf_fleet_adapter")
    with (
        contextlib.closing(rmf.SimulatedRmfBuilding()) as building,
        rmf.running_supervisors(),
        LaunchedFleet(tmp_path, SCENARIO, sim="loopback") as fleet,
    ):
        fleet.deliver(fleet.order("parcel", "ward"))
        assert fleet.robot("porter").x > 20.5
        lift = [event for event in building.history if "lift" in event]
        assert building.history[0] == "door opens"
        assert "door closes" in building.history
        assert lift[:2] == ["lift opens at L1", "lift opens at L2"]
        fleet.wait_until_parked("porter", "dock")
        assert abs(fleet.robot("porter").x) < 0.6
        fleet.wait(lambda: building.is_free, "the door and the lift to be released")
