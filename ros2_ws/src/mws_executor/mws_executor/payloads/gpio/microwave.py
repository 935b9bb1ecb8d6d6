"""A microwave oven behind a relay."""

import math

from mws_core.model.drivers.payload_settings import MicrowaveSettings
from mws_core.runtime.clock import Clock
from mws_executor.payloads.gpio.pin_payload import PinPayload
from mws_executor.payloads.gpio.pins import Pins
from mws_executor.payloads.interface import Task, TaskReport

DOOR_SETTLE = 0.5
"""Seconds for which a door must have been shut again, so that a bouncing switch does not rattle the relay."""


class Microwave(PinPayload):
    """Heats for a task's duration, counting only the time for which the relay was on.

    Only a call from the runner switches the relay on. The watching thread can only switch it off, and it toggles the
    keep-alive only while the runner's calls keep coming: so a hang of either thread stops the heating.

    Args:
        settings: The pins' numbers, and the limits in seconds.
        pins: Where those pins are opened. The payload closes them.
        clock: The time, in real seconds.
    """

    def __init__(self, settings: MicrowaveSettings, pins: Pins, clock: Clock) -> None:
        self._settings = settings
        self._relay = pins.output(settings.relay)
        self._keep_alive = pins.output(settings.keep_alive) if settings.keep_alive else None
        self._door_closed = pins.input(settings.door_closed, mock_active=True)
        self._done = pins.input(settings.done) if settings.done else None
        self._fault = pins.input(settings.fault) if settings.fault else None
        super().__init__(pins, [output for output in (self._relay, self._keep_alive) if output], clock)

    def _begin(self, task: Task, now: float) -> None:
        self._duration = task.duration
        self._heated = 0.0
        self._stepped_at = self._polled_at = self._door_free_at = now
        self._open_at = -math.inf
        self._done_armed = False

    def _step(self, now: float, polled: bool) -> TaskReport:
        if self._relay.on:
            self._heated += now - self._stepped_at
        self._stepped_at = now
        closed = self._door_closed.active
        if closed or self._paused:
            self._door_free_at = now
        if not closed:
            self._open_at = now
        if ending := self._ending(now):
            return ending
        if polled:
            self._polled_at = now

        remaining = self._duration - self._heated
        if self._paused or now - self._open_at < DOOR_SETTLE:
            self._switch_off()
            return TaskReport("waiting", remaining, "paused" if self._paused else "close the microwave's door")
        if polled:
            self._relay.set(True)
        elif self._relay.on and self._keep_alive:
            self._keep_alive.set(not self._keep_alive.on)
        return TaskReport("running", remaining, "relay on" if self._relay.on else "relay off")

    def _ending(self, now: float) -> TaskReport | None:
        """The report that ends the task, if anything does."""
        limits = self._settings
        so_far = f"after {self._heated:.0f} of {self._duration:g} s"
        if self._duration > limits.max_time:
            cause = f"{self._duration:g} s is over the microwave's `max_time` of {limits.max_time:g} s"
            return TaskReport("failed", detail=f"{cause}; nothing was heated")
        if self._fault and self._fault.active:
            return TaskReport("failed", detail=f"the microwave signalled a fault {so_far}")
        if self._relay.on and now - self._polled_at > limits.stall_time:
            return TaskReport("unknown", detail=f"the executor hung, so the heating was cut {so_far}")
        if self._heated >= self._duration or self._signals_done():
            return TaskReport("done")
        if now - self._door_free_at > limits.door_timeout:
            return TaskReport("failed", detail=f"the microwave's door stayed open for {limits.door_timeout:g} s")
        return None

    def _signals_done(self) -> bool:
        """Only a signal that rises during the heating counts: one left over from the last meal would skip this one."""
        if self._done is None:
            return False
        active = self._done.active
        rose = self._done_armed and active and self._relay.on
        self._done_armed = not active
        return rose
