"""Traffic control on real DDS, as an operator meets it."""

import json
import math
import os
import signal
import subprocess

from traffic_bench import site_of

from mws_cli.testing import MWS, LiveFleet
from mws_ros import topics

PLACES = {"west": (0, 0), "east": (40, 0), "dock_a": (0, 2), "dock_b": (0, -2), "lab": (42, 0), "ward": (40, 2)}


def mws(*arguments):
    return subprocess.run([*MWS, *arguments], capture_output=True, text=True, timeout=120)


def test_a_killed_traffic_node_and_a_robot_that_is_removed_from_the_corridor(tmp_path, ros_env):
    site = site_of(PLACES, ["west east", "west dock_a", "west dock_b", "east lab", "east ward"])
    robots = [{"name": name, "start": f"dock_{name}", "machines": [name]} for name in "ab"]
    products = {name: {"process": [{"machine": name, "duration": 1}], "deliver": [{"duration": 1}]} for name in "ab"}
    products["a"]["deliver"][0]["duration"] = 1e5
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps({"site": site, "robots": robots, "products": products, "traffic": {"clearance": 0.6}}))
    with LiveFleet(tmp_path, path, "--time-scale", 20, "--lost-after", 60) as fleet:
        statuses = []
        fleet.client.subscribe(topics.TRAFFIC, statuses.append)
        fleet.order("a", "east")
        fleet.wait(lambda: fleet.robot("a").x > 1, "a to set off")
        os.kill(fleet.processes()["traffic"], signal.SIGKILL)
        fleet.wait(lambda: (fleet.robot("a").place, fleet.robot("a").between) == ("east", False), "a to arrive")

        assert "first run mws pause a" in mws("remove", "a").stderr
        fleet.client.set_paused("a", True)
        blocked = fleet.order("b", "ward")
        fleet.wait_for_event("the way is blocked: a is paused")
        shown = mws("status").stdout
        assert "where it stands, near east" in shown
        assert "refuses" in shown
        for status in statuses:
            one, other = (way.granted for way in status.ways)
            assert all(math.dist((p.x, p.y), (q.x, q.y)) >= 0.6 for p in one for q in other)

        assert "a is removed from the lanes" in mws("remove", "a").stdout
        fleet.wait_for_state(blocked, "delivered")
