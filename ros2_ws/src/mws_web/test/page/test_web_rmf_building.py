"""A door and a lift behind Open-RMF's real messages, as the page shows them. The building itself is simulated."""

import contextlib
import json

import pytest
from web_browser import DESKTOP, button, expect, region

pytest.importorskip("rmf_door_msgs", reason="needs Open-RMF's rmf_door_msgs")
pytest.importorskip("rmf_lift_msgs", reason="needs Open-RMF's rmf_lift_msgs")

from rmf_door_msgs.msg import DoorMode
from rmf_lift_msgs.msg import LiftState

from mws_cli.testing import LiveFleet
from mws_traffic.passages.rmf_testing import SimulatedRmfBuilding

DRIVER = {"type": "rmf", "supervisor": False, "silent_after": 60, "timeout": 600}
SCENARIO = {
    "site": {
        "speed": 3,
        "locations": {
            "dock": {"x": 0, "y": 0, "level": "L1"},
            "lobby": {"x": 4, "y": 0, "level": "L1"},
            "bay": {"x": 4, "y": 3, "level": "L1", "refuge": True},
            "cabin_1": {"x": 7, "y": 0, "level": "L1", "lift": "lift", "waypoint": True},
            "cabin_2": {"x": 7, "y": 0, "level": "L2", "lift": "lift", "waypoint": True},
            "ward": {"x": 4, "y": 0, "level": "L2"},
        },
        "lanes": [
            {"from": "dock", "to": "lobby", "door": "door"},
            {"from": "lobby", "to": "bay"},
            {"from": "lobby", "to": "cabin_1"},
            {"from": "cabin_1", "to": "cabin_2", "lift": "lift", "time": 0.5},
            {"from": "cabin_2", "to": "ward"},
        ],
    },
    "robots": [{"name": "porter", "start": "dock"}],
    "products": {"parcel": {"deliver": [{"duration": 0.5}]}},
    "traffic": {"door_driver": DRIVER, "lift_driver": DRIVER},
}


@pytest.fixture(scope="module")
def building(module_ros_env):
    with contextlib.closing(SimulatedRmfBuilding()) as building:
        yield building


@pytest.fixture(scope="module")
def web_fleet(building, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rmf")
    (path := folder / "scenario.json").write_text(json.dumps(SCENARIO))
    with LiveFleet(folder, path, "--lost-after", 60, web=True, patience=240) as fleet:
        fleet.page = fleet.url
        yield fleet


def test_an_order_waits_for_an_offline_door_and_then_passes_it_and_rides(visit, web_fleet, building):
    page = visit(DESKTOP)
    building.door.current_mode.value = DoorMode.MODE_OFFLINE
    expect(region(page, "Needs attention")).to_contain_text("The door door is offline")
    expect(page.locator(".door.closed title")).to_have_text("Door: is offline")
    job = web_fleet.order("parcel", "ward")
    expect(region(page, "Jobs")).to_contain_text("the door door is offline")
    building.lift.available_floors = ["L2"]  # so that it does not come yet
    building.door.current_mode.value = DoorMode.MODE_CLOSED
    expect(page.locator(".lift.called title")).to_have_text("Lift: called to L1 by porter")
    building.lift.available_floors = ["L1", "L2"]
    web_fleet.wait_for_state(job, "delivered")
    web_fleet.wait(lambda: web_fleet.robot("porter").place == "dock" and building.is_free, "all to be released")
    assert building.history[0] == "door opens"
    assert [what for what in building.history if "lift" in what][:2] == ["lift opens at L1", "lift opens at L2"]


def test_a_robot_leaves_a_lift_that_opens_in_fire_mode_and_goes_on_after_the_alarm(
    visit, web_fleet, building, tmp_path
):
    page = visit(DESKTOP)
    lift = building.lift
    lift.available_floors = ["L1"]  # so that the robot waits inside
    job = web_fleet.order("parcel", "ward")
    expect(page.locator(".lift.called title")).to_have_text("Lift: called to L2 by porter")
    web_fleet.wait(lambda: lift.destination_floor == "L2" and lift.door_state == LiftState.DOOR_CLOSED, "the ride")
    lift.current_mode = LiftState.MODE_FIRE
    button(page, "Alarm").click()
    button(page, "Raise alarm").click()
    expect(region(page, "Needs attention")).to_contain_text("The lift lift is in fire mode")
    assert web_fleet.robot("porter").place == "cabin_1"
    page.screenshot(path=tmp_path / "fire.png")

    lift.destination_floor = "L1"
    expect(region(page, "Robots")).to_contain_text("Clear, at bay on L1")
    web_fleet.wait(lambda: not lift.session_id, "the end of the session")

    lift.available_floors = ["L1", "L2"]
    lift.current_mode = LiftState.MODE_AGV
    button(page, "End alarm").click()
    button(page.get_by_role("dialog"), "End alarm").click()
    web_fleet.wait_for_state(job, "delivered")
