"""Batteries, stock, leftovers and learnt times of a real fleet, as people see them. The test measures its battery."""

import json
import subprocess
import sys

import httpx
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")

SCENARIO = {
    "site": {
        "locations": {
            "dock": {"x": 0, "y": 0, "charger": 600},
            "pantry": {"x": 4, "y": 0, "refills": {"cups": 20}},
            "ward": {"x": 8, "y": 0},
        },
        "lanes": [{"from": "dock", "to": "pantry"}, {"from": "pantry", "to": "ward"}],
    },
    "robots": [
        {
            "name": "cart",
            "start": "dock",
            "parking": "dock",
            "machines": ["oven"],
            "slots": {"oven": 1},
            "stock": {"cups": 6, "towels": 10},
            "battery": {"capacity": 50_000, "idle": 10, "driving": 40, "machines": {"oven": 1000}},
        }
    ],
    "products": {
        "towels": {"deliver": [{"duration": 1, "uses": {"towels": 2}}]},
        "roast": {"process": [{"item": "roast", "machine": "oven", "duration": 50_000}], "deliver": [{"duration": 1}]},
        "toast": {
            "process": [{"item": "toast", "machine": "oven", "duration": 20, "fresh_for": 5000}],
            "deliver": [{"duration": 1, "not_before": 5}],
        },
    },
}


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    folder = tmp_path_factory.mktemp("batteries")
    (folder / "fleet.json").write_text(json.dumps(SCENARIO))
    arguments = folder / "fleet.json", "--time-scale", 10, "--lost-after", 20
    with LiveFleet(folder, *arguments, web=True, patience=300) as fleet:
        fleet.page = fleet.url
        yield fleet


def mws(*arguments):
    command = [sys.executable, "-m", "mws_cli.cli", *arguments]
    return " ".join(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def leave_a_roast(fleet):
    roast = fleet.order("roast", "ward")
    fleet.wait_for_event(f"starts making roast for {roast}")
    fleet.client.cancel(roast)
    fleet.wait(lambda: fleet.robot("cart").leftovers, "the leftovers")
    return roast


def test_the_measured_charge_leftovers_and_learnt_times_reach_the_commands_and_metrics(web_fleet):
    from rclpy.qos import qos_profile_sensor_data
    from sensor_msgs.msg import BatteryState

    fleet = web_fleet

    def battery():
        return (robot := fleet.robot("cart")) and robot.battery

    def is_measured():
        publisher.publish(BatteryState(percentage=0.95))
        return abs(battery().charge - 0.95) < 1e-3 and not battery().simulated

    assert fleet.wait(battery).simulated
    publisher = fleet.client.node.create_publisher(BatteryState, "/cart/battery_state", qos_profile_sensor_data)
    fleet.wait(is_measured, "the measured charge")
    roast = leave_a_roast(fleet)
    toast = fleet.order("toast", "ward")
    fleet.wait_for_event("the oven of cart is full")
    fleet.wait(lambda: battery().trouble, "the silent sensor")
    shown = mws("status")
    assert f"{roast} left roast" in shown
    assert "about 9" in shown
    wanted = 'mws_leftovers{robot="cart"} 1.0', 'mws_battery_measured{robot="cart"} 0.0'
    fleet.wait(lambda: all(line in httpx.get(f"{fleet.page}/metrics", timeout=60).text for line in wanted), "metrics")

    assert "is cleared" in mws("clear", "cart")
    fleet.wait_for_state(toast, "delivered")
    assert fleet.job(toast).job.process[0].fresh_for == 5000
    fleet.wait(lambda: any(time.kind == "deliver" for time in fleet.client.learnt_times()), "a timing")
    assert "deliver ward 1" in mws("learnt")
    assert "forgot" in fleet.client.reset_learnt("ward")
    assert "forgotten" in fleet.client.reset_drain("cart")


def test_the_page_shows_the_battery_and_clears_leftovers(visit, web_fleet, tmp_path):
    from web_browser import DESKTOP, button, expect, region

    leave_a_roast(web_fleet)
    page = visit(DESKTOP, "#/fleet")
    robots = region(page, "Robots")
    expect(robots).to_contain_text("roast (left over)")
    expect(robots).to_contain_text("taken")
    expect(robots.locator(".battery").first).to_contain_text("%")
    page.screenshot(path=tmp_path / "batteries.png")
    button(page, "They are out").click()
    expect(robots).to_contain_text("Nothing on board")


def test_a_count_of_stock_is_shown_and_corrected_everywhere(visit, web_fleet, tmp_path):
    from web_browser import DESKTOP, PHONE, button, expect, region

    fleet = web_fleet
    fleet.wait_for_state(fleet.order("towels", "ward"), "delivered")
    page = visit(DESKTOP, "#/fleet")
    button(page, "8 of 10").click()
    page.get_by_label("It really has").fill("1")
    page.screenshot(path=tmp_path / "count.png")
    button(page, "Correct the count").click()
    expect(region(page, "Needs attention")).to_contain_text("cart is low on towels")
    assert "towels 1/10" in mws("status")
    assert 'mws_stock_left{robot="cart",stock="towels"} 1.0' in httpx.get(f"{fleet.page}/metrics", timeout=60).text

    def put(**body):
        return httpx.put(f"{fleet.page}/api/robots/cart/stock", json=body, timeout=60)

    assert "from 0 to 6 of cups" in put(stock="cups", left=7).text
    assert put(stock="cup", left=1).status_code == 404
    assert put(stock="cups", left=0).status_code == 200
    fleet.wait_for_event("cart has refilled its cups")
    page.screenshot(path=tmp_path / "stock.png")
    page.set_viewport_size(PHONE)
    page.screenshot(path=tmp_path / "stock-phone.png", full_page=True)
    assert "cart has 10 of 10 towels" in mws("stock", "cart", "towels", "full")
    expect(region(page, "Robots")).to_contain_text("10 of 10")


def test_a_charge_after_the_last_step_is_no_work_in_hand(visit):
    from web_browser import DESKTOP

    work_in_hand = """async (bars) => {
      const { store } = await import("./static/js/store.js");
      const { outlook } = await import("./static/js/operate/outlook.js");
      store.entries.set("plan/cart", bars);
      return outlook(0).inHand;
    }"""
    tea, charge = ["deliver", 50, 10, "tea", 0, "ward"], ["charge", 70, 600, "", 0, "dock"]
    page = visit(DESKTOP, "#/order")
    assert page.evaluate(work_in_hand, [tea, charge]) == 60
    assert page.evaluate(work_in_hand, [tea, charge, ["deliver", 680, 10, "soup", 0, "ward"]]) == 690
