"""A battery that is measured by whatever publishes sensor_msgs/BatteryState."""

import math
import time

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState

from mws_core import Robot, Site
from mws_core.runtime.clock import Clock
from mws_executor.journal import Journal
from mws_executor.power.sensor import BatterySensor, PowerUse
from mws_executor.power.simulated import simulated_battery

_OVERFULL = 1.05
"""A gauge may show a little more than full. Beyond this, its driver counts from 0 to 100."""


class RosBattery:
    """A `BatterySensor` that listens to a topic.

    Args:
        node: Makes the subscription.
        topic: Carries sensor_msgs/BatteryState.
        silent_after: The real seconds with no usable message after which it gives no reading.
        stand_in: Answers in its place until the first usable message.
    """

    def __init__(self, node: Node, topic: str, silent_after: float, stand_in: BatterySensor | None = None) -> None:
        self._silent_after = silent_after
        self._stand_in = stand_in
        self._share: float | None = None
        self._heard = -math.inf
        self._full = 1
        node.create_subscription(BatteryState, topic, self._hear, qos_profile_sensor_data)

    @property
    def simulated(self) -> bool:
        """Whether the stand-in still answers."""
        return self._stand_in is not None

    def read(self) -> float | None:
        """The share of the capacity that was last heard, from 0 to 1; None once that is too old."""
        if self._stand_in:
            return self._stand_in.read()
        return self._share if time.monotonic() - self._heard <= self._silent_after else None

    def set_load(self, load: PowerUse) -> None:
        """Pass `load` on to the stand-in, if there still is one."""
        if self._stand_in:
            self._stand_in.set_load(load)

    def _hear(self, state: BatteryState) -> None:
        if _OVERFULL < state.percentage <= 100 * _OVERFULL:
            self._full = 100
        share = state.percentage / self._full
        # A driver that measures no percentage should say NaN, but many leave it at 0.
        is_unmeasured = math.isnan(share) or (share == 0 and state.charge > 0)
        if is_unmeasured and state.capacity > 0:
            share = state.charge / state.capacity
        if 0 <= share <= _OVERFULL:
            self._share = min(share, 1.0)
            self._heard = time.monotonic()
            self._stand_in = None


def make_battery(
    robot: Robot, site: Site, journal: Journal, clock: Clock, silent_after: float, node: Node
) -> BatterySensor | None:
    """The sensor that a robot's settings name; None if they have no `battery`.

    Args:
        robot: A simulated one that names no topic has a simulated battery, until something publishes `battery_state`.
        site: Has the chargers for a simulated battery.
        journal: Has the charge from which a simulated battery goes on.
        clock: The robot's clock.
        silent_after: The real seconds with no message after which a sensor counts as silent.
        node: Makes the subscription.
    """
    battery = robot.battery
    if battery is None:
        return None
    if battery.topic == "simulated":
        return simulated_battery(battery, site, journal, clock)
    is_simulated = battery.topic is None and robot.base.type == "simulated"
    stand_in = simulated_battery(battery, site, journal, clock) if is_simulated else None
    topic = battery.topic or "battery_state"
    namespace = (robot.base.namespace or robot.name).strip("/")
    if not topic.startswith("/"):
        topic = f"/{namespace}/{topic}" if namespace else f"/{topic}"
    return RosBattery(node, topic, silent_after, stand_in)
