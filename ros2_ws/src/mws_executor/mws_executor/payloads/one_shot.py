"""What the payloads share that start something once for a task, and then follow it."""

from abc import ABC, abstractmethod

from mws_core.model.drivers.placeholders import step_values
from mws_core.runtime.clock import Clock
from mws_executor.payloads.interface import Task, TaskReport

_IDLE = TaskReport("failed", detail="no step is under way")


def placeholder_values(task: Task) -> dict[str, str]:
    """The texts that `task` gives to placeholders such as `{item}` in a payload's settings, by name."""
    return step_values(task.job, task.item, task.duration, task.key)


class OneShotPayload(ABC):
    """The base class of a payload that launches work once for a task, and then follows it.

    A subclass gives `_launch`, `_follow` and `_drop`. Nothing is launched during a pause.

    Args:
        clock: The time, in real seconds.
        interruptible: Whether a pause ends work that is under way, as `unknown`. Otherwise that work goes on.
    """

    def __init__(self, clock: Clock, interruptible: bool) -> None:
        self._clock = clock
        self._interruptible = interruptible
        self._task: Task | None = None
        self._outcome: TaskReport | None = None
        self._paused = False
        self._waiting_since = 0.0
        self._launched_at: float | None = None

    @abstractmethod
    def _launch(self, task: Task, waited: float) -> TaskReport | None:
        """Start the work and return None, or say why it has not started after `waited` seconds."""

    @abstractmethod
    def _follow(self, task: Task, elapsed: float) -> TaskReport:
        """How the work stands, `elapsed` seconds after its start."""

    @abstractmethod
    def _drop(self) -> None:
        """End the work, if it has started and still goes on."""

    def start(self, task: Task) -> None:
        """Drop any earlier task, and try to launch `task` at once."""
        self.abort()
        self._task = task
        self._paused = False
        self._waiting_since = self._clock()
        self.poll()

    def poll(self) -> TaskReport:
        """Launch the work if that is still to do, and report how it stands."""
        if self._task is None:
            return _IDLE
        if self._outcome:
            return self._outcome
        report = self._advance(self._task)
        if report.state not in ("running", "waiting"):
            self._end(report)
        return report

    def confirm(self) -> None:  # noqa: B027
        """A machine needs no confirmation."""

    def pause(self) -> None:
        """Keep back work that is not yet launched, and end any that is if the payload is interruptible."""
        self._paused = True
        if self._interruptible and self._launched_at is not None and self.poll().state in ("running", "waiting"):
            self._end(TaskReport("unknown", detail="it was interrupted when the fleet was stopped"))

    def resume(self) -> None:
        """Allow the launch again. The wait for it is counted afresh."""
        self._paused = False
        self._waiting_since = self._clock()

    def abort(self) -> None:
        """End the work, and forget the task."""
        self._task = None
        self._outcome = None
        self._launched_at = None
        self._drop()

    def close(self) -> None:
        """End the work. A subclass that holds anything else releases it here too."""
        self.abort()

    def _advance(self, task: Task) -> TaskReport:
        now = self._clock()
        if self._launched_at is None:
            if self._paused:
                return TaskReport("waiting", task.duration, "paused")
            if obstacle := self._launch(task, now - self._waiting_since):
                return obstacle
            self._launched_at = now
        return self._follow(task, now - self._launched_at)

    def _end(self, outcome: TaskReport) -> None:
        self._outcome = outcome
        self._drop()
