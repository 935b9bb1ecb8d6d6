"""A whole fleet charges through Nav2's docking server, on Nav2's loopback simulator."""

import json

import pytest
from docking_server import TWO_PLACES, docking_server
from simulated_fleet import PATIENCE, LaunchedFleet, needs_stack

pytestmark = [pytest.mark.nav2, needs_stack(gazebo=False), pytest.mark.timeout(2 * PATIENCE)]

BASE = {"startup_timeout": 600}
BATTERY = {"capacity": 600, "charge": 0.5, "idle": 20}
NOTE = {"note": {"deliver": [{"duration": 1}]}}


def is_charging(robot):
    return robot.battery and robot.battery.power > 0


@pytest.mark.parametrize("more", [{}, {"traffic": {"clearance": 0.6}}], ids=["taking turns", "under traffic control"])
def test_an_idle_robot_docks_to_charge_and_undocks_for_an_order(tmp_path, ros_env, more):
    robot = {"name": "rover", "start": "hall", "parking": "charger", "battery": BATTERY, "base": BASE}
    scenario = {"site": TWO_PLACES, "robots": [robot], "products": NOTE, **more}
    with docking_server(tmp_path) as log, LaunchedFleet(tmp_path, scenario, sim="loopback") as fleet:
        docked = fleet.wait_for_robot("rover", is_charging, "to charge")
        assert (docked.place, docked.between, docked.battery.plugged_in) == ("charger", False, True)
        assert "Robot is charging" in log.read_text()
        fleet.deliver(fleet.order("note", "hall"))
        assert "Robot has undocked" in log.read_text()


def test_an_open_rmf_dock_name_is_not_sent_to_the_docking_server(tmp_path, ros_env):
    vertices = [
        [0, 0, {"name": "pantry", "dock_name": "pantry"}],
        [1.5, 0, {"name": "bay", "is_charger": True, "dock_name": "bay"}],
    ]
    graph = {"levels": {"L1": {"vertices": vertices, "lanes": [[0, 1, {"dock_name": "bay"}], [1, 0, {}]]}}}
    (tmp_path / "nav.yaml").write_text(json.dumps(graph))
    robot = {"name": "rover", "start": "pantry", "parking": "bay", "battery": BATTERY, "base": BASE}
    scenario = {"site": {"map": "nav.yaml"}, "robots": [robot], "products": NOTE}
    with docking_server(tmp_path) as log, LaunchedFleet(tmp_path, scenario, sim="loopback") as fleet:
        assert fleet.wait_for_robot("rover", is_charging, "to charge").place == "bay"
        fleet.deliver(fleet.order("note", "pantry"))
    assert "Activating docking_server" in log.read_text()
    assert "Attempting to" not in log.read_text()
