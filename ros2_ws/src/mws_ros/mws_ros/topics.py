"""The fleet's topics, each with its type and quality of service, so that both ends agree."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from mws_core import InputError, protocol
from mws_core.protocol.ways import TrafficStatus, WayGrant, WayRequest
from mws_msgs import msg
from mws_ros.convert import from_msg, to_msg

T = TypeVar("T")


@dataclass(frozen=True)
class Topic(Generic[T]):
    """A reliable topic whose publishers keep their last `depth` messages for late subscribers."""

    name: str
    cls: type[T]
    depth: int = 1

    @property
    def message_type(self) -> Any:
        return getattr(msg, self.cls.__name__)

    @property
    def qos(self) -> QoSProfile:
        return QoSProfile(depth=self.depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)

    def message_publisher(self, node: Node) -> Any:
        # rclpy's default handlers only log a mismatch of quality of service, and each adds to every wait of the node.
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return node.create_publisher(self.message_type, self.name, self.qos, event_callbacks=events)

    def publisher(self, node: Node) -> Callable[[T], None]:
        publisher = self.message_publisher(node)
        return lambda value: publisher.publish(to_msg(value))

    def subscribe(self, node: Node, callback: Callable[[T], None], read: Callable[[Any], T] | None = None) -> Any:
        """Pass each message to `callback` as a dataclass; log and skip a malformed one."""

        def receive(message: Any) -> None:
            try:
                value = read(message) if read else from_msg(message, self.cls)
            except InputError as error:
                node.get_logger().warning(f"{self.name}: ignored a message: {error}", throttle_duration_sec=10)
            else:
                callback(value)

        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        return node.create_subscription(self.message_type, self.name, receive, self.qos, event_callbacks=events)


JOBS = Topic("/mws/jobs", protocol.JobQueue)
CONTROLS = Topic("/mws/controls", protocol.FleetControls)
PLAN = Topic("/mws/plan", protocol.TemporalPlan)
FLEET = Topic("/mws/fleet", protocol.FleetStatus)
EVENTS = Topic("/mws/events", protocol.Event, depth=500)
ROBOT_STATUS = Topic("/mws/robot_status", protocol.RobotStatus, depth=200)
"""Every executor repeats its status here, which is how the planner meets a robot that joins."""
REPORTS = Topic("/mws/reports", protocol.Report, depth=200)
WAY_REQUESTS = Topic("/mws/way_requests", WayRequest, depth=200)
TRAFFIC = Topic("/mws/traffic", TrafficStatus)


def way_of(robot: str) -> Topic[WayGrant]:
    return Topic(f"/{robot}/way", WayGrant)


def verdicts_for(robot: str) -> Topic[protocol.Verdicts]:
    return Topic(f"/{robot}/verdicts", protocol.Verdicts, depth=10)


def status_of(robot: str) -> Topic[protocol.RobotStatus]:
    return Topic(f"/{robot}/status", protocol.RobotStatus)


class JobQueueReader:
    """Reads /mws/jobs, converting only the jobs that changed. Pass it to `JOBS.subscribe` as `read`."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, str, int], protocol.JobStatus] = {}

    def __call__(self, message: msg.JobQueue) -> protocol.JobQueue:
        jobs = {(message.session, status.job.id, status.revision): status for status in message.jobs}
        self._known = {key: self._known.get(key) or from_msg(job, protocol.JobStatus) for key, job in jobs.items()}
        totals = message.delivered, message.cancelled, message.failed, message.stale
        return protocol.JobQueue(message.session, message.revision, message.now, tuple(self._known.values()), *totals)
