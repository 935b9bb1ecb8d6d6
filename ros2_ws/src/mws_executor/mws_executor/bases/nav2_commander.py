"""Nav2's BasicNavigator, made safe to embed: one owning thread, no endless call, no relocalising."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from nav2_simple_commander.robot_navigator import BasicNavigator
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from mws_executor.bases.nav2_goals import Goals, Outcome, Pose

_ANSWER_TIMEOUT = 10.0
_PERIOD = 0.05
_CLOSE_TIMEOUT = 3.0
_CREEP = 0.03  # m/s and rad/s below which odometry is only noise

# BasicNavigator spins rclpy's global executor, which two threads may not do at once.
_GLOBAL_EXECUTOR = threading.Lock()


class _Unremapped(Node):
    """Keeps the process's `__node` and `__ns` remappings, which are meant for the executor's node, off this one."""

    def __init__(self, node_name: str, namespace: str) -> None:
        super().__init__(node_name, namespace=namespace, use_global_arguments=False, start_parameter_services=False)


class BoundedNavigator(BasicNavigator, _Unremapped):
    """The `Commander` of a real Nav2."""

    def __init__(self, robot: str, namespace: str, frame: str) -> None:
        self.pose: Pose | None = None
        self.feedbacks = 0
        self.result_future: Any = None
        self._frame = frame
        self._deadline = math.inf
        self._moved_at = -math.inf
        super().__init__(node_name=f"mws_{robot}_navigator", namespace=namespace)
        # Each of the dozen other action clients would cost time in every spin, and traffic in discovery.
        for client in list(self.waitables):
            if isinstance(client, ActionClient) and client is not self.nav_to_pose_client:
                client.destroy()
        self._cancel = self.create_client(CancelGoal, "navigate_to_pose/_action/cancel_goal")
        latest = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        self.create_subscription(Odometry, "odom", self._on_odometry, latest)
        self.create_timer(1.0, self._check_deadline)

    def present(self) -> bool:
        return bool(self.nav_to_pose_client.server_is_ready() and self._cancel.service_is_ready())

    def send(self, goal: Pose) -> bool:
        with self._bounded():
            return bool(self.goToPose(self._stamped(goal)))

    def cancel_all(self) -> None:
        # cancelTask knows only the last goal that this process saw accepted. An empty request means all of them.
        future = self._cancel.call_async(CancelGoal.Request())
        try:
            with self._bounded():
                rclpy.spin_until_future_complete(self, future)
        finally:
            self._cancel.remove_pending_request(future)
        if not future.result().goals_canceling:
            self.result_future = None  # a Nav2 that was restarted never ends the goal of its predecessor

    def outcome(self) -> Outcome | None:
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
        running = self.result_future is not None and not self.result_future.done()
        return running or time.monotonic() - self._moved_at < 0.3

    def set_pose(self, pose: Pose) -> None:
        self.setInitialPose(self._stamped(pose))
        self.pose = pose

    def listen(self) -> None:
        """Take in what has arrived. Nav2 sends a hundred feedbacks a second, and most may be dropped."""
        for _ in range(4):
            rclpy.spin_once(self, timeout_sec=0)

    def destroy_node(self) -> None:
        # BasicNavigator's own would destroy the unused action clients a second time, which raises.
        self.nav_to_pose_client.destroy()
        Node.destroy_node(self)

    def info(self, msg: str) -> None:
        # goToPose's wait for its server spins nothing; this call is the only way into that loop.
        self._check_deadline()
        self.debug(msg)

    def error(self, msg: str) -> None:
        self.debug(msg)  # a rejected goal is offered again every second, and shows in the robot's status

    @contextmanager
    def _bounded(self) -> Iterator[None]:
        self._deadline = time.monotonic() + _ANSWER_TIMEOUT
        try:
            yield
        finally:
            self._deadline = math.inf

    def _check_deadline(self) -> None:
        """Raised from a timer, the error unwinds the spin in which BasicNavigator would wait for ever."""
        if time.monotonic() > self._deadline:
            raise TimeoutError

    def _stamped(self, pose: Pose) -> PoseStamped:
        message = PoseStamped()  # stamped zero, which means "latest" whatever clock Nav2 is on
        message.header.frame_id = self._frame
        message.pose.position.x, message.pose.position.y = float(pose.x), float(pose.y)
        message.pose.orientation.z, message.pose.orientation.w = math.sin(pose.yaw / 2), math.cos(pose.yaw / 2)
        return message

    def _note_pose(self, frame: str, pose: Any) -> None:
        q = pose.orientation
        yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
        estimate = Pose(pose.position.x, pose.position.y, yaw)
        if frame == self._frame and all(map(math.isfinite, estimate)):
            self.pose = estimate

    def _feedbackCallback(self, msg: Any) -> None:
        self.feedbacks += 1
        self._note_pose(msg.feedback.current_pose.header.frame_id, msg.feedback.current_pose.pose)

    def _amclPoseCallback(self, msg: Any) -> None:
        if self.result_future is None or self.result_future.done():  # while it drives, feedback is fresher
            self._note_pose(msg.header.frame_id, msg.pose.pose)

    def _on_odometry(self, message: Odometry) -> None:
        twist = message.twist.twist
        if max(math.hypot(twist.linear.x, twist.linear.y), abs(twist.angular.z)) > _CREEP:
            self._moved_at = time.monotonic()


class ThreadedGoals(Goals):
    """`Goals` for a real Nav2, with the thread that steps them."""

    def __init__(self, robot: str, namespace: str, frame: str, startup_timeout: float) -> None:
        self._navigator = BoundedNavigator(robot, namespace, frame)
        super().__init__(self._navigator, time.monotonic, startup_timeout)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="nav2", daemon=True)
        self._thread.start()

    def close(self) -> None:
        deadline = time.monotonic() + _CLOSE_TIMEOUT
        while self.errand.state == "pending" and time.monotonic() < deadline:
            time.sleep(_PERIOD)
        self._closing.set()
        self._thread.join(_CLOSE_TIMEOUT)
        if not self._thread.is_alive():
            self._navigator.destroy_node()

    def _run(self) -> None:
        while not self._closing.wait(_PERIOD) and rclpy.ok():
            errand = self.errand
            try:
                with _GLOBAL_EXECUTOR:
                    self._navigator.listen()
                    self.step()
            except Exception as error:  # without this thread nothing could stop the robot
                self._navigator.get_logger().error(f"talking to Nav2 failed: {error!r}", throttle_duration_sec=10)
                errand.detail, errand.state = f"talking to Nav2 failed: {error!r}", "failed"
