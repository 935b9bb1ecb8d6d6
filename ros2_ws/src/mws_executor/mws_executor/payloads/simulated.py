"""A simulated payload: every task takes its stated duration."""

from mws_core.runtime.clock import Clock
from mws_executor.payloads.interface import Task, TaskReport


class SimulatedPayload:
    """A `Payload` that only waits, for a task's duration in the seconds of `clock`. It is also the timed hand-over."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._ends = 0.0
        self._paused_at: float | None = None

    def start(self, task: Task) -> None:
        """Start to count down the duration of `task`."""
        self._ends = self._clock() + task.duration
        self._paused_at = None

    def poll(self) -> TaskReport:
        """Report the seconds left or, once the task is done, minus the seconds since it ended."""
        now = self._clock() if self._paused_at is None else self._paused_at
        remaining = self._ends - now
        if remaining > 1e-9:
            return TaskReport("running", remaining)
        return TaskReport("done", min(remaining, 0))

    def confirm(self) -> None:
        """A timed task needs no confirmation."""

    def pause(self) -> None:
        """Hold the countdown."""
        if self._paused_at is None:
            self._paused_at = self._clock()

    def resume(self) -> None:
        """Count on from where the pause began."""
        if self._paused_at is not None:
            self._ends += self._clock() - self._paused_at
            self._paused_at = None

    def abort(self) -> None:
        """Forget the countdown."""
        self._ends = 0.0

    def close(self) -> None:
        """Forget the countdown. There is nothing to release."""
        self.abort()
