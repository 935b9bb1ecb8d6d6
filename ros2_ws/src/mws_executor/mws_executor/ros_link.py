"""The runner's link to the fleet, over ROS."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node

from mws_core import InputError
from mws_core.protocol import Claim, Event, Grant, Report, RobotStatus, Verdict
from mws_msgs import srv
from mws_ros import topics
from mws_ros.convert import from_msg, to_msg
from mws_ros.running import event_publisher

_AWAITED = 10


class _Caller:
    """A client that never waits, and gives up on its oldest requests, as a future can stay unfinished for ever."""

    def __init__(self, node: Node, service_type: Any, name: str) -> None:
        self._client = node.create_client(service_type, name)
        self._request_type = service_type.Request
        self._futures: deque[Any] = deque()

    def call(self, request: Claim | Report, on_response: Callable[[Any], None]) -> None:
        if not self._client.service_is_ready():
            return
        self._futures.append(future := self._client.call_async(to_msg(request, self._request_type)))
        future.add_done_callback(lambda done: on_response(done.result()))
        if len(self._futures) > _AWAITED:
            self._client.remove_pending_request(self._futures.popleft())


class RosLink:
    """Calls `wake` after each answer."""

    def __init__(self, node: Node, robot: str, wake: Callable[[], None]) -> None:
        self._node, self._wake = node, wake
        self._claims = _Caller(node, srv.ClaimJob, "/mws/claim_job")
        self._reports = _Caller(node, srv.ReportJobs, "/mws/report_jobs")
        outlets = topics.status_of(robot), topics.ROBOT_STATUS
        # Only the latest status is worth keeping for a late subscriber.
        self._outlets = [node.create_publisher(t.message_type, t.name, outlets[0].qos) for t in outlets]
        self._tell = event_publisher(node)

    def claim(self, claim: Claim, answer: Callable[[Grant | None], None]) -> None:
        def respond(response: Any) -> None:
            if response.accepted or response.code != "unavailable":
                self._hand_over(lambda: answer(from_msg(response, Grant) if response.accepted else None))

        self._claims.call(claim, respond)

    def report(self, report: Report, answer: Callable[[Sequence[Verdict]], None]) -> None:
        def respond(response: Any) -> None:
            if response.accepted:
                self._hand_over(lambda: answer([from_msg(verdict, Verdict) for verdict in response.verdicts]))

        self._reports.call(report, respond)

    def status(self, status: RobotStatus) -> None:
        message = to_msg(status)
        for outlet in self._outlets:
            outlet.publish(message)

    def event(self, event: Event) -> None:
        self._tell(event)

    def _hand_over(self, deliver: Callable[[], None]) -> None:
        try:
            deliver()
        except InputError as error:
            self._node.get_logger().error(f"the queue's answer cannot be read: {error}", throttle_duration_sec=10)
        self._wake()
