"""One base with no fleet around it, on Nav2 itself and its loopback simulator."""

import contextlib
import math
import time
from statistics import fmean

import pytest
import rclpy
from docking_server import TWO_PLACES, docking_server
from geometry_msgs.msg import PolygonStamped, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from simulated_fleet import PATIENCE, launch_command, needs_stack, running, save

from mws_core import load_scenario
from mws_executor.bases.factory import make_base

pytestmark = [pytest.mark.nav2, needs_stack(gazebo=False), pytest.mark.timeout(2 * PATIENCE)]

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Rig:
    def __init__(self, node, scenario):
        self.node = node
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(node)
        self.scenario = scenario
        self.base = None

    def start_base(self, place, **settings):
        if self.base:
            self.base.close()
        robot = self.scenario.robots[0]
        robot = robot.model_copy(update={"base": robot.base.model_copy(update=settings)})
        self.base = make_base(robot, self.scenario.site, time.monotonic, place, self.node)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition(report := self.base.poll()):
            assert time.monotonic() < deadline, report
            self.executor.spin_once(timeout_sec=0.05)
        return report

    def end(self):
        return self.until(lambda report: report.state in ("standing", "failed"))

    def expect_at(self, place):
        report = self.end()
        assert (report.state, report.place, report.between, report.detail) == ("standing", place, False, "")
        return report

    def listen(self, kind, topic, qos=10):
        messages = []
        self.node.create_subscription(kind, f"/rover/{topic}", messages.append, qos)
        return messages


def rover(start, **settings):
    return {"name": "rover", "start": start, "base": {"type": "nav2", "startup_timeout": 600, **settings}}


@contextlib.contextmanager
def on_nav2(folder, site, **settings):
    start = next(iter(site["locations"]))
    path = save({"site": site, "robots": [rover(start, **settings)]}, folder)
    nav2 = launch_command("mws_gazebo", "simulation.launch.py", scenario=path, sim="loopback", work_dir=folder / "sim")
    with running(nav2, folder / "nav2.log"), contextlib.ExitStack() as stack:
        rclpy.init()
        stack.callback(rclpy.shutdown)
        rig = Rig(rclpy.create_node("rig"), load_scenario(path))
        rig.start_base(start)
        stack.callback(lambda: rig.base.close())
        yield rig


def test_it_changes_level_or_says_what_failed(tmp_path, ros_env):
    site = {
        "locations": {
            "cabin_1": {"x": 0, "y": 0, "level": "1"},
            "cabin_2": {"x": 20, "y": 10, "level": "2"},
            "ward": {"x": 21.5, "y": 10, "level": "2"},
        },
        "lanes": [{"from": "cabin_1", "to": "cabin_2", "lift": True, "time": 9}, {"from": "cabin_2", "to": "ward"}],
    }
    with on_nav2(tmp_path, site, maps={"1": "missing.yaml", "2": "map_2.yaml"}) as rig:
        maps = rig.listen(OccupancyGrid, "map", LATCHED)
        rig.base.go(["cabin_1"])
        rig.expect_at("cabin_1")

        rig.base.change_level("cabin_2")
        rig.expect_at("cabin_2")
        rig.base.go(["cabin_2", "ward"])
        assert rig.expect_at("ward").x == pytest.approx(21.5, abs=0.4)
        assert maps[-1].info.origin.position.x > 15

        rig.base.relocalise("cabin_1")
        report = rig.end()
        assert "cannot load the map missing.yaml" in report.detail
        assert report.doubt


def test_it_docks_and_a_new_executor_undocks(tmp_path, ros_env):
    with docking_server(tmp_path) as log, on_nav2(tmp_path, TWO_PLACES) as rig:
        footprints = rig.listen(PolygonStamped, "global_costmap/published_footprint")

        def wait_for_x(condition):
            footprints.clear()
            rig.until(lambda _: footprints and condition(fmean(point.x for point in footprints[-1].polygon.points)))

        rig.base.go(["hall", "charger"])
        rig.expect_at("charger")
        rig.base.dock()
        rig.expect_at("charger")
        wait_for_x(lambda x: x > 2)

        rig.start_base("charger")
        rig.base.go(["charger", "hall"])
        assert rig.expect_at("hall").x == pytest.approx(0, abs=0.4)
    assert "Robot has undocked" in log.read_text()


def test_a_fresh_docking_server_with_two_types_undocks_only_when_told_the_type(tmp_path, ros_env):
    charger = TWO_PLACES["locations"]["charger"]
    site = TWO_PLACES | {"locations": {"charger": charger, "hall": {"x": 0, "y": 0}}}
    with docking_server(tmp_path, ("other", "plain")) as log, on_nav2(tmp_path, site) as rig:
        odometry = rig.listen(Odometry, "odom")
        rig.base.go(["charger", "hall"])
        failure = rig.end().detail
        assert "(error 902)" in failure
        assert "`dock_type`" in failure
        # The loopback simulator sends odometry only once it has been given a velocity.
        assert not any(sample.pose.pose.position.x for sample in odometry)

        site["locations"]["charger"] = charger | {"dock_type": "plain"}
        rig.scenario = load_scenario(save({"site": site, "robots": [rover("charger")]}, tmp_path))
        rig.start_base("charger")
        rig.base.go(["charger", "hall"])
        rig.expect_at("hall")
    assert "undock robot of dock type plain" in log.read_text()


def test_the_controller_keeps_to_a_lanes_speed_limit_and_only_there(tmp_path, ros_env):
    places = {"hall": 0, "door": 2, "ward": 3, "yard": 5.5}
    site = {
        "locations": {name: {"x": x, "y": 0} for name, x in places.items()},
        "lanes": [
            {"from": "hall", "to": "door"},
            {"from": "door", "to": "ward", "speed_limit": 0.15},
            {"from": "ward", "to": "yard"},
        ],
    }
    with on_nav2(tmp_path, site, pass_radius=0.5) as rig:
        odometry = rig.listen(Odometry, "odom")
        rig.base.go(list(places))
        rig.expect_at("yard")

    def top_speed(start, end):
        on_lane = [sample for sample in odometry if places[start] <= sample.pose.pose.position.x <= places[end]]
        return max(sample.twist.twist.linear.x for sample in on_lane)

    assert top_speed("hall", "door") == pytest.approx(0.5)
    assert top_speed("door", "ward") == pytest.approx(0.15)
    assert top_speed("ward", "yard") == pytest.approx(0.5)


def test_a_wrong_frame_and_a_wide_covariance_are_named_and_a_rescue_has_a_covariance(tmp_path, ros_env):
    with on_nav2(tmp_path, TWO_PLACES) as rig:
        poses = rig.listen(PoseWithCovarianceStamped, "initialpose")
        rig.start_base("hall", frame="odom")
        rig.base.go(["hall", "charger"])
        assert 'in the frame "map", not "odom"' in rig.end().detail

        rig.start_base("hall")
        rig.base.go(["hall"])
        rig.expect_at("hall")
        unsure = PoseWithCovarianceStamped()
        unsure.header.frame_id = "map"
        unsure.pose.covariance[0] = 4
        rig.node.create_publisher(PoseWithCovarianceStamped, "/rover/amcl_pose", LATCHED).publish(unsure)
        assert "unsure by 2.0 m" in rig.until(lambda report: report.doubt).detail

        poses.clear()
        rig.base.relocalise("charger")
        rig.until(lambda _: poses)
        assert math.sqrt(poses[0].pose.covariance[0]) == pytest.approx(0.25)
        assert poses[0].pose.covariance[35] > 0
        rig.expect_at("charger")
