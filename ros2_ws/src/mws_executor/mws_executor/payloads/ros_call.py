"""Machines that have a ROS driver of their own, with an action or a service."""

from abc import abstractmethod
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.node import Node

from mws_core import InputError
from mws_core.model.drivers.general_payload_settings import RosActionSettings, RosCallSettings, RosServiceSettings
from mws_core.runtime.clock import Clock
from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.one_shot import OneShotPayload, placeholder_values
from mws_executor.payloads.ros_messages import load_interface, make_message, reason_in, success_field

# Its texts are digits, so that `{item}` may stand in a number's field.
_SAMPLE = Task("1", "1", "process", "1", 1)


class _RosCall(OneShotPayload):
    """Sends one request for a task, and never again: with no answer, a person decides."""

    def __init__(
        self, settings: RosCallSettings, robot: str, answer_type: Any, clock: Clock, interruptible: bool
    ) -> None:
        super().__init__(clock, interruptible)
        self._limits = settings
        self._name = settings.name if settings.name.startswith("/") else f"/{robot}/{settings.name}"
        self._success_field = success_field(answer_type, settings.success_field)
        self._server_seen = 0.0
        self._request(_SAMPLE)  # Wrong fields are refused now, not at the first order.

    @abstractmethod
    def _request(self, task: Task) -> Any:
        """The request or goal for `task`. Raises InputError for a value that does not fit its field."""

    @abstractmethod
    def _server_is_there(self) -> bool:
        """Whether the service or the action is on offer now."""

    @abstractmethod
    def _send(self, request: Any) -> None:
        """Send `request`, without waiting for the answer."""

    @abstractmethod
    def _answer(self, task: Task, elapsed: float) -> TaskReport | None:
        """How the step stands by the server's answer, or None while there is none."""

    def _launch(self, task: Task, waited: float) -> TaskReport | None:
        if not self._server_is_there():
            if waited > self._limits.server_timeout:
                return TaskReport("failed", detail=f"nothing offered {self._name} for {waited:.0f} s")
            return TaskReport("waiting", task.duration, f"nothing offers {self._name}")
        try:
            request = self._request(task)
        except InputError as error:
            return TaskReport("failed", detail=str(error))
        self._server_seen = 0.0
        self._send(request)
        return None

    def _follow(self, task: Task, elapsed: float) -> TaskReport:
        if report := self._answer(task, elapsed):
            return report
        if self._server_is_there():
            self._server_seen = elapsed
        if elapsed - self._server_seen > self._limits.server_timeout:
            return TaskReport("unknown", detail=f"{self._name} went away in mid-step")
        if elapsed > task.duration + self._limits.timeout:
            return TaskReport("unknown", detail=f"{self._name} had not answered after {elapsed:.0f} s")
        return TaskReport("running", max(task.duration - elapsed, 0))

    def _judge(self, answer: Any) -> TaskReport:
        if self._success_field and not getattr(answer, self._success_field):
            return TaskReport("failed", detail=f"{self._name} had no success: {reason_in(answer)}")
        return TaskReport("done")


class RosServicePayload(_RosCall):
    """Calls a ROS service once for each task.

    A call cannot be taken back, so a stop or a cancellation only keeps back one that is not yet made.

    Args:
        settings: The service's name and type, and the fields of the request.
        robot: The robot's name, which is the namespace of a relative service name.
        node: The node that calls, which must be spun on the thread that polls.
        clock: The time, in real seconds.
    """

    def __init__(self, settings: RosServiceSettings, robot: str, node: Node, clock: Clock) -> None:
        self._settings = settings
        self._type = load_interface(settings.interface)
        super().__init__(settings, robot, self._type.Response, clock, interruptible=False)
        self._node = node
        self._client = node.create_client(self._type, self._name)
        self._call: Any = None

    def close(self) -> None:
        """Stop waiting for any answer, and destroy the client."""
        super().close()
        self._node.destroy_client(self._client)

    def _request(self, task: Task) -> Any:
        return make_message(self._type.Request, self._settings.request, placeholder_values(task), "request")

    def _server_is_there(self) -> bool:
        return bool(self._client.service_is_ready())

    def _send(self, request: Any) -> None:
        self._call = self._client.call_async(request)

    def _answer(self, task: Task, elapsed: float) -> TaskReport | None:
        if not self._call.done():
            return None
        report = self._judge(self._call.result())
        if report.state == "done" and self._settings.done_after == "duration" and elapsed < task.duration:
            return TaskReport("running", task.duration - elapsed)
        return report

    def _drop(self) -> None:
        if self._call is not None:
            self._client.remove_pending_request(self._call)
            self._call = None


class _Goal:
    """One goal, which is cancelled even where it is dropped before the server has accepted it."""

    def __init__(self, client: ActionClient, goal: Any) -> None:
        self.rejected = False
        self.result: Any = None
        self._handle: Any = None
        self._dropped = False
        client.send_goal_async(goal).add_done_callback(self._on_response)

    def cancel(self) -> None:
        self._dropped = True
        if self._handle is not None and self.result is None:
            self._handle.cancel_goal_async()

    def _on_response(self, response: Any) -> None:
        if not response.result().accepted:
            self.rejected = True
            return
        self._handle = response.result()
        if self._dropped:
            self.cancel()
        else:
            self._handle.get_result_async().add_done_callback(self._on_result)

    def _on_result(self, response: Any) -> None:
        self.result = response.result()


class RosActionPayload(_RosCall):
    """Sends a ROS action one goal for each task, and cancels it if the task is dropped.

    With `on_stop: interrupt`, a pause cancels it too. The arguments are as for `RosServicePayload`.
    """

    def __init__(self, settings: RosActionSettings, robot: str, node: Node, clock: Clock) -> None:
        self._settings = settings
        self._type = load_interface(settings.interface)
        super().__init__(settings, robot, self._type.Result, clock, interruptible=settings.on_stop == "interrupt")
        # The node owns the client, so a cancellation can still leave after `close`.
        self._client = ActionClient(node, self._type, self._name)
        self._goal: _Goal | None = None

    def _request(self, task: Task) -> Any:
        return make_message(self._type.Goal, self._settings.goal, placeholder_values(task), "goal")

    def _server_is_there(self) -> bool:
        return bool(self._client.server_is_ready())

    def _send(self, request: Any) -> None:
        self._goal = _Goal(self._client, request)

    def _answer(self, task: Task, elapsed: float) -> TaskReport | None:
        assert self._goal
        if self._goal.rejected:
            return TaskReport("failed", detail=f"{self._name} rejected the goal")
        ending = self._goal.result
        if ending is None:
            return None
        if ending.status == GoalStatus.STATUS_SUCCEEDED:
            return self._judge(ending.result)
        if ending.status == GoalStatus.STATUS_ABORTED:
            return TaskReport("failed", detail=f"{self._name} gave up: {reason_in(ending.result)}")
        if ending.status == GoalStatus.STATUS_CANCELED:
            return TaskReport("failed", detail=f"the goal was cancelled at {self._name}")
        return TaskReport("unknown", detail=f"{self._name} has forgotten the goal")

    def _drop(self) -> None:
        if self._goal:
            self._goal.cancel()
            self._goal = None
