"""Nav2's BasicNavigator, made safe to embed: one owning thread, no endless call, no relocalising."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import fmean
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PolygonStamped, PoseWithCovarianceStamped
from nav2_msgs.action import DockRobot, UndockRobot
from nav2_msgs.msg import SpeedLimit
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from nav2_simple_commander.robot_navigator import BasicNavigator
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient
from rclpy.client import Client
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from mws_core.model.drivers.base_settings import BaseSettings
from mws_executor.bases.nav2.goals import Goals, Outcome, Pose
from mws_executor.bases.nav2.localisation import Localisation
from mws_executor.bases.nav2.poses import initial_pose, planar, stamped
from mws_ros.timers import steady_timer

# Times are in real seconds.
_ANSWER_TIMEOUT = 10.0
_MAP_TIMEOUT = 30.0  # a large image takes a small computer seconds to read
_PERIOD = 0.05
_DEADLINE_PERIOD = 0.25
# ROS's launch signals a node again 5 s after Ctrl-C, so these two must leave room for the rest of the executor's exit.
_LAST_STOP_TIMEOUT = 1.5
_JOIN_TIMEOUT = 2.0  # goToPose looks up from its wait for a server once a second
_CREEP = 0.03  # m/s and rad/s below which odometry is only noise
_STILL_AFTER = 0.3  # with no motion for so long, the robot stands
_NO_SPEED_LIMIT = 0.0

# BasicNavigator spins rclpy's global executor, which two threads may not do at once.
_GLOBAL_EXECUTOR = threading.Lock()


class _Unremapped(Node):
    """Keeps the process's `__node` and `__ns` remappings, which are meant for the executor's node, off this one."""

    def __init__(self, node_name: str, namespace: str) -> None:
        super().__init__(node_name, namespace=namespace, use_global_arguments=False, start_parameter_services=False)


class BoundedNavigator(BasicNavigator, _Unremapped):
    """A real Nav2 as a `Commander`, with all the additions to that. It is a node, which only one thread may use.

    Args:
        robot: The robot's name, which goes into the node's.
        namespace: The ROS namespace of the robot's Nav2.
        frame: The frame that the site's coordinates are in.
        settings: Gives the limits of localisation, and whether there are maps to change between.
    """

    def __init__(self, robot: str, namespace: str, frame: str, settings: BaseSettings | None = None) -> None:
        settings = settings or BaseSettings()
        self.localisation = Localisation(time.monotonic, settings.max_uncertainty, settings.max_jump)
        self.pose: Pose | None = None
        self.feedbacks = 0
        self.result_future: Any = None
        self._frame = frame
        self._deadline = math.inf
        self._interrupted = False
        self._moved_at = -math.inf
        self._has_amcl = False
        self._has_feedback = False
        self._published: Pose | None = None
        super().__init__(node_name=f"mws_{robot}_navigator", namespace=namespace)
        # Each of the dozen other action clients would cost time in every spin, and traffic in discovery.
        self._actions = [self.nav_to_pose_client, self.docking_client, self.undocking_client]
        for client in list(self.waitables):
            if isinstance(client, ActionClient) and client not in self._actions:
                client.destroy()
        self._cancel = self.create_client(CancelGoal, "navigate_to_pose/_action/cancel_goal")
        self._dock_cancels = [
            self.create_client(CancelGoal, f"{action}/_action/cancel_goal") for action in ("dock_robot", "undock_robot")
        ]
        self._speed_limits = self.create_publisher(SpeedLimit, "speed_limit", 1)
        latest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(Odometry, "odom", self._on_odometry, latest)
        self.create_subscription(PoseWithCovarianceStamped, "initialpose", self._on_initial_pose, latest)
        if settings.maps:
            self.create_subscription(PolygonStamped, "global_costmap/published_footprint", self._on_footprint, latest)
        steady_timer(self, _DEADLINE_PERIOD, self._check_deadline)

    def present(self) -> bool:
        """Whether `navigate_to_pose` and its cancel service have been discovered."""
        return bool(self.nav_to_pose_client.server_is_ready() and self._cancel.service_is_ready())

    def send(self, goal: Pose) -> bool:
        """Send `goal` to `navigate_to_pose`, and return whether it was accepted."""
        with self._bounded():
            return bool(self.goToPose(stamped(goal, self._frame)))

    def cancel_all(self) -> None:
        """Cancel every goal to navigate, dock or undock, whoever sent it."""
        # cancelTask knows only the last goal that this process saw accepted. An empty request means all of them.
        servers = [self._cancel, *(client for client in self._dock_cancels if client.service_is_ready())]
        answers = [self._call(server, CancelGoal.Request()) for server in servers]
        if not any(answer.goals_canceling for answer in answers):
            self.result_future = None  # a Nav2 that was restarted never ends the goal of its predecessor

    def outcome(self) -> Outcome | None:
        """How the last accepted goal ended, or None while that is not known."""
        # Read from the future: getResult has no error code, and keeps the status of the goal before.
        if self.result_future is None or not self.result_future.done():
            return None
        answer = self.result_future.result()
        if answer.status == GoalStatus.STATUS_SUCCEEDED:
            return Outcome("succeeded")
        if answer.status == GoalStatus.STATUS_CANCELED:
            return Outcome("cancelled")
        return Outcome("aborted", answer.result.error_code, answer.result.error_msg)

    def busy(self) -> bool:
        """Whether a goal is running, or the odometry has just shown motion."""
        running = self.result_future is not None and not self.result_future.done()
        return running or time.monotonic() - self._moved_at < _STILL_AFTER

    def set_pose(self, pose: Pose) -> None:
        """Publish `pose` on `initialpose`, and take it as the estimate until the next one comes."""
        message = initial_pose(pose, self._frame)
        self._published = planar(message.pose.pose)  # as it will be heard again
        self.initial_pose_pub.publish(message)
        self.localisation.reset(pose)
        self.pose = pose

    def serves_maps(self) -> bool:
        """Whether the services to load a map and to clear both costmaps are there."""
        services = (self.change_maps_srv, self.clear_costmap_global_srv, self.clear_costmap_local_srv)
        return all(service.service_is_ready() for service in services)

    def load_map(self, file: str) -> int:
        """Have the map server load `file`, and return its result code."""
        # changeMap would hide the result.
        return int(self._call(self.change_maps_srv, LoadMap.Request(map_url=file), _MAP_TIMEOUT).result)

    def clear_costmaps(self) -> None:
        """Clear the global and the local costmap, and wait for both answers."""
        for costmap in (self.clear_costmap_global_srv, self.clear_costmap_local_srv):
            self._call(costmap, ClearEntireCostmap.Request())

    def serves_docks(self) -> bool:
        """Whether `dock_robot` and `undock_robot` have been discovered."""
        return bool(self.docking_client.server_is_ready() and self.undocking_client.server_is_ready())

    def dock(self, name: str) -> bool:
        """Start to dock at `name` from where the robot stands, and return whether the goal was accepted."""
        # Nav2 would reach the staging pose by a way of its own, which knows nothing of lanes or other robots.
        return self._start(self.docking_client, DockRobot.Goal(dock_id=name, navigate_to_staging_pose=False))

    def undock(self, timeout: float, dock_type: str = "") -> bool:
        """Start to leave a dock of `dock_type` within `timeout` seconds, and return whether the goal was accepted."""
        goal = UndockRobot.Goal(dock_type=dock_type, max_undocking_time=float(timeout))
        return self._start(self.undocking_client, goal)

    def limit_speed(self, limit: float) -> bool:
        """Publish `limit`, in m/s or infinite, on `speed_limit`. With no subscriber, return False instead."""
        if not self._speed_limits.get_subscription_count():
            return False
        message = SpeedLimit(percentage=False, speed_limit=float(limit) if math.isfinite(limit) else _NO_SPEED_LIMIT)
        self._speed_limits.publish(message)
        return True

    def interrupt(self) -> None:
        """Make any call that waits for Nav2, now or later, raise TimeoutError. Any thread may call this."""
        self._interrupted = True

    def listen(self) -> None:
        """Take in what has arrived. Nav2 sends a hundred feedbacks a second, and most may be dropped."""
        for _ in range(6):
            rclpy.spin_once(self, timeout_sec=0)

    def destroy_node(self) -> None:
        """Destroy the node with the action clients that it has kept."""
        # BasicNavigator's own would destroy the unused action clients a second time, which raises.
        for client in self._actions:
            client.destroy()
        Node.destroy_node(self)

    def info(self, msg: str) -> None:
        """Log BasicNavigator's `msg` as debug output. Raises TimeoutError if the present call is overdue."""
        # goToPose's wait for its server spins nothing; this call is the only way into that loop.
        self._check_deadline()
        self.debug(msg)

    def error(self, msg: str) -> None:
        """Log BasicNavigator's `msg` as debug output."""
        self.debug(msg)  # a rejected goal is offered again every second, and shows in the robot's status

    def _call(self, service: Client, request: Any, timeout: float | None = None) -> Any:
        future = service.call_async(request)
        try:
            with self._bounded(timeout):
                rclpy.spin_until_future_complete(self, future)
        finally:
            service.remove_pending_request(future)
        return future.result()

    def _start(self, action: ActionClient, goal: Any) -> bool:
        future = action.send_goal_async(goal)
        with self._bounded():
            rclpy.spin_until_future_complete(self, future)
        answer = future.result()
        if answer.accepted:
            self.result_future = answer.get_result_async()
        return bool(answer.accepted)

    @contextmanager
    def _bounded(self, timeout: float | None = None) -> Iterator[None]:
        self._deadline = time.monotonic() + (timeout or _ANSWER_TIMEOUT)
        try:
            yield
        finally:
            self._deadline = math.inf

    def _check_deadline(self) -> None:
        """Raised from a timer, the error unwinds the spin in which BasicNavigator would wait for ever."""
        is_waiting = math.isfinite(self._deadline)
        if time.monotonic() > self._deadline or (is_waiting and self._interrupted):
            raise TimeoutError

    def _in_frame(self, frame: str) -> bool:
        return frame.lstrip("/") == self._frame.lstrip("/")

    def _take_estimate(self, source: str, frame: str, pose: Pose | None) -> bool:
        """Returns whether it was of use. Nav2 sends an empty frame while it cannot find the robot in tf."""
        if not frame or pose is None:
            return False
        if not self._in_frame(frame):
            self.localisation.note_wrong_frame(source, frame, self._frame)
            return False
        self.pose = pose
        self.localisation.note_estimate(pose)
        return True

    def _feedbackCallback(self, msg: Any) -> None:
        current = msg.feedback.current_pose
        if self._take_estimate("navigate_to_pose", current.header.frame_id, planar(current.pose)):
            self._has_feedback = True
            self.feedbacks += 1

    def _amclPoseCallback(self, msg: Any) -> None:
        self._has_amcl = True
        covariance = msg.pose.covariance
        self.localisation.note_covariance(covariance[0], covariance[1], covariance[7])
        if self.result_future is not None and not self.result_future.done():
            return  # while it drives, feedback is fresher
        # A Nav2 may navigate in another frame than it localises in, with a transform between the two.
        if self._in_frame(msg.header.frame_id) or not self._has_feedback:
            self._take_estimate("amcl_pose", msg.header.frame_id, planar(msg.pose.pose))

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        """Somebody has set the pose, as with RViz's 2D Pose Estimate: the jump that follows is no fault."""
        pose = planar(message.pose.pose)
        if pose and pose != self._published and self._in_frame(message.header.frame_id):
            self.localisation.reset(pose)

    def _on_footprint(self, message: PolygonStamped) -> None:
        """Without AMCL, this is the only sign of where Nav2 has a robot that stands still."""
        corners = message.polygon.points
        if corners and not self._has_amcl and self._in_frame(message.header.frame_id):
            self.localisation.note_sighting(fmean(point.x for point in corners), fmean(point.y for point in corners))

    def _on_odometry(self, message: Odometry) -> None:
        position = message.pose.pose.position
        self.localisation.note_odometry(position.x, position.y)
        twist = message.twist.twist
        if max(math.hypot(twist.linear.x, twist.linear.y), abs(twist.angular.z)) > _CREEP:
            self._moved_at = time.monotonic()


