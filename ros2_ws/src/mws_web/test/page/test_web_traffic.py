"""The operator's view of traffic control."""

import json
import os
import re
import signal

import httpx
import pytest
from web_browser import DESKTOP, button, expect, region

from mws_core import Job, Order

pytest.importorskip("rclpy", reason="needs ROS 2")

SPOTS = {"west": (0, 0), "east": (12, 0), "dock_1": (0, 3), "dock_2": (0, -3), "lab": (15, 0), "ward": (12, 3)}
LANES = [("west", "east"), ("west", "dock_1"), ("west", "dock_2"), ("east", "lab"), ("east", "ward")]
SPOTS |= {"corridor": (12, -6), "bend": (3, -9), "store": (12, -12)}
LANES += [("east", "corridor"), ("corridor", "store"), ("east", "bend"), ("bend", "store")]


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    """The waiter stands at a hand-over that nobody confirms, and the porter must pass it to get home."""
    from mws_cli.testing import LiveFleet

    scenario = {
        "traffic": {"clearance": 0.6},
        "site": {
            "locations": {name: {"x": x, "y": y} for name, (x, y) in SPOTS.items()},
            "lanes": [{"from": a, "to": b} for a, b in LANES],
        },
        "robots": [
            {"name": "waiter", "start": "dock_1", "handover": {"type": "confirm", "timeout": 1e6}},
            {"name": "porter", "start": "dock_2"},
        ],
        "jobs": [{"id": "tea", "robot": "waiter", "deliver": [{"location": "west", "duration": 1}]}],
    }
    folder = tmp_path_factory.mktemp("traffic")
    (folder / "fleet.json").write_text(json.dumps(scenario))
    with LiveFleet(folder, folder / "fleet.json", "--time-scale", 20, "--lost-after", 60, web=True) as fleet:
        fleet.page = fleet.url
        fleet.wait_for_event("starts delivering tea")
        fleet.client.rescue("porter", "lab")
        yield fleet


def test_the_page_shows_who_waits_for_whom_and_removes_the_robot_in_the_way(visit, web_fleet, tmp_path):
    page = visit(DESKTOP, "#/fleet")
    expect(region(page, "Robots")).to_contain_text("Waits for waiter")
    expect(page.locator(".grant .wait")).to_have_count(1)
    page.screenshot(path=tmp_path / "traffic.png")
    ways = httpx.get(f"{web_fleet.page}/api/traffic", timeout=60).json()["ways"]
    assert ways[0]["granted"] == [{"x": 0, "y": 0, "level": ""}]

    button(page, "Pause waiter").click()
    button(page, "Remove from the lanes").click()
    button(page, "It is off the lanes").click()
    web_fleet.wait_for_event("porter is at dock_2")


def test_the_map_draws_the_way_round_a_paused_robot(visit, web_fleet):
    client = web_fleet.client
    client.set_paused("waiter", True)
    client.rescue("waiter", "corridor")
    web_fleet.wait(lambda: web_fleet.robot("waiter").place == "corridor", "the rescue")
    page = visit(DESKTOP, "#/fleet")
    bend = page.locator(".place", has_text="Bend").get_attribute("transform")
    client.submit([Order(job=Job(id="linen", robot="porter", deliver=[{"location": "store", "duration": 1}]))])
    spot = ",".join(re.findall(r"[\d.]+", bend))
    expect(page.locator(f'.route path[d*="L{spot}L"]')).to_have_count(1)


def test_a_silent_traffic_node_is_named_by_the_page_the_health_check_and_doctor(visit, web_fleet):
    from mws_cli.links import examine_links
    from mws_ros.client import FleetClient

    def doctor_says(timeout):
        with FleetClient("doctor", timeout=timeout) as client:
            web_fleet.wait(lambda: client.node.count_publishers("/mws/way_requests"), "the robots")
            return next(link for link in examine_links(client) if link.subject == "traffic control")

    assert not doctor_says(60).mend
    page = visit(DESKTOP, "#/fleet")
    process = web_fleet.processes()["traffic"]
    os.kill(process, signal.SIGSTOP)
    try:
        assert "is not heard" in doctor_says(1).detail
        expect(page.get_by_role("alert").first).to_contain_text("Traffic control is silent")
        health = httpx.get(f"{web_fleet.page}/healthz", timeout=60)
        assert (health.status_code, "traffic node" in health.text) == (503, True)
    finally:
        os.kill(process, signal.SIGCONT)
    expect(page.get_by_role("alert").first).to_be_empty()
