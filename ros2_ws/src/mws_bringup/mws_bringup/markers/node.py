"""The markers node: draws the fleet on /mws/markers."""

import time
from typing import Generic, TypeVar

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from visualization_msgs.msg import MarkerArray

from mws_bringup.markers.messages import MarkerWriter
from mws_bringup.markers.scene import Scene
from mws_bringup.markers.shapes import Shape
from mws_core import InputError
from mws_core.protocol import FleetControls, FleetStatus, TemporalPlan
from mws_ros.convert import from_msg
from mws_ros.running import run_node, scenario_parameter
from mws_ros.topics import CONTROLS, FLEET, PLAN, Topic

T = TypeVar("T")

PERIOD = 0.25
UNWATCHED_PERIOD = 5.0
CPU_SHARE = 0.05
"""A picture that is dear to draw is drawn less often, so as to take about this much of a core."""


class _Latest(Generic[T]):
    """A topic's last message, kept as bytes: most are replaced before anything is drawn."""

    def __init__(self, node: Node, topic: Topic[T], initial: T) -> None:
        self._logger, self._topic, self._value = node.get_logger(), topic, initial
        self._unread: bytes | None = None
        node.create_subscription(topic.message_type, topic.name, self._keep, topic.qos, raw=True)

    def _keep(self, serialized: bytes) -> None:
        self._unread = serialized

    def get(self) -> T:
        if self._unread is not None:
            message, self._unread = deserialize_message(self._unread, self._topic.message_type), None
            try:
                self._value = from_msg(message, self._topic.cls)
            except InputError as error:
                self._logger.warning(f"{self._topic.name}: ignored a message: {error}", throttle_duration_sec=10)
        return self._value


class MarkersNode(Node):
    def __init__(self) -> None:
        super().__init__("markers")
        self._scene = Scene(scenario_parameter(self))
        self._writer = MarkerWriter()
        self._fleet = _Latest(self, FLEET, FleetStatus(0, 1, ()))
        self._plan = _Latest(self, PLAN, TemporalPlan())
        self._controls = _Latest(self, CONTROLS, FleetControls())
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._publisher = self.create_publisher(MarkerArray, "/mws/markers", latched)
        self._shown: list[Shape] = []
        self._draw()
        self._cost = 0.0  # The site is built only once, so the first picture says nothing about the next.
        self.create_timer(PERIOD, self._tick)

    def _tick(self) -> None:
        watched = self._publisher.get_subscription_count() > 0
        rest = min(self._cost / CPU_SHARE, UNWATCHED_PERIOD) if watched else UNWATCHED_PERIOD
        if time.monotonic() - self._drawn_at >= rest:
            self._draw()

    def _draw(self) -> None:
        self._drawn_at, began = time.monotonic(), time.thread_time()
        shapes = self._scene.draw(self._fleet.get(), self._plan.get(), self._controls.get())
        if shapes != self._shown:
            self._publisher.publish(self._writer.write(shapes))
            self._shown = shapes
        self._cost = time.thread_time() - began


def main() -> None:
    run_node(MarkersNode)


if __name__ == "__main__":
    main()
