"""The topics on which the queue hears of an alarm."""

from collections.abc import Callable

from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool

from mws_ros import topics

_RELIABLE = QoSProfile(depth=1)
"""It matches any publisher but a best-effort one."""
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""It matches only a publisher that keeps its last message, and so tells of an alarm that began before this node."""


def listen_for_alarms(node: Node, hear: Callable[[str, bool], None], warn: Callable[[str], None]) -> None:
    """Subscribe to Open-RMF's fire alarm, and to the node that reads the input pin.

    Args:
        node: The queue's node.
        hear: Takes a source's name, and whether it says that there is an alarm.
        warn: Tells operators of a publisher that cannot be heard.
    """

    def subscribe(source: str, topic: str, qos: QoSProfile, on_mismatch: Callable[[object], None] | None) -> None:
        events = SubscriptionEventCallbacks(incompatible_qos=on_mismatch, use_default_callbacks=False)
        node.create_subscription(Bool, topic, lambda message: hear(source, message.data), qos, event_callbacks=events)

    def warn_of_mismatch(_: object) -> None:
        warn(f"a publisher of {topics.FIRE_ALARM} is not reliable, so its alarm would be missed; change its QoS")

    subscribe("rmf", topics.FIRE_ALARM, _RELIABLE, warn_of_mismatch)
    subscribe("rmf", topics.FIRE_ALARM, _LATCHED, None)
    subscribe("pin", topics.ALARM_PIN, _RELIABLE, None)