class ThreadedGoals(Goals):
    """`Goals` for a real Nav2, with the thread that steps them. See `Goals` and `BoundedNavigator` for arguments."""

    def __init__(
        self, robot: str, namespace: str, frame: str, startup_timeout: float, settings: BaseSettings | None = None
    ) -> None:
        self._navigator = BoundedNavigator(robot, namespace, frame, settings)
        super().__init__(self._navigator, time.monotonic, startup_timeout, self._navigator.localisation)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="nav2", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Give a pending stop a moment to reach Nav2, then end the thread and destroy the node.

        The thread must not outlive this call: one that is inside rclpy when Python exits aborts the process.
        """
        deadline = time.monotonic() + _LAST_STOP_TIMEOUT
        while self.handle.state == "pending" and time.monotonic() < deadline:
            time.sleep(_PERIOD)
        self._closing.set()
        self._navigator.interrupt()
        self._thread.join(_JOIN_TIMEOUT)
        if not self._thread.is_alive():
            self._navigator.destroy_node()

    def _run(self) -> None:
        while not self._closing.wait(_PERIOD) and rclpy.ok():
            handle = self.handle
            try:
                with _GLOBAL_EXECUTOR:
                    self._navigator.listen()
                    self.step()
            except Exception as error:  # without this thread nothing could stop the robot
                self._navigator.get_logger().error(f"talking to Nav2 failed: {error!r}", throttle_duration_sec=10)
                handle.detail = f"talking to Nav2 failed: {error!r}"
                handle.state = "failed"
