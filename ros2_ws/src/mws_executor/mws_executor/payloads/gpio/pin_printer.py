"""A printer that runs one cycle for each pulse on a pin."""

from mws_core.model.drivers.payload_settings import PinPrinterSettings
from mws_core.runtime.clock import Clock
from mws_executor.payloads.gpio.pin_payload import PinPayload
from mws_executor.payloads.gpio.pins import Pins
from mws_executor.payloads.interface import Task, TaskReport

BUSY_SETTLE = 0.2
"""Seconds for which `busy` must stay away, so that a bouncing contact does not end a cycle."""


class PinPrinter(PinPayload):
    """Pulses the `start` pin once for a task, and follows `busy`. With no `busy` pin, it waits the task's duration.

    A cycle cannot be taken back, so a pause only delays one that has not started.

    Args:
        settings: The pins' numbers, and the times in seconds.
        pins: Where those pins are opened. The payload closes them.
        clock: The time, in real seconds.
    """

    def __init__(self, settings: PinPrinterSettings, pins: Pins, clock: Clock) -> None:
        self._settings = settings
        self._start = pins.output(settings.start)
        self._busy = pins.input(settings.busy) if settings.busy else None
        self._fault = pins.input(settings.fault) if settings.fault else None
        self._key: str | None = None
        super().__init__(pins, [self._start], clock)

    def _begin(self, task: Task, now: float) -> None:
        self._duration = task.duration
        self._stepped_at = now
        self._spent = 0.0
        if task.key != self._key:  # The same try again follows the cycle that it has already started.
            self._key = task.key
            self._pulsed_at: float | None = None
            self._active_at: float | None = None
            self._printed = 0.0
            self._cut_short = False

    def _step(self, now: float, polled: bool) -> TaskReport:
        passed = now - self._stepped_at
        self._stepped_at = now
        if not self._paused:
            self._spent += passed
        busy = bool(self._busy and self._busy.active)
        fault = bool(self._fault and self._fault.active)
        if self._pulsed_at is None:
            report = self._prepare(now, busy, fault, polled)
        else:
            if not fault:
                self._printed += passed
            report = self._follow(now, now - self._pulsed_at, busy, fault)
        if report.state in ("running", "waiting") and self._spent > self._duration + self._settings.timeout:
            cause = report.detail if report.state == "waiting" else "the printer is still busy"
            return TaskReport("failed", detail=f"not printed after {self._spent:.0f} s: {cause}")
        return report

    def _prepare(self, now: float, busy: bool, fault: bool, polled: bool) -> TaskReport:
        """Begin the pulse once the printer is ready, but only on the runner's thread."""
        if self._paused:
            return TaskReport("waiting", self._duration, "paused")
        if fault or busy:
            cause = "the printer signals a fault" if fault else "the printer is busy with something else"
            return TaskReport("waiting", self._duration, cause)
        if polled:
            self._pulsed_at = now
            self._start.set(True)
        return TaskReport("running", self._duration, "printing")

    def _follow(self, now: float, since_pulse: float, busy: bool, fault: bool) -> TaskReport:
        """End the pulse when it is due, and judge from the inputs whether the cycle is over."""
        if self._start.on and (self._paused or since_pulse >= self._settings.pulse):
            self._start.set(False)
        remaining = max(self._duration - self._printed, 0)
        if busy or fault:
            self._active_at = now
            self._cut_short = fault
        if fault:
            return TaskReport("waiting", remaining, "the printer signals a fault")
        if self._busy is None:
            ended = remaining == 0
        elif self._active_at is None or self._cut_short:
            # Idle after a fault is no finished print: a jammed printer may have thrown the job away.
            idle = since_pulse if self._active_at is None else now - self._active_at
            if idle > self._settings.start_timeout:
                after = "its fault" if self._cut_short else "the start pulse"
                return TaskReport("unknown", detail=f"the printer did not signal busy after {after}; did it print?")
            ended = False
        else:
            ended = now - self._active_at >= BUSY_SETTLE
        if ended and not self._start.on:
            return TaskReport("done")
        return TaskReport("running", remaining, "printing")
