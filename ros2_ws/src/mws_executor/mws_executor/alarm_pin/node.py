"""The alarm_pin node: tells the queue what the fire panel's contact says."""

import time

from rclpy.node import Node
from std_msgs.msg import Bool

from mws_core import InputError
from mws_core.protocol import Event
from mws_core.settings.nodes import AlarmPinSettings
from mws_executor.alarm_pin.contact import AlarmContact
from mws_executor.payloads.gpio.pins import open_pins
from mws_ros import topics
from mws_ros.following import local_scenario
from mws_ros.parameters import declare_settings
from mws_ros.running import event_publisher, run_node
from mws_ros.timers import steady_timer

_POLL_PERIOD = 0.05
_HEARTBEAT = 1.0
"""Both in real seconds."""


class AlarmPinNode(Node):
    """Publishes the state of the scenario's `alarm` on each change, and each second. It takes `AlarmPinSettings`."""

    def __init__(self) -> None:
        super().__init__("alarm_pin", start_parameter_services=False)
        settings = local_scenario(declare_settings(self, AlarmPinSettings), "alarm_pin").scenario.alarm
        if settings is None:
            raise InputError("the scenario has no `alarm`, so there is no pin to read")
        try:
            self._pins = open_pins(settings)
            self._contact = AlarmContact(settings, self._pins, time.monotonic)
        except InputError as error:
            raise InputError(f"alarm: {error}") from error
        self._emit = event_publisher(self)
        self._publisher = self.create_publisher(Bool, topics.ALARM_PIN, 1)
        self._alarm: bool | None = None
        steady_timer(self, _POLL_PERIOD, self._poll)
        steady_timer(self, _HEARTBEAT, self._publish)

    def destroy_node(self) -> None:
        """Release the pin."""
        self._pins.close()
        super().destroy_node()

    def _poll(self) -> None:
        had_error = bool(self._contact.error)
        alarm = self._contact.poll()
        if self._contact.error and not had_error:
            text = f"the alarm's input pin cannot be read, which counts as an alarm: {self._contact.error}"
            self._emit(Event("alarm_pin", text, warning=True))
        if alarm != self._alarm:
            self._alarm = alarm
            self._publish()

    def _publish(self) -> None:
        if self._alarm is not None:
            self._publisher.publish(Bool(data=self._alarm))


def main() -> None:
    """Run the node until a signal ends it."""
    run_node(AlarmPinNode)


if __name__ == "__main__":
    main()
