"""Fetches and deliveries that end when a person says so."""

from mws_core.drivers.payload_settings import HandoverSettings
from mws_core.runtime.clock import Clock
from mws_executor.payloads.gpio.pin_payload import PinPayload
from mws_executor.payloads.gpio.pins import Pins
from mws_executor.payloads.interface import Payload, Task, TaskReport

PRESS = 0.03
"""Seconds for which a press must last: a spike from the motors is shorter."""


class Button(PinPayload):
    """A task that is done at the next press. A button held or stuck since before its start must come up first."""

    def __init__(self, settings: HandoverSettings, pins: Pins, clock: Clock) -> None:
        assert settings.button is not None
        self._button = pins.input(settings.button)
        super().__init__(pins, [], clock)

    def _begin(self, task: Task, now: float) -> None:
        self._released = False
        self._pressed_at: float | None = None

    def _step(self, now: float, polled: bool) -> TaskReport:
        if not self._button.active:
            self._released, self._pressed_at = True, None
        elif self._pressed_at is not None and now - self._pressed_at >= PRESS:
            return TaskReport("done", detail="confirmed by the button")
        elif self._released and self._pressed_at is None:
            self._pressed_at = now
        return TaskReport("waiting")


class ConfirmedHandover:
    """Waits for `confirm` or the `button`, up to a time-out. Steps that need no person go to `timer`."""

    def __init__(self, settings: HandoverSettings, timer: Payload, button: Payload | None, clock: Clock) -> None:
        self._settings, self._timer, self._button, self._clock = settings, timer, button, clock
        self._task: Task | None = None
        self._began = 0.0
        self._paused_at: float | None = None
        self._outcome: TaskReport | None = None

    def start(self, task: Task) -> None:
        self.abort()
        if task.kind not in self._settings.steps:
            self._timer.start(task)
            return
        self._task, self._began, self._paused_at, self._outcome = task, self._clock(), None, None
        if self._button:
            self._button.start(task)

    def poll(self) -> TaskReport:
        if self._task is None:
            return self._timer.poll()
        if self._outcome:
            return self._outcome
        if self._button and (pressed := self._button.poll()).state != "waiting":
            return self._end(pressed)
        waited = (self._clock() if self._paused_at is None else self._paused_at) - self._began
        verb = "load" if self._task.kind == "fetch" else "take"
        item = self._task.item or "the order"
        if waited >= self._settings.timeout:
            detail = f"nobody came to {verb} {item} within {self._settings.timeout:g} s"
            return self._end(TaskReport("failed" if self._settings.on_timeout == "fail" else "done", detail=detail))
        detail = f"{verb} {item}, then {'press the button' if self._button else 'confirm'}"
        return TaskReport("waiting", max(self._task.duration - waited, 0), detail, confirmable=True)

    def confirm(self) -> None:
        if self._task and not self._outcome:
            self._end(TaskReport("done", detail="confirmed"))

    def pause(self) -> None:
        """Hold the time-out. A person may still finish the hand-over."""
        self._timer.pause()
        if self._paused_at is None:
            self._paused_at = self._clock()

    def resume(self) -> None:
        self._timer.resume()
        if self._paused_at is not None:
            self._began += self._clock() - self._paused_at
            self._paused_at = None

    def abort(self) -> None:
        self._task = None
        self._timer.abort()
        if self._button:
            self._button.abort()

    def close(self) -> None:
        self.abort()
        if self._button:
            self._button.close()

    def _end(self, outcome: TaskReport) -> TaskReport:
        self._outcome = outcome
        if self._button:
            self._button.abort()
        return outcome
