"""A simulated payload: every task takes its stated duration."""

from collections.abc import Callable

from mws_core.runtime.clock import Clock
from mws_executor.payloads.interface import Task, TaskReport


class SimulatedPayload:
    """A `Payload` that only waits, for a task's duration in the seconds of `clock`. It is also the timed hand-over.

    Once `has_power` says no, the task under way fails.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.has_power: Callable[[], bool] = lambda: True
        self._ends = 0.0
        self._lost_power = False
        self._paused_at: float | None = None

    def start(self, task: Task) -> None:
        """Start to count down the duration of `task`."""
        self._ends = self._clock() + task.duration
        self._paused_at = None
        self._lost_power = False

    def poll(self) -> TaskReport:
        """Report the seconds left or, once the task is done, minus the seconds since it ended."""
        now = self._clock() if self._paused_at is None else self._paused_at
        remaining = self._ends - now
        is_running = remaining > 1e-9
        if is_running and not self.has_power():
            self._lost_power = True
        if self._lost_power:
            return TaskReport("failed", detail="the battery is empty")
        if is_running:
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
