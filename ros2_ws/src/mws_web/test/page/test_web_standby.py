"""A robot on standby says why, on the page, in RViz's caption and in `mws status`; and its demand can be reset."""

import json
import subprocess

import pytest
from web_browser import DESKTOP, PHONE, expect, region

pytest.importorskip("rclpy", reason="needs ROS 2")

SPOTS = {"dock": (0, 0), "hall": (4, 0), "mail_room": (4, 4), "lab": (8, 0)}
WHY = "it is nearest for 100% of the orders expected now, above all parcel at"


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    scenario = {
        "dispatch": {"standby": True},
        "traffic": {"clearance": 0.6},
        "site": {
            "locations": {name: {"x": x, "y": y} for name, (x, y) in SPOTS.items()},
            "lanes": [{"from": "hall", "to": name} for name in SPOTS if name != "hall"],
        },
        "robots": [{"name": "porter", "start": "dock", "parking": "dock"}],
        "products": {"parcel": {"fetch": [{"location": "mail_room", "duration": 1}], "deliver": [{"duration": 1}]}},
    }
    folder = tmp_path_factory.mktemp("standby")
    (folder / "fleet.json").write_text(json.dumps(scenario))
    with LiveFleet(folder, folder / "fleet.json", "--time-scale", 20, "--lost-after", 60, web=True) as fleet:
        fleet.page = fleet.url
        fleet.wait_for_event("porter is at mail_room")
        yield fleet


def mws(*arguments):
    from mws_cli.testing import MWS

    return " ".join(subprocess.check_output([*MWS, *arguments], text=True, timeout=300).split())


def test_it_says_why_it_stands_there_and_its_demand_is_shown_and_reset(visit, web_fleet, tmp_path):
    from mws_bringup.markers.wording import caption
    from mws_cli.connection import latest
    from mws_ros import topics

    page = visit(DESKTOP, "#/fleet")
    expect(region(page, "Robots")).to_contain_text(f"On standby: {WHY} Mail room")
    page.screenshot(path=tmp_path / "desk.png")
    page.set_viewport_size(PHONE)
    page.screenshot(path=tmp_path / "phone.png", full_page=True)
    [robot] = latest(web_fleet.client, topics.FLEET).robots
    assert f"on standby: {WHY} mail_room" in " ".join(caption(robot).split())
    assert "on standby: it is nearest" in mws("status")

    web_fleet.wait_for_state(web_fleet.order("parcel", "lab"), "delivered")
    assert "1.0 parcel for lab 100%" in mws("learnt", "--demand")
    assert "forgot the demand" in mws("learnt", "--demand", "--reset")
    assert web_fleet.client.learnt_demand() == ()
