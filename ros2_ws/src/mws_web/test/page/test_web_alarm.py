"""The alarm, closed doors and lifts, and a charger's fault, through the page of a real fleet."""

import json
import subprocess

import httpx
import pytest
from web_browser import DESKTOP, PHONE, assert_accessible, button, choose, expect, region

pytest.importorskip("rclpy", reason="needs ROS 2")

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Bool

from mws_cli.testing import MWS, LiveFleet
from mws_ros.timers import steady_timer

SITE = {
    "locations": {
        "dock": {"x": 0, "y": 4, "level": "L1"},
        "socket": {"x": -4, "y": 0, "level": "L1", "charger": 600},
        "hall": {"x": 0, "y": 0, "level": "L1"},
        "bay": {"x": 0, "y": -4, "level": "L1", "refuge": True},
        "lobby": {"x": 6, "y": 0, "level": "L1"},
        "cabin_1": {"x": 9, "y": 0, "level": "L1", "lift": "main", "waypoint": True},
        "cabin_2": {"x": 9, "y": 0, "level": "L2", "lift": "main", "waypoint": True},
        "ward": {"x": 6, "y": 0, "level": "L2"},
    },
    "lanes": [
        *({"from": "hall", "to": place} for place in ("dock", "socket", "bay")),
        {"from": "hall", "to": "lobby", "door": "fire_door"},
        {"from": "lobby", "to": "cabin_1"},
        {"from": "cabin_1", "to": "cabin_2", "lift": "main", "time": 5},
        {"from": "cabin_2", "to": "ward"},
    ],
}


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    folder = tmp_path_factory.mktemp("alarm")
    scenario = {
        "site": SITE,
        "robots": [{"name": "cart", "start": "dock", "battery": {"capacity": 200, "idle": 0.01, "driving": 0.01}}],
        "products": {"parcel": {"deliver": [{"duration": 1}]}},
        "traffic": {"clearance": 0.6},
        "alarm": {"contact": 17, "pins": "mock", "mock_folder": str(folder / "pins")},
    }
    (path := folder / "scenario.json").write_text(json.dumps(scenario))
    with LiveFleet(folder, path, "--time-scale", 20, "--lost-after", 60, web=True, patience=240) as fleet:
        fleet.page = fleet.url
        fleet.scenario_file = path
        fleet.pin = folder / "pins" / "GPIO17"
        yield fleet


def mws(*arguments):
    done = subprocess.run([*MWS, *arguments], capture_output=True, text=True, check=False)
    return done.returncode, " ".join((done.stderr if done.returncode else done.stdout).split())


def put(fleet, path, **body):
    return httpx.put(f"{fleet.page}/api/{path}", json=body, timeout=60)


def sources(fleet):
    return httpx.get(f"{fleet.page}/api/fleet", timeout=60).json()["alarm_sources"]


def test_an_operator_raises_and_ends_the_alarm_and_a_customer_is_told(visit, web_fleet, guarded):
    desk = visit(DESKTOP)
    guest = visit(PHONE, f"#token={guarded.tokens['east']}", url=guarded.url)
    button(desk, "Alarm").dblclick()
    expect(desk.get_by_role("dialog")).to_contain_text("It does not sound the building's alarm")
    assert sources(web_fleet) == []
    button(desk, "Raise alarm").click()
    expect(desk.locator(".banner")).to_contain_text("The alarm is on. Raised by an operator.")
    expect(region(desk, "Robots")).to_contain_text("Clear, at bay on L1")

    expect(guest.locator(".banner")).to_contain_text("The alarm is on. Follow the building's instructions")
    expect(button(guest, "End alarm")).to_have_count(0)
    choose(guest, "Parcel", "Lobby")
    button(guest, "Place order").click()
    expect(guest.locator("form .error")).to_contain_text("The alarm is on, so no orders are taken")
    as_guest = {"Authorization": f"Bearer {guarded.tokens['east']}"}
    assert httpx.put(f"{guarded.url}/api/fleet/alarm", json={"alarm": False}, headers=as_guest).status_code == 403
    assert_accessible(desk)

    button(desk.locator(".banner"), "End alarm").click()
    button(desk.get_by_role("dialog"), "End alarm").click()
    expect(guest.locator(".banner")).to_have_count(0)
    desk.close()  # or it would draw the whole drive
    button(guest, "Place order").click()
    expect(guest.get_by_role("heading", level=1)).to_have_text("Delivered")


