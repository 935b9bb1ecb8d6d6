"""The kettle's driver. `PinPayload` switches its outputs off on every way out."""

from mws_core.runtime.clock import Clock
from mws_example.settings import KettleSettings
from mws_executor.payloads.gpio.pin_payload import PinPayload
from mws_executor.payloads.gpio.pins import open_pins
from mws_executor.payloads.interface import Task, TaskReport


class Kettle(PinPayload):
    """Heats for a task's duration. Time during a pause does not count."""

    def __init__(self, settings: KettleSettings, clock: Clock) -> None:
        pins = open_pins(settings)
        self._heater = pins.output(settings.heater)
        super().__init__(pins, [self._heater], clock)

    def _begin(self, task: Task, now: float) -> None:
        """Set the countdown for a new task."""
        self._remaining = task.duration
        self._stepped_at = now

    def _step(self, now: float, polled: bool) -> TaskReport:
        """Count the time heated since the last call, set the heater, and report. This runs many times a second."""
        if self._heater.on:
            self._remaining -= now - self._stepped_at
        self._stepped_at = now
        if self._remaining <= 0:
            return TaskReport("done")
        self._heater.set(not self._paused)
        if self._paused:
            return TaskReport("waiting", self._remaining, "paused")
        return TaskReport("running", self._remaining, "boiling")
