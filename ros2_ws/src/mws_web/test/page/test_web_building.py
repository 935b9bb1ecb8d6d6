"""The operator's view of a real building with two levels: Open-RMF's clinic."""

import itertools
import json

import pytest
from web_browser import DESKTOP, PHONE, assert_accessible, button, expect, region

from mws_core import Job, Order

pytest.importorskip("rclpy", reason="needs ROS 2")

BOXES = "texts => texts.map((text) => text.getBoundingClientRect().toJSON())"


@pytest.fixture(scope="module")
def web_fleet(shared, module_ros_env, tmp_path_factory):
    from mws_cli.testing import LiveFleet

    lunch = {"process": [{"item": "soup", "machine": "microwave", "duration": 1e4}], "deliver": [{"duration": 10}]}
    scenario = {
        "site": {"map": str(shared / "maps" / "clinic.building.yaml")},
        "robots": [
            {"name": "porter", "start": "deliveryRobot_1_charger"},
            {"name": "waiter", "start": "L2_north_counter", "machines": ["microwave"]},
        ],
        "products": {"hot_lunch": lunch},
    }
    folder = tmp_path_factory.mktemp("clinic")
    (folder / "clinic.json").write_text(json.dumps(scenario))
    with LiveFleet(folder, folder / "clinic.json", "--time-scale", 10, web=True) as fleet:
        fleet.page = fleet.url
        yield fleet


def overlap(a, b):
    return a["left"] < b["right"] and b["left"] < a["right"] and a["top"] < b["bottom"] and b["top"] < a["bottom"]


@pytest.mark.parametrize("size", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_no_two_labels_overlap(visit, size):
    page = visit(size, "#/fleet")
    for level in ("L1", "L2"):
        page.get_by_role("group", name="Level").get_by_role("button", name=level).click()
        labels = page.get_by_role("img", name=f"Floor map {level}").locator(".place text")
        expect(labels.nth(2)).to_be_attached()
        assert not [pair for pair in itertools.combinations(labels.evaluate_all(BOXES), 2) if overlap(*pair)]


def test_every_lane_has_a_name_of_its_own_and_is_shown_before_it_is_closed(visit):
    page = visit(DESKTOP)
    button(page, "Close a lane").click()
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("option").nth(80)).to_be_attached()
    for group in dialog.locator("optgroup").all():
        names = group.locator("option").all_text_contents()
        assert len(set(names)) == len(names)
    dialog.get_by_role("combobox").select_option(dialog.locator('[label="L2"] option').first.get_attribute("value"))
    expect(dialog.get_by_role("img", name="Floor map L2").locator(".marked-lane")).to_have_count(1)
    assert_accessible(page)


def test_a_stuck_robot_on_another_level_is_brought_into_view_with_its_microwave(visit, idle_fleet):
    page = visit(DESKTOP)
    expect(page.get_by_role("img", name="Floor map L1")).to_be_visible()
    job_id = idle_fleet.order("hot_lunch", "L2_north_counter")
    expect(region(page, "Robots")).to_contain_text("soup")
    idle_fleet.client.simulate_obstacle("waiter")
    errand = Job(id="errand", robot="waiter", deliver=[{"location": "L2_south_counter", "duration": 1}])
    idle_fleet.client.submit([Order(job=errand)])
    expect(page.get_by_role("img", name="Floor map L2").locator(".robot.trouble")).to_be_visible()
    expect(region(page, "Robots").get_by_role("listitem").first).to_contain_text("Stuck")
    plan = region(page, "Plan")
    expect(plan).to_contain_text("2 jobs with no arrival time")
    expect(plan).not_to_contain_text("All done")
    expect(plan.locator(f'.bar.process[data-job="{job_id}"]')).to_be_visible()
    assert_accessible(page)