def test_the_alarm_stays_on_until_the_pin_and_open_rmf_have_both_said_that_it_is_over(visit, web_fleet):
    fleet = web_fleet
    fleet.wait(lambda: fleet.robot("cart").place == "dock" and not fleet.robot("cart").goal, "the robot to park")
    trigger = fleet.client.node.create_publisher(Bool, "/fire_alarm_trigger", 10)
    fleet.wait(trigger.get_subscription_count, "the queue to listen")
    fleet.client.set_paused("cart", True)
    fleet.client.rescue("cart", "lobby")
    fleet.wait(lambda: trigger.publish(Bool(data=True)) or sources(fleet) == ["rmf"], "Open-RMF's alarm")
    fleet.pin.write_text("1")
    fleet.wait(lambda: sources(fleet) == ["pin", "rmf"], "the pin's alarm")
    status, text = mws("alarm", "off")
    assert status == 2
    assert "the alarm stays on, as the alarm's input pin and Open-RMF's fire_alarm_trigger" in text
    page = visit(PHONE, "#/fleet")
    attention = region(page, "Needs attention")
    expect(attention).to_contain_text("It cannot get clear, and stands at lobby on L1: it is paused.")
    assert_accessible(page)
    button(attention, "Resume cart").click()
    expect(region(page, "Robots")).to_contain_text("Clear, at bay")

    fleet.pin.write_text("0")
    expect(page.locator(".banner")).to_contain_text("Raised by Open-RMF.")
    button(page, "End alarm").click()
    page.get_by_label("I have checked that it is over").check()
    button(page.get_by_role("dialog"), "End alarm").click()
    expect(page.locator(".banner")).to_have_count(0)


def test_a_door_and_a_lift_are_closed_from_the_map_and_the_command_line(visit, web_fleet):
    page = visit(DESKTOP)
    page.locator(".door .passage-target").click()
    button(page, "Close door").click()
    expect(page.locator(".door.closed title")).to_have_text("Fire door: closed to robots")
    assert mws("close-lift", "main") == (0, "the lift main is closed to robots")
    expect(page.locator(".lift.closed title")).to_have_text("Main: closed to robots")
    refusal = put(web_fleet, "fleet/passages", kind="lift", name="mian", closed=True)
    assert (refusal.status_code, refusal.json()["detail"]) == (404, 'there is no lift "mian"; did you mean "main"?')
    job = web_fleet.order("parcel", "ward")
    expect(region(page, "Jobs")).to_contain_text("o open way leads cart to ward")
    for name in ("Fire door", "Lift main"):
        chip = page.get_by_role("list", name="Closed doors and lifts").get_by_role("listitem").filter(has_text=name)
        button(chip, "Reopen").click()
        expect(chip).to_have_count(0)
    web_fleet.wait_for_state(job, "delivered")


def test_a_robot_that_is_sent_to_a_dead_charger_says_so(visit, web_fleet):
    fleet = web_fleet
    reading = BatteryState(percentage=0.95)
    sensor = fleet.client.node.create_publisher(BatteryState, "/cart/battery_state", qos_profile_sensor_data)
    steady_timer(fleet.client.node, 0.2, lambda: sensor.publish(reading))
    fleet.wait(lambda: not fleet.robot("cart").battery.simulated, "the measured charge")
    fleet.wait(lambda: fleet.robot("cart").place == "dock" and not fleet.robot("cart").goal, "the robot to park")
    page = visit(DESKTOP)
    page.locator(".robot .body").click()
    button(page, "Send to charge").click()
    expect(region(page, "Robots")).to_contain_text("Sent to charge")
    reading.percentage = 0.5
    attention = region(page, "Needs attention")
    expect(attention).to_contain_text("Check how cart is powered")
    expect(attention).to_contain_text("The charger at socket gave cart next to nothing")
    reading.percentage = 1.0
    expect(region(page, "Robots")).not_to_contain_text("Sent to charge")
