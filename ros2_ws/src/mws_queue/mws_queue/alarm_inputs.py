"""The topics on which the queue hears of an alarm."""

import time
from collections.abc import Callable

from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool

from mws_ros import topics

_ANY_PUBLISHER = QoSProfile(depth=1)
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""It matches only a publisher that keeps its last message, and so tells of an alarm that began before this node."""
_PIN_SILENCE = 30.0
"""Real seconds. That is ample for the pin's node to start again."""


class AlarmInputs:
    """Listens to Open-RMF's fire alarm, and to the node that reads the input pin.

    Args:
        node: The queue's node.
        hear: Takes a source's name, and whether it says that there is an alarm.
        warn: Tells operators.
    """

    def __init__(self, node: Node, hear: Callable[[str, bool], None], warn: Callable[[str], None]) -> None:
        self._hear = hear
        self._warn = warn
        self._pin_heard_at: float | None = time.monotonic()
        """None once operators have been told of its silence."""
        for name, qos, callback in (
            (topics.FIRE_ALARM, _ANY_PUBLISHER, self._hear_rmf),
            (topics.FIRE_ALARM, _LATCHED, self._hear_rmf),
            (topics.ALARM_PIN, _ANY_PUBLISHER, self._hear_pin),
        ):
            events = SubscriptionEventCallbacks(use_default_callbacks=False)
            node.create_subscription(Bool, name, callback, qos, event_callbacks=events)

    def expect_pin(self) -> None:
        """Warn once if the pin's node has fallen silent. Call it every second, where the scenario has a pin."""
        if self._pin_heard_at is not None and time.monotonic() - self._pin_heard_at > _PIN_SILENCE:
            self._pin_heard_at = None
            self._warn("nothing reads the alarm's input pin, as the node alarm_pin is silent; an alarm would be missed")

    def _hear_rmf(self, message: Bool) -> None:
        self._hear("rmf", message.data)

    def _hear_pin(self, message: Bool) -> None:
        self._pin_heard_at = time.monotonic()
        self._hear("pin", message.data)
