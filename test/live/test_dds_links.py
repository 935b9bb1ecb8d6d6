"""Links that look sound and are not: to another user's process, and to another make of DDS."""

import contextlib
import os
import queue
import shutil
import subprocess
import sys

import pytest

from mws_bringup.nodes import NodeSpec
from mws_cli.links import examine_links, examine_robot
from mws_cli.up.supervisor import node_command
from mws_ros import topics
from mws_ros.client import FleetClient

# One process offers a service with ROS's defaults, as Nav2 does. The other calls it from a node of the fleet.
TWO_USERS = """
import os, signal, rclpy
from std_srvs.srv import Trigger
from mws_core.runtime.processes import end_with_parent
from mws_ros.running import run_node
from mws_ros.timers import steady_timer

Trigger.__class__.__import_type_support__()
if os.fork() == 0:
    os.setuid(60001)
    end_with_parent(signal.SIGKILL)
    rclpy.init()
    node = rclpy.create_node("navigator")
    node.create_service(Trigger, "drive", lambda _, response: response)
    rclpy.spin(node)

def make():
    node = rclpy.create_node("executor")
    client = node.create_client(Trigger, "drive")
    steady_timer(node, 0.1, lambda: client.call_async(Trigger.Request()).add_done_callback(lambda _: answered()))
    return node

def answered():
    os._exit(0)

os.setuid(60002)
end_with_parent(signal.SIGKILL)  # A change of user undoes what unshare's --kill-child set.
run_node(make)
"""
# Its own processes, network and shared memory, so that multicast stays inside and nothing is left behind.
ISOLATED = ["unshare", "--net", "--mount", "--pid", "--fork", "--kill-child"]
SET_UP = 'mount -t tmpfs shm /dev/shm && ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo && exec "$@"'

# Fast DDS, made to take an id that begins as Cyclone's do.
CYCLONES_ID = """<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="robot" is_default_profile="true">
    <rtps><prefix>01.10.aa.bb.cc.dd.00.00.00.00.00.01</prefix></rtps>
  </participant>
</profiles>"""
SCENARIO = """
site:
  locations: {a: {x: 0, y: 0}, b: {x: 1, y: 0}}
  lanes: [{from: a, to: b}]
robots: [{name: cart, start: a}]
"""


def test_a_node_reaches_a_service_of_another_user():
    if not (shutil.which("ip") and shutil.which("unshare")) or subprocess.run([*ISOLATED, "true"]).returncode:
        pytest.skip("needs iproute2, and root's right to make namespaces")
    environment = {name: value for name, value in os.environ.items() if name != "FASTDDS_BUILTIN_TRANSPORTS"}
    environment |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET", "ROS_LOG_DIR": "/dev/shm"}
    command = [*ISOLATED, "sh", "-c", SET_UP, "sh", sys.executable, "-c", TWO_USERS]
    subprocess.run(command, env=environment, check=True, timeout=120)


@contextlib.contextmanager
def running(spec, variables):
    with subprocess.Popen(node_command(spec), env=os.environ | variables) as node:
        try:
            yield
        finally:
            node.kill()


def test_a_robot_on_another_dds_is_named_by_the_planner_and_the_doctor(ros_env, tmp_path):
    (tmp_path / "fleet.yaml").write_text(SCENARIO)
    (tmp_path / "profile.xml").write_text(CYCLONES_ID)
    scenario = {"scenario": str(tmp_path / "fleet.yaml")}
    profile = {"FASTRTPS_DEFAULT_PROFILES_FILE": str(tmp_path / "profile.xml")}
    cart = NodeSpec("mws_executor", "executor", "mws_executor.node", scenario | {"state_dir": str(tmp_path)}, "cart")
    planner = NodeSpec("mws_planner", "planner", "mws_planner.node", scenario)
    faults = queue.SimpleQueue()
    with running(cart, profile), running(planner, {}), FleetClient(timeout=120) as client:
        client.subscribe(topics.FLEET, lambda fleet: [faults.put(robot.fault) for robot in fleet.robots if robot.fault])
        assert "cart runs on rmw_cyclonedds_cpp and the planner on rmw_fastrtps_cpp" in faults.get(timeout=120)
        assert "set the same RMW_IMPLEMENTATION" in examine_robot(client, "cart").mend


def test_the_doctor_says_where_no_fleet_is_heard(ros_env):
    with FleetClient(timeout=0.1) as client:
        assert [link.detail for link in examine_links(client)] == ["is not heard"] * 2
