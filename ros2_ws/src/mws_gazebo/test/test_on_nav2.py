"""The fleet on Nav2 itself, with its loopback simulator for a robot."""

import contextlib
import math
import os
import re
import signal
import time

import pytest
from nav_msgs.msg import Odometry
from simulated_fleet import PATIENCE, LaunchedFleet, distance, example, launch_command, needs_stack, running

pytestmark = [pytest.mark.nav2, needs_stack(gazebo=False), pytest.mark.timeout(2 * PATIENCE)]

NOTE = {"note": {"deliver": [{"duration": 1}]}}


def odometry(fleet, robot):
    """The simulator's own record of a robot that started at the origin, facing along x."""
    samples = []
    fleet.client.node.create_subscription(Odometry, f"/{robot}/odom", samples.append, 100)
    return samples


def is_still(samples):
    return samples[-1].twist.twist.linear.x == samples[-1].twist.twist.angular.z == 0


def test_one_way_lanes_a_stop_a_crash_and_an_unreachable_place(tmp_path, ros_env):
    places = {"dock": (0, 0), "a": (3, 0), "b": (3, 3), "desk": (0, 3), "vault": (-3, 3)}
    ring = [("dock", "a"), ("a", "b"), ("b", "desk"), ("desk", "dock")]
    room = [(-4.5, -1.5), (4.5, -1.5), (4.5, 4.5), (-4.5, 4.5)]
    site = {
        "locations": {name: {"x": x, "y": y} for name, (x, y) in places.items()},
        "lanes": [{"from": a, "to": b, "one_way": True} for a, b in ring] + [{"from": "desk", "to": "vault"}],
        "walls": [{"from": room[i - 1], "to": room[i]} for i in range(4)] + [{"from": (-1.5, -1.5), "to": (-1.5, 4.5)}],
    }
    robot = {"name": "runner", "start": "dock", "base": {"retries": 0, "stall_timeout": 300, "startup_timeout": 600}}
    with LaunchedFleet(tmp_path, {"site": site, "robots": [robot], "products": NOTE}, sim="loopback") as fleet:
        samples = odometry(fleet, "runner")
        job = fleet.order("note", "desk")
        fleet.wait(lambda: samples and samples[-1].pose.pose.position.x > 0.5, "the robot to set off")

        fleet.client.set_stopped(True)
        stopped = fleet.wait_for_robot("runner", lambda r: r.state == "stopped" and not r.moving, "to stop")
        fleet.wait(lambda: is_still(samples), "the wheels to stop")
        assert distance(samples[-1].pose.pose.position, {"x": stopped.x, "y": stopped.y}) < 0.3
        assert stopped.between
        fleet.client.set_stopped(False)

        fleet.wait(lambda: samples[-1].pose.pose.position.y > 0.5, "the robot to turn the corner")
        os.kill(fleet.last_executor(), signal.SIGKILL)
        fleet.deliver(job)
        path = [sample.pose.pose.position for sample in samples]
        assert distance(path[-1], site["locations"]["desk"]) < 0.4
        assert all(min(distance(point, site["locations"][corner]) for point in path) < 1.1 for corner in "ab")
        # Had the new executor relocalised the robot, the map and the odometry would now disagree.
        assert distance(fleet.robot("runner"), {"x": path[-1].x, "y": path[-1].y}) < 0.3

        fleet.order("note", "vault")
        stuck = fleet.wait_for_robot("runner", lambda r: r.state == "stuck", "to be stuck")
        assert "Nav2 gave up: there is no path (error 208)" in stuck.detail


def corner_scenario(**more):
    """A desk at the end of a corridor, with a refuge off its middle."""
    places = {"dock": {"x": 0, "y": 0}, "hall": {"x": 2, "y": 0}, "desk": {"x": 6, "y": 0}}
    places["bay"] = {"x": 2, "y": 2, "refuge": True}
    site = {"locations": places, "lanes": [{"from": "hall", "to": end} for end in ("dock", "desk", "bay")]}
    robot = {"name": "runner", "start": "dock", "base": {"startup_timeout": 600}}
    return {"site": site, "robots": [robot], "products": NOTE, **more}


@pytest.mark.parametrize("more", [{}, {"traffic": {"clearance": 0.6}}], ids=["taking turns", "under traffic control"])
def test_an_alarm_sends_a_driving_robot_to_the_refuge_and_then_it_delivers(tmp_path, ros_env, more):
    scenario = corner_scenario(**more)
    with LaunchedFleet(tmp_path, scenario, sim="loopback") as fleet:
        samples = odometry(fleet, "runner")
        job = fleet.order("note", "desk")
        fleet.wait(lambda: samples and samples[-1].pose.pose.position.x > 2.5, "the robot to pass the hall")

        fleet.client.set_alarm(True)
        fleet.wait_for_robot("runner", lambda r: (r.state, r.place, r.between) == ("alarm", "bay", False), "to shelter")
        fleet.wait(lambda: is_still(samples), "the wheels to stop")
        assert distance(samples[-1].pose.pose.position, scenario["site"]["locations"]["bay"]) < 0.4
        assert fleet.job(job).state != "delivered"

        fleet.client.set_alarm(False)
        fleet.deliver(job)


