"""A simulated payload: every task takes its stated duration."""

from mws_core.runtime.clock import Clock
from mws_executor.payloads.interface import Task, TaskReport


class SimulatedPayload:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._ends = 0.0
        self._paused_at: float | None = None

    def start(self, task: Task) -> None:
        self._ends, self._paused_at = self._clock() + task.duration, None

    def poll(self) -> TaskReport:
        remaining = self._ends - (self._clock() if self._paused_at is None else self._paused_at)
        return TaskReport("running", remaining) if remaining > 1e-9 else TaskReport("done", min(remaining, 0))

    def confirm(self) -> None:
        """A timed task needs no confirmation."""

    def pause(self) -> None:
        if self._paused_at is None:
            self._paused_at = self._clock()

    def resume(self) -> None:
        if self._paused_at is not None:
            self._ends += self._clock() - self._paused_at
            self._paused_at = None

    def abort(self) -> None:
        self._ends = 0.0

    def close(self) -> None:
        self.abort()
