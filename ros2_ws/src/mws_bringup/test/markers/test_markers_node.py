"""The markers node as a process of its own, over DDS."""

import subprocess
import sys
import time

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import Marker, MarkerArray

from mws_core import Action
from mws_core.protocol import ClosedLane, FleetControls, FleetStatus, RobotStatus, TemporalPlan
from mws_ros.topics import CONTROLS, FLEET, PLAN, ROBOT_STATUS

SCENARIO = """
site:
  locations: {Küche: {x: 0, y: 0}, lounge: {x: 12, y: 3}}
  lanes: [{from: Küche, to: lounge}]
robots: [{name: waiter, start: Küche}]
"""


@pytest.fixture
def node(ros_env, tmp_path):
    scenario = tmp_path / "fleet.yaml"
    scenario.write_text(SCENARIO, encoding="utf-8")
    command = [sys.executable, "-m", "mws_bringup.markers.node", "--ros-args", "-p", f"scenario:={scenario}"]
    context = rclpy.Context()
    context.init()
    with subprocess.Popen(command) as markers:
        try:
            node, executor = rclpy.create_node("viewer", context=context), SingleThreadedExecutor(context=context)
            executor.add_node(node)
            yield node
        finally:
            markers.terminate()
            context.shutdown()
        assert markers.wait(60) == 0


def view(node, topic="/mws/markers", frame="map"):
    """Subscribe and keep markers as RViz does. Return a function that waits for their texts and layers."""
    shown = {}

    def receive(array):
        added = [(marker.ns, marker.id) for marker in array.markers if marker.action == Marker.ADD]
        assert len(set(added)) == len(added)
        for marker in array.markers:
            assert marker.header.frame_id == frame
            if marker.action == Marker.DELETEALL:
                shown.clear()
            else:
                shown[marker.ns, marker.id] = marker

    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(MarkerArray, topic, receive, latched)

    def wait(condition, reset=False):
        if reset:
            shown.clear()
        deadline = time.monotonic() + 90
        while not condition({marker.text or marker.ns for marker in shown.values() if marker.ns != "timeline"}):
            assert time.monotonic() < deadline, shown.keys()
            node.executor.spin_once(timeout_sec=0.1)

    return wait


def test_the_picture_follows_the_fleet_and_leaves_nothing_stale(node):
    site = {"lanes", "places", "Kuche", "lounge"}
    wait = view(node)
    wait(lambda shown: shown == site)
    plan, fleet, controls = PLAN.publisher(node), FLEET.publisher(node), CONTROLS.publisher(node)

    plan(TemporalPlan(actions=(Action("waiter", "deliver", 90, 5, "lunch", location="lounge"),)))
    fleet(FleetStatus(10, 1, (RobotStatus("waiter", "working", place="Küche"),)))
    working = site | {"robots", "waiter", "routes", "stops", "1. deliver lunch in 1:20"}
    wait(lambda shown: shown == working)
    view(node)(lambda shown: shown == working)

    fleet(FleetStatus(20, 1, ()))
    controls(FleetControls(closed_lanes=(ClosedLane("lounge", "Küche"),)))
    wait(lambda shown: shown == site - {"lanes"} | {"closed"})


def test_robots_show_with_no_planner_and_an_idle_picture_comes_again_after_a_reset(node):
    wait = view(node, "/mws/view", "mws_view")
    ROBOT_STATUS.publisher(node)(RobotStatus("waiter", "idle", place="Küche"))
    wait(lambda shown: "waiter" in shown)
    wait(lambda shown: "waiter" in shown, reset=True)