def test_ctrl_c_of_nav2_and_a_driving_executor_together_ends_the_executor_cleanly(tmp_path, ros_env):
    with LaunchedFleet(tmp_path, corner_scenario(), sim="loopback") as fleet:
        samples = odometry(fleet, "runner")
        fleet.order("note", "desk")
        fleet.wait(lambda: samples and samples[-1].pose.pose.position.x > 0.5, "the robot to set off")
        os.killpg(fleet.process.pid, signal.SIGINT)
        fleet.process.wait(PATIENCE)
    assert f"process has finished cleanly [pid {fleet.last_executor()}]" in fleet.output
    assert not re.search(r"\[executor-\d+\].*(Traceback|failed to terminate)", fleet.output)


def test_two_robots_take_turns_at_one_place_and_then_park(tmp_path, ros_env):
    places = {"desk": {"x": 0, "y": 0}, "left": {"x": -3.5, "y": 0}, "right": {"x": 3.5, "y": 0}}
    scenario = {
        "site": {"locations": places, "lanes": [{"from": "desk", "to": side} for side in ("left", "right")]},
        "robots": [
            {"name": side, "start": side, "parking": side, "machines": [side], "handover": {"type": "confirm"}}
            | {"base": {"startup_timeout": 600}}
            for side in ("left", "right")
        ],
        "products": {
            side: {"process": [{"machine": side, "duration": 1}], "deliver": [{"duration": 1}]}
            for side in ("left", "right")
        },
    }
    with LaunchedFleet(tmp_path, scenario, sim="loopback") as fleet:
        jobs = {side: fleet.order(side, "desk") for side in ("left", "right")}
        second = fleet.wait(lambda: [r for r in fleet.fleet.robots if "to leave desk" in r.detail], "one to wait")[0]
        (first,) = set(jobs) - {second.name}
        fleet.wait_for_handover(first)
        assert distance(fleet.robot(first), places["desk"]) < 0.4
        assert distance(fleet.robot(second.name), places["desk"]) > 1
        fleet.client.confirm(first)
        fleet.wait_for_handover(second.name)
        assert distance(fleet.robot(first), places["desk"]) > 1.5
        fleet.client.confirm(second.name)
        fleet.deliver(*jobs.values())
        for side in jobs:
            fleet.wait_until_parked(side, side)


def test_the_first_delivery_with_server_robot_and_nav2_started_apart(tmp_path, ros_env):
    scenario = example("first-delivery.yaml")
    scenario["robots"][0]["base"]["startup_timeout"] = 600
    fleet = LaunchedFleet(tmp_path, scenario, robots="none")
    arguments = {"scenario": fleet.scenario, "robot": "waiter", "state_dir": tmp_path / "robot"}
    robot = launch_command("mws_bringup", "robot.launch.py", **arguments)
    with running(robot, tmp_path / "robot.log"), fleet, contextlib.ExitStack() as others:
        job = fleet.order("hot_lunch", "desk")
        fleet.wait_for_robot("waiter", lambda r: r.detail == "Nav2 is not running", "to wait for Nav2")
        nav2 = launch_command("mws_gazebo", "simulation.launch.py", scenario=fleet.scenario, sim="loopback")
        others.enter_context(running(nav2, tmp_path / "nav2.log"))
        for place in ("kitchen", "desk"):
            fleet.wait_for_robot("waiter", lambda r, place=place: (r.place, r.between) == (place, False), f"at {place}")
            fleet.wait_for_handover("waiter")
            assert distance(fleet.robot("waiter"), scenario["site"]["locations"][place]) < 0.4
            fleet.client.confirm("waiter")
        fleet.deliver(job)
        fleet.wait_until_parked("waiter", "dock")


def test_a_nav2_that_never_answers_cannot_hang_the_commander(ros_env, monkeypatch):
    import rclpy
    from nav2_msgs.action import NavigateToPose
    from rclpy.action import ActionServer

    from mws_executor.bases.nav2 import commander as nav2_commander
    from mws_executor.bases.nav2.goals import Pose

    monkeypatch.setattr(nav2_commander, "_ANSWER_TIMEOUT", 0.5)
    rclpy.init(args=["--ros-args", "-r", "__node:=executor", "-r", "__ns:=/waiter"])
    try:
        navigator = nav2_commander.BoundedNavigator("waiter", "/", "map")
        assert navigator.get_fully_qualified_name() == "/mws_waiter_navigator"
        with pytest.raises(TimeoutError):
            navigator.send(Pose(1, 0, math.pi))
        never_spun = rclpy.create_node("frozen", use_global_arguments=False)
        server = ActionServer(never_spun, NavigateToPose, "navigate_to_pose", print)
        while not navigator.present():
            time.sleep(0.05)
        with pytest.raises(TimeoutError):
            navigator.send(Pose(1, 0, math.pi))
        with pytest.raises(TimeoutError):
            navigator.cancel_all()
        server.destroy()
        never_spun.destroy_node()
        navigator.destroy_node()
    finally:
        rclpy.shutdown()
