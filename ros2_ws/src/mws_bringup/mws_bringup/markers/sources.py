"""What the markers node hears of the fleet."""

import time
from dataclasses import replace
from typing import Any, Generic, TypeVar

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from mws_core import InputError
from mws_core.protocol import FleetStatus, RobotStatus
from mws_ros.convert import from_msg
from mws_ros.topics import FLEET, ROBOT_STATUS, Topic

T = TypeVar("T")

PLANNER_SILENCE = 3.0
"""Real seconds without the planner's summary after which the robots' own statuses are used."""


class Latest(Generic[T]):
    """The last message that `node` has heard on `topic`, or `initial` before any.

    It is kept as bytes, as most are replaced before anything is drawn.
    """

    def __init__(self, node: Node, topic: Topic[T], initial: T) -> None:
        self._logger = node.get_logger()
        self._topic = topic
        self._value = initial
        self._unread: bytes | None = None
        self.heard_at: float | None = None
        node.create_subscription(topic.message_type, topic.name, self._keep, topic.qos, raw=True)

    def _keep(self, serialized: bytes) -> None:
        self._unread = serialized
        self.heard_at = time.monotonic()

    def get(self) -> T:
        """The last message as a dataclass. If that one is malformed, the last that could be read."""
        if self._unread is not None:
            message = deserialize_message(self._unread, self._topic.message_type)
            self._unread = None
            try:
                self._value = from_msg(message, self._topic.cls)
            except InputError as error:
                self._logger.warning(f"{self._topic.name}: ignored a message: {error}", throttle_duration_sec=10)
        return self._value


class Robots:
    """The planner's summary of the fleet or, while the planner compiles or is down, what each robot says itself."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._fleet = Latest(node, FLEET, FleetStatus(0, 1, ()))
        self._own_statuses: dict[str, RobotStatus] = {}
        self._subscription: Any = None

    def get(self) -> FleetStatus:
        """The robots as last heard. Calling it also starts or stops listening to the robots themselves."""
        heard_at = self._fleet.heard_at
        self._listen_to_robots(heard_at is None or time.monotonic() - heard_at > PLANNER_SILENCE)
        fleet = self._fleet.get()
        heard = ({status.name: status for status in (*fleet.robots, *fleet.stations)} | self._own_statuses).values()
        robots = tuple(status for status in heard if not status.is_station)
        return replace(fleet, robots=robots, stations=tuple(status for status in heard if status.is_station))

    def _listen_to_robots(self, wanted: bool) -> None:
        """Only when needed: a large fleet sends hundreds of statuses a second."""
        if wanted and self._subscription is None:
            self._subscription = ROBOT_STATUS.subscribe(self._node, self._keep)
        elif not wanted and self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
            self._subscription = None
            self._own_statuses.clear()

    def _keep(self, robot: RobotStatus) -> None:
        self._own_statuses[robot.name] = robot
