"""Fetches and deliveries that end when a person says so."""

from mws_core.model.drivers.payload_settings import HandoverSettings
from mws_core.model.jobs import Kind
from mws_core.runtime.clock import Clock
from mws_executor.payloads.gpio.pin_payload import PinPayload
from mws_executor.payloads.gpio.pins import Pins
from mws_executor.payloads.interface import Payload, Task, TaskReport

PRESS = 0.03
"""Seconds for which a press must last: a spike from the motors is shorter."""


class Button(PinPayload):
    """A payload whose task is done at the next press of `settings.button`, which it opens on `pins`.

    A button that is held or stuck since before the task's start must come up first.
    """

    def __init__(self, settings: HandoverSettings, pins: Pins, clock: Clock) -> None:
        assert settings.button is not None
        self._button = pins.input(settings.button)
        super().__init__(pins, [], clock)

    def _begin(self, task: Task, now: float) -> None:
        self._released = False
        self._pressed_at: float | None = None

    def _step(self, now: float, polled: bool) -> TaskReport:
        if not self._button.active:
            self._released = True
            self._pressed_at = None
        elif self._pressed_at is not None and now - self._pressed_at >= PRESS:
            return TaskReport("done", detail="confirmed by the button")
        elif self._released and self._pressed_at is None:
            self._pressed_at = now
        return TaskReport("waiting")


class ConfirmedHandover:
    """A hand-over that waits for `confirm` or a button, up to a time-out.

    Args:
        settings: Which kinds of step need a person, the `timeout` in seconds, and what happens after it.
        timer: Does the steps that need no person.
        button: Ends its task when the button is pressed. None if the robot has no button.
        clock: The time, in real seconds.
    """

    def __init__(self, settings: HandoverSettings, timer: Payload, button: Payload | None, clock: Clock) -> None:
        self._settings = settings
        self._timer = timer
        self._button = button
        self._clock = clock
        self._task: Task | None = None
        self._began = 0.0
        self._paused_at: float | None = None
        self._outcome: TaskReport | None = None

    def waits_for_person(self, kind: Kind) -> bool:
        """Whether a task of this `kind` is among the `steps` of its settings."""
        return kind in self._settings.steps

    def start(self, task: Task) -> None:
        """Begin to wait for a person, or pass `task` to the timer if its kind needs none."""
        self.abort()
        if not self.waits_for_person(task.kind):
            self._timer.start(task)
            return
        self._task = task
        self._began = self._clock()
        self._paused_at = None
        self._outcome = None
        if self._button:
            self._button.start(task)

    def poll(self) -> TaskReport:
        """Say what the person should do, until a confirmation, the button or the time-out has ended the task."""
        if self._task is None:
            return self._timer.poll()
        if self._outcome:
            return self._outcome
        if self._button:
            button_report = self._button.poll()
            if button_report.state != "waiting":
                return self._end(button_report)
        now = self._clock() if self._paused_at is None else self._paused_at
        waited = now - self._began
        verb = "load" if self._task.kind == "fetch" else "take"
        item = self._task.item or "the order"
        if waited >= self._settings.timeout:
            detail = f"nobody came to {verb} {item} within {self._settings.timeout:g} s"
            fails = self._settings.on_timeout == "fail"
            return self._end(TaskReport("failed" if fails else "done", detail=detail, unattended=True))
        how = "press the button" if self._button else "confirm"
        remaining = max(self._task.duration - waited, 0)
        return TaskReport("waiting", remaining, f"{verb} {item}, then {how}", confirmable=True)

    def confirm(self) -> None:
        """End the task as done, if it waits for a person."""
        if self._task and not self._outcome:
            self._end(TaskReport("done", detail="confirmed"))

    def pause(self) -> None:
        """Hold the time-out. A person may still finish the hand-over."""
        self._timer.pause()
        if self._paused_at is None:
            self._paused_at = self._clock()

    def resume(self) -> None:
        """Let the time-out, or the timer, run on from where it was paused."""
        self._timer.resume()
        if self._paused_at is not None:
            self._began += self._clock() - self._paused_at
            self._paused_at = None

    def abort(self) -> None:
        """Drop the task, and stop watching the button."""
        self._task = None
        self._timer.abort()
        if self._button:
            self._button.abort()

    def close(self) -> None:
        """Drop the task, and release the button's pin."""
        self.abort()
        if self._button:
            self._button.close()

    def _end(self, outcome: TaskReport) -> TaskReport:
        self._outcome = outcome
        if self._button:
            self._button.abort()
        return outcome
