"""The commander on DDS, with Nav2's own messages and BasicNavigator, against servers that answer as a test wants."""

import math
import threading
import time

import pytest

pytest.importorskip("nav2_simple_commander", reason="needs nav2_simple_commander")
import rclpy
from nav2_msgs.action import DockRobot, NavigateToPose, UndockRobot
from nav2_msgs.msg import SpeedLimit
from rclpy.action import ActionServer
from rclpy.executors import SingleThreadedExecutor

from mws_executor.bases.nav2 import manoeuvres
from mws_executor.bases.nav2.commander import ThreadedGoals
from mws_executor.bases.nav2.interface import Pose


class Servers:
    """They answer only during `until`, so between two calls they hang. A goal is accepted, and never ends."""

    def __init__(self):
        self.goals = []
        self.limits = []
        self.node = rclpy.create_node("servers", namespace="cart")
        self.node.create_subscription(SpeedLimit, "speed_limit", self.limits.append, 10)
        actions = {"navigate_to_pose": NavigateToPose, "dock_robot": DockRobot, "undock_robot": UndockRobot}
        self.actions = [
            ActionServer(self.node, kind, name, lambda _: None, handle_accepted_callback=self.goals.append)
            for name, kind in actions.items()
        ]
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            self._executor.spin_once(timeout_sec=0.05)


@pytest.fixture
def servers(ros_env):
    rclpy.init()
    yield Servers()
    rclpy.shutdown()


def is_running():
    return any(thread.name == "nav2" for thread in threading.enumerate())


@pytest.fixture
def goals(servers):
    goals = ThreadedGoals("cart", "cart", "map", 60)
    yield goals
    if is_running():
        goals.close()


def test_a_limit_is_in_metres_a_second_and_is_lifted_with_zero(servers, goals):
    goals.limit_speed(0.1)
    goals.drive_to(Pose(5, 0, 0))
    servers.until(lambda: servers.goals and servers.limits)
    assert (servers.limits[0].percentage, servers.limits[0].speed_limit) == (False, 0.1)
    goals.limit_speed(math.inf)
    servers.until(lambda: servers.limits[-1].speed_limit == 0)


def test_the_docks_type_reaches_the_server(servers, goals):
    goals.perform(manoeuvres.undock(goals, 30, "contacts"))
    servers.until(lambda: servers.goals)
    assert servers.goals[0].request.dock_type == "contacts"


@pytest.mark.parametrize("call", ["cancel", "goal"])
def test_closing_ends_the_thread_while_nav2_does_not_answer(servers, goals, call):
    goals.drive_to(Pose(5, 0, 0))
    servers.until(lambda: goals.handle.state == "running")
    if call == "cancel":
        goals.stop()
    else:
        goals.drive_to(Pose(9, 0, 0))
    goals.close()
    assert not is_running()
