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

_OVERFULL = 1.5
"""A driver that divides voltages shows more than full on its charger, though never this much."""
_NEARLY_EMPTY = 0.05
_MOST_VOTES = 10


class ChargeReader:
    """Reads the charge from one driver's messages.

    `percentage` should run from 0 to 1, but some drivers count to 100. A value above 1.5 can only be in per cent. A
    lower one fits both scales, so it is read on the one that the message's `charge` and `capacity` agree with, or else
    on that of most of the last readings: no single odd reading changes the scale.

    Args:
        scale: The `percentage` of a full battery, 1 or 100. With None, the readings show it.
        last_charge: The share of the capacity that was left before the first message. It tells whether a first reading
            of 1 means full or nearly empty.
    """

    def __init__(self, scale: int | None = None, last_charge: float = 1) -> None:
        self._scale = scale
        self._was_nearly_empty = last_charge <= _NEARLY_EMPTY
        self._votes_for_100 = 0

    def share(self, state: BatteryState) -> float | None:
        """The share of the capacity that is left, from 0 to 1; None if the message does not tell."""
        counted = state.charge / state.capacity if state.capacity > 0 else math.nan
        # Many drivers never set `present`, so it only tells an empty battery from a message with nothing in it.
        if not (state.present or state.percentage > 0 or state.charge > 0):
            return None
        # A driver that measures no percentage should say NaN, but many leave it at 0.
        if math.isnan(state.percentage) or (state.percentage == 0 and counted > 0):
            share = counted
        else:
            share = state.percentage / (self._scale or self._infer_scale(state, counted))
        return min(float(share), 1.0) if 0 <= share <= _OVERFULL else None

    def _infer_scale(self, state: BatteryState, counted: float) -> int:
        """The scale of this message, which counts as a vote. `counted` is its `charge` over its `capacity`."""
        value = state.percentage
        if not 0 < value <= 100 * _OVERFULL:
            return 1  # it reads the same on both
        if value > _OVERFULL:
            is_per_cent = True
        elif counted > 0:
            is_per_cent = abs(value / 100 - counted) < abs(value - counted)
        elif self._votes_for_100:
            is_per_cent = self._votes_for_100 > 0
        elif value == 1:
            is_full = state.power_supply_status == BatteryState.POWER_SUPPLY_STATUS_FULL
            return 100 if self._was_nearly_empty and not is_full else 1  # a guess has no vote
        else:
            is_per_cent = False
        votes = self._votes_for_100 + (1 if is_per_cent else -1)
        self._votes_for_100 = min(max(votes, -_MOST_VOTES), _MOST_VOTES)
        return 100 if is_per_cent else 1


class RosBattery:
    """A `BatterySensor` that listens to a topic.

    Args:
        node: Makes the subscription.
        topic: Carries sensor_msgs/BatteryState.
        silent_after: The real seconds with no usable message after which it gives no reading.
        stand_in: Answers in its place until the first usable message.
        reader: Finds the charge in each message. By default, one that knows nothing of the driver.
    """

    def __init__(
        self,
        node: Node,
        topic: str,
        silent_after: float,
        stand_in: BatterySensor | None = None,
        reader: ChargeReader | None = None,
    ) -> None:
        self._silent_after = silent_after
        self._stand_in = stand_in
        self._share: float | None = None
        self._heard = -math.inf
        self._reader = reader or ChargeReader()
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
        share = self._reader.share(state)
        if share is not None:
            self._share = share
            self._heard = time.monotonic()
            self._stand_in = None


def make_battery(
    robot: Robot, site: Site, journal: Journal, clock: Clock, silent_after: float, node: Node
) -> BatterySensor | None:
    """The sensor that a robot's settings name; None if they have no `battery`.

    Args:
        robot: A simulated one that names no topic has a simulated battery, until something publishes `battery_state`.
        site: Has the chargers for a simulated battery.
        journal: Has the charge that was left at the last stop.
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
    remembered = journal.memory.battery.charge
    reader = ChargeReader(battery.percentage_scale, battery.charge if remembered is None else remembered)
    return RosBattery(node, topic, silent_after, stand_in, reader)
