"""The fleet's topics, each with its type and quality of service, so that both ends agree."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from mws_core import InputError, protocol
from mws_core.protocol.editions import Edition, EditionStatus
from mws_core.protocol.ways import TrafficStatus, WayGrant, WayRequest
from mws_msgs import msg
from mws_ros.convert import from_msg, to_msg

T = TypeVar("T")


@dataclass(frozen=True)
class Topic(Generic[T]):
    """A reliable topic, whose messages are dataclasses to whoever publishes or subscribes.

    Args:
        name: Its ROS name.
        cls: The dataclass, which has the name of its message in mws_msgs.
        depth: How many of its last messages a publisher keeps for late subscribers.
        replays: If false, a subscriber gets none of those.
    """

    name: str
    cls: type[T]
    depth: int = 1
    replays: bool = True

    @property
    def message_type(self) -> Any:
        """The class in `mws_msgs.msg` that is sent."""
        return getattr(msg, self.cls.__name__)

    @property
    def qos(self) -> QoSProfile:
        """The quality of service that both ends must use."""
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.replays else DurabilityPolicy.VOLATILE
        return QoSProfile(depth=self.depth, durability=durability)

    def message_publisher(self, node: Node) -> Any:
        """An rclpy publisher on `node`, for a caller that builds the ROS messages itself."""
        # rclpy's default handlers only log a mismatch of quality of service, and each adds to every wait of the node.
        events = PublisherEventCallbacks(use_default_callbacks=False)
        return node.create_publisher(self.message_type, self.name, self.qos, event_callbacks=events)

    def publisher(self, node: Node) -> Callable[[T], None]:
        """A function that converts a dataclass and publishes it from `node`."""
        publisher = self.message_publisher(node)
        return lambda value: publisher.publish(to_msg(value))

    def subscribe(self, node: Node, callback: Callable[[T], None], read: Callable[[Any], T] | None = None) -> Any:
        """Pass each message to `callback` as a dataclass, and return the subscription of `node`.

        `read` converts a message, in place of `from_msg`. A malformed message is logged and skipped.
        """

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
SCENARIO = Topic("/mws/scenario", Edition)
SCENARIO_STATUS = Topic("/mws/scenario_status", EditionStatus, depth=200)
FIRE_ALARM = "/fire_alarm_trigger"
"""The name of Open-RMF's topic, a std_msgs/Bool."""
ALARM_PIN = "/mws/alarm_pin"
"""The name of the std_msgs/Bool by which the input pin's node says, each second, whether there is an alarm."""


def way_of(robot: str) -> Topic[WayGrant]:
    """The topic on which traffic control sends `robot` its grants."""
    return Topic(f"/{robot}/way", WayGrant)


def verdicts_for(robot: str) -> Topic[protocol.Verdicts]:
    """The topic on which the queue answers the reports of `robot`."""
    return Topic(f"/{robot}/verdicts", protocol.Verdicts, depth=10)


def status_of(robot: str) -> Topic[protocol.RobotStatus]:
    """The topic with the status of `robot` alone; `ROBOT_STATUS` has every robot's."""
    return Topic(f"/{robot}/status", protocol.RobotStatus)


class JobQueueReader:
    """Reads /mws/jobs, converting only the jobs that changed. Pass it to `JOBS.subscribe` as `read`."""

    def __init__(self) -> None:
        self._known: dict[tuple[str, str, int], protocol.JobStatus] = {}

    def __call__(self, message: msg.JobQueue) -> protocol.JobQueue:
        """The queue in `message`. A job whose session, id and revision were in the last one is not converted again."""
        jobs = {(message.session, status.job.id, status.revision): status for status in message.jobs}
        self._known = {key: self._known.get(key) or from_msg(job, protocol.JobStatus) for key, job in jobs.items()}
        return protocol.JobQueue(
            session=message.session,
            revision=message.revision,
            now=message.now,
            jobs=tuple(self._known.values()),
            delivered=message.delivered,
            cancelled=message.cancelled,
            failed=message.failed,
            stale=message.stale,
        )
