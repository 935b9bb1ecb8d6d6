"""A whole fleet charges through Nav2's docking server, on Nav2's loopback simulator."""

import pytest
from docking_server import TWO_PLACES, docking_server
from simulated_fleet import PATIENCE, LaunchedFleet, needs_stack

pytestmark = [pytest.mark.nav2, needs_stack(gazebo=False), pytest.mark.timeout(2 * PATIENCE)]


@pytest.mark.parametrize("more", [{}, {"traffic": {"clearance": 0.6}}], ids=["taking turns", "under traffic control"])
def test_an_idle_robot_docks_to_charge_and_undocks_for_an_order(tmp_path, ros_env, more):
    robot = {"name": "rover", "start": "hall", "parking": "charger", "base": {"startup_timeout": 600}}
    robot["battery"] = {"capacity": 600, "charge": 0.5, "idle": 20}
    scenario = {"site": TWO_PLACES, "robots": [robot], "products": {"note": {"deliver": [{"duration": 1}]}}, **more}
    with docking_server(tmp_path) as log, LaunchedFleet(tmp_path, scenario, sim="loopback") as fleet:
        docked = fleet.wait_for_robot("rover", lambda r: r.battery and r.battery.power > 0, "to charge")
        assert (docked.place, docked.between, docked.battery.plugged_in) == ("charger", False, True)
        assert "Robot is charging" in log.read_text()
        fleet.deliver(fleet.order("note", "hall"))
        assert "Robot has undocked" in log.read_text()
