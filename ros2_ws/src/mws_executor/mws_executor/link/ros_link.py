"""The runner's link to the fleet, over ROS."""

import dataclasses
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.node import Node

from mws_core import InputError
from mws_core.protocol import AcceptedClaim, Claim, Event, Report, RobotStatus, Verdict, Verdicts
from mws_msgs import srv
from mws_ros import topics
from mws_ros.convert import from_msg, to_msg
from mws_ros.running import event_publisher

_AWAITED = 20
"""The latest requests of each kind whose answers still count. A future can stay unfinished for ever."""


class RosLink:
    """The `Link` of the robot named `robot`, on the topics and services of `node`. Calls `wake` after each answer."""

    def __init__(self, node: Node, robot: str, wake: Callable[[], None]) -> None:
        self._node = node
        self._wake = wake
        self._claim_client = node.create_client(srv.ClaimJob, "/mws/claim_job")
        # By `without_document`: a slow answer with a PDF must outlast the repetitions that follow its request.
        self._claims: dict[bool, deque[Any]] = {False: deque(), True: deque()}
        self._reports: deque[tuple[str, Callable[[Sequence[Verdict]], None]]] = deque(maxlen=_AWAITED)
        topics.verdicts_for(robot).subscribe(node, self._on_verdicts)
        # Only the latest report and status are worth keeping for a late subscriber.
        self._send_report = dataclasses.replace(topics.REPORTS, depth=1).publisher(node)
        outlets = topics.status_of(robot), topics.ROBOT_STATUS
        self._outlets = [dataclasses.replace(topic, depth=1).message_publisher(node) for topic in outlets]
        self._emit = event_publisher(node)

    def claim(self, claim: Claim, answer: Callable[[AcceptedClaim | None], None]) -> None:
        """Call the queue's service, if it is up. A queue that is unavailable gives no `answer`."""
        awaited = self._claims[claim.without_document]

        def respond(future: Any) -> None:
            response = future.result()
            if future in awaited:
                awaited.remove(future)  # it holds the PDF
            try:
                if response.accepted:
                    answer(from_msg(response, AcceptedClaim))
                elif response.code != "unavailable":
                    answer(None)
            except InputError as error:
                self._node.get_logger().error(f"a granted job cannot be read: {error}", throttle_duration_sec=10)
            self._wake()

        if self._claim_client.service_is_ready():
            call = self._claim_client.call_async(to_msg(claim, srv.ClaimJob.Request))
            awaited.append(call)
            call.add_done_callback(respond)
            if len(awaited) > _AWAITED:
                self._claim_client.remove_pending_request(awaited.popleft())

    def report(self, report: Report, answer: Callable[[Sequence[Verdict]], None]) -> None:
        """Publish `report` with a new request id, by which the verdicts find their `answer`."""
        request = uuid.uuid4().hex
        self._reports.append((request, answer))
        self._send_report(dataclasses.replace(report, request=request))

    def status(self, status: RobotStatus) -> None:
        """Publish `status` on the robot's own topic, and on the fleet's."""
        message = to_msg(status)
        for outlet in self._outlets:
            outlet.publish(message)

    def event(self, event: Event) -> None:
        """Publish `event` on the fleet's topic."""
        self._emit(event)

    def _on_verdicts(self, verdicts: Verdicts) -> None:
        if answer := dict(self._reports).get(verdicts.request):
            answer(verdicts.verdicts)
            self._wake()
