"""The markers node: draws the fleet on /mws/markers, and the same picture scaled to a window on /mws/view."""

import functools
import math
import time

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from visualization_msgs.msg import MarkerArray

from mws_bringup.markers import view
from mws_bringup.markers.messages import MarkerWriter
from mws_bringup.markers.scene import Scene
from mws_bringup.markers.shapes import Shape
from mws_bringup.markers.sources import Latest, Robots
from mws_core.protocol import FleetControls, TemporalPlan
from mws_core.protocol.ways import TrafficStatus
from mws_core.settings.nodes import MarkersSettings
from mws_ros.following import ScenarioLink
from mws_ros.parameters import declare_settings
from mws_ros.running import run_node
from mws_ros.timers import steady_timer
from mws_ros.topics import CONTROLS, PLAN, TRAFFIC

PERIOD = 0.25
"""Real seconds between pictures, at the fastest."""
UNWATCHED_PERIOD = 5.0
"""Real seconds between pictures while nobody subscribes."""
REPEAT_PERIOD = 2.0
"""Real seconds after which an unchanged picture is sent again, as RViz forgets its markers on a Reset."""
CPU_SHARE = 0.05
"""A picture that is slow to draw is drawn less often, so as to take about this much of a core."""

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class _Outlet:
    """One topic of the picture."""

    def __init__(self, node: Node, topic: str, writer: MarkerWriter) -> None:
        self._publisher = node.create_publisher(MarkerArray, topic, _LATCHED)
        self._writer = writer
        self._shown: list[Shape] = []
        self._shown_at = -math.inf

    @property
    def watched(self) -> bool:
        return bool(self._publisher.get_subscription_count())

    def show(self, shapes: list[Shape], now: float) -> None:
        age = now - self._shown_at
        changed = shapes != self._shown
        if self.watched:
            if changed or age >= REPEAT_PERIOD:
                self._publish(shapes, now)
        elif changed and age >= UNWATCHED_PERIOD:
            self._publish(shapes, now)

    def _publish(self, shapes: list[Shape], now: float) -> None:
        self._publisher.publish(self._writer.write(shapes))
        self._shown = shapes
        self._shown_at = now


class MarkersNode(Node):
    """Follows the fleet and publishes its picture. Its parameters are `MarkersSettings`."""

    def __init__(self) -> None:
        super().__init__("markers")
        settings = declare_settings(self, MarkersSettings)
        link = ScenarioLink(self, "markers", settings)
        self._scene = Scene(link.scenario)
        self._robots = Robots(self)
        self._plan = Latest(self, PLAN, TemporalPlan())
        self._controls = Latest(self, CONTROLS, FleetControls())
        self._traffic = Latest(self, TRAFFIC, TrafficStatus())
        scaled = MarkerWriter(view.VIEW_FRAME, functools.partial(view.into_view, layout=self._scene.layout))
        self._on_map = _Outlet(self, view.MAP_TOPIC, MarkerWriter())
        self._in_view = _Outlet(self, view.VIEW_TOPIC, scaled)
        self._announce_frame()
        self._draw()
        self._cost = 0.0  # The site is built only once, so the first picture says nothing about the next.
        link.follow_by_rebuilding(lambda event: self.get_logger().warning(event.text))
        steady_timer(self, PERIOD, self._tick)

    def _announce_frame(self) -> None:
        """RViz warns until some transform names its fixed frame. A leaf of our own disturbs no robot's tree."""
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:  # the ROS wheels have none, and fleet.rviz needs none
            return
        leaf = TransformStamped(child_frame_id="mws_site")
        leaf.header.frame_id = view.MAP_FRAME
        self.create_publisher(TFMessage, "/tf_static", _LATCHED).publish(TFMessage(transforms=[leaf]))

    def _tick(self) -> None:
        watched = self._on_map.watched or self._in_view.watched
        rest = min(self._cost / CPU_SHARE, UNWATCHED_PERIOD) if watched else UNWATCHED_PERIOD
        if time.monotonic() - self._drawn_at >= rest:
            self._draw()

    def _draw(self) -> None:
        self._drawn_at = time.monotonic()
        began = time.thread_time()
        shapes = self._scene.draw(self._robots.get(), self._plan.get(), self._controls.get(), self._traffic.get())
        self._on_map.show(shapes, self._drawn_at)
        if self._in_view.watched:
            self._in_view.show(shapes, self._drawn_at)
        self._cost = time.thread_time() - began


def main() -> None:
    """Run the node until a signal ends it."""
    run_node(MarkersNode)


if __name__ == "__main__":
    main()
