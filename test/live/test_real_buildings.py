"""The whole fleet, with its markers and its web page, on Open-RMF's buildings and on a Nav2 occupancy map."""

import json

import httpx
import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import MarkerArray

from mws_cli.testing import LiveFleet
from mws_core import load_scenario

DEPOT = {"dock": {"x": 0, "y": 0}, "shelf": {"x": 14.9, "y": -6.4}, "gate": {"x": 17, "y": 6.4}}
# The options of the site; the robot's start, the kitchen, and where lunch is ordered to.
BUILDINGS = {
    "office.building.yaml": ({}, "tinyRobot1_charger", "pantry", "hardware_2"),
    "hotel.building.yaml": ({"graph": 2}, "deliverybot_charger", "kitchen", "L3_master_suite"),
    "clinic.building.yaml": ({}, "deliveryRobot_1_charger", "L1_left_nurse_center", "L2_north_counter"),
    "depot.yaml": ({"locations": DEPOT}, "dock", "shelf", "gate"),
}


def write_scenario(folder, map_path):
    options, start, kitchen, _ = BUILDINGS[map_path.name]
    lunch = {
        "fetch": [{"location": kitchen, "duration": 10}],
        "process": [{"machine": "microwave", "duration": 30}],
        "deliver": [{"duration": 10}],
    }
    scenario = {
        "site": {"map": str(map_path), **options},
        "robots": [{"name": "waiter", "start": start, "machines": ["microwave"]}],
        "products": {"hot_lunch": lunch},
    }
    path = folder / "scenario.json"
    path.write_text(json.dumps(scenario))
    return path


@pytest.mark.parametrize("name", BUILDINGS)
def test_a_lunch_ordered_on_the_web_crosses_the_building(shared, ros_env, tmp_path, name):
    path, target = write_scenario(tmp_path, shared / "maps" / name), BUILDINGS[name][-1]
    site = load_scenario(path).site
    with LiveFleet(tmp_path, path, "--time-scale", 200, web=True) as fleet:
        markers = []
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        fleet.client.node.create_subscription(MarkerArray, "/mws/markers", lambda m: markers.extend(m.markers), latched)
        with httpx.Client(base_url=fleet.url, timeout=60, trust_env=False) as web:
            fleet.wait(lambda: web.get("/healthz").is_success, "the web node")
            drawn = web.get("/api/catalogue").json()
            assert (drawn["locations"].keys(), len(drawn["walls"])) == (site.locations.keys(), len(site.walls))

            job = web.post("/api/jobs", json={"product": "hot_lunch", "deliver_to": target}).json()
            fleet.wait_for_state(job["id"], "delivered")

            def shown_at_the_target():
                (robot,), place = web.get("/api/robots").json()["robots"], site.locations[target]
                return (robot["x"], robot["y"], robot["level"]) == pytest.approx(
                    (place.x, place.y, place.level), abs=0.01
                )

            fleet.wait(shown_at_the_target, "the robot on the web map")
        fleet.wait(lambda: {"walls", "lanes", "robots"} <= {marker.ns for marker in markers}, "the markers")
        assert target in {marker.text for marker in markers}
        assert ("lifts" in {marker.ns for marker in markers}) == (len(site.levels) > 1)
