"""A person opens a door for a robot, through the page."""

import contextlib
import json

import httpx
import pytest
from web_browser import DESKTOP, assert_accessible, button, click_twice, expect
from web_receiver import SECRET, Receiver

pytest.importorskip("rclpy", reason="needs ROS 2")

SCENARIO = {
    "site": {
        "locations": {
            "dock": {"x": 0, "y": 0},
            "lab": {"x": 4, "y": 0},
            "bay": {"x": 0, "y": 9},
            "ward": {"x": 4, "y": 9},
        },
        "lanes": [{"from": "dock", "to": "lab", "door": "front"}, {"from": "bay", "to": "ward", "door": "side"}],
    },
    "robots": [{"name": "porter", "start": "dock"}, {"name": "runner", "start": "bay"}],
    "products": {"parcel": {"deliver": [{"duration": 1}]}},
    "traffic": {"door_driver": {"type": "person", "timeout": 1e5}},
}


@pytest.fixture(scope="module")
def web_fleet(module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    folder = tmp_path_factory.mktemp("passages")
    (path := folder / "scenario.json").write_text(json.dumps(SCENARIO))
    (folder / "secret").write_bytes(SECRET)
    with contextlib.closing(Receiver()) as receiver:
        flags = ["--time-scale", 10, "--lost-after", 60, "--webhook-types", "alert.raised"]
        flags += ["--webhook-url", receiver.url, "--webhook-secret-file", folder / "secret"]
        with LiveFleet(folder, path, *flags, web=True, patience=240) as fleet:
            fleet.page = fleet.url
            fleet.receiver = receiver
            yield fleet


def test_the_robot_waits_until_a_person_says_that_the_door_is_open(visit, web_fleet, tmp_path):
    page = visit(DESKTOP)
    job = web_fleet.order("parcel", "lab")
    attention = page.get_by_role("region", name="Needs attention")
    expect(attention).to_contain_text("Open the door front for porter")
    assert "porter waits for a person to open the door front" in web_fleet.receiver.next().content["text"]
    page.screenshot(path=tmp_path / "door.png")
    assert_accessible(page)
    assert web_fleet.robot("porter").x == 0
    [question] = httpx.get(f"{web_fleet.page}/api/traffic", timeout=60).json()["passages"]
    assert (question["name"], question["robot"]) == ("front", "porter")
    for change, status in [({"robot": "other"}, 409), ({"name": "back"}, 404), ({"kind": "gate"}, 422)]:
        body = {"kind": "door", "name": "front", "robot": "porter"} | change
        assert httpx.post(f"{web_fleet.page}/api/traffic/passages", json=body, timeout=60).status_code == status
    web_fleet.order("parcel", "ward")
    expect(button(attention, "It is open")).to_have_count(2)
    click_twice(page, button(attention, "It is open").first)
    web_fleet.wait_for_state(job, "delivered")
    expect(attention).to_contain_text("Open the door side for runner")
    assert web_fleet.robot("runner").x == 0
