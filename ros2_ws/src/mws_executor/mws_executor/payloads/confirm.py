"""A machine at which a person does the work, such as a cook's grill."""

from mws_core.runtime.clock import Clock
from mws_executor.payloads.interface import Task, TaskReport


class ConfirmPayload:
    """A `Payload` whose task ends only when a person says so. Its duration is an estimate, in the seconds of `clock`.

    The task is `running` until the estimate is used up, and `waiting` from then on. It never times out: the dish may be
    on the grill. A restart of the executor does not interrupt the person, so the task is simply started again.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._task: Task | None = None
        self._due = 0.0
        self._paused_at: float | None = None
        self._is_done = False

    def start(self, task: Task) -> None:
        """Begin to wait for the person who does `task`."""
        self._task = task
        self._due = self._clock() + task.duration
        self._paused_at = None
        self._is_done = False

    def poll(self) -> TaskReport:
        """Report what is left of the estimate, until the task is confirmed."""
        if self._task is None:
            return TaskReport("failed", detail="no step is under way")
        if self._is_done:
            return TaskReport("done", detail="confirmed")
        now = self._clock() if self._paused_at is None else self._paused_at
        detail = f"make {self._task.item or 'the order'}, then confirm"
        if now < self._due:
            return TaskReport("running", self._due - now, detail, confirmable=True)
        return TaskReport("waiting", 0, detail, confirmable=True)

    def confirm(self) -> None:
        """End the task as done."""
        self._is_done = self._task is not None

    def pause(self) -> None:
        """Hold the estimate. The person may still finish."""
        if self._paused_at is None:
            self._paused_at = self._clock()

    def resume(self) -> None:
        """Let the estimate run on from where it was held."""
        if self._paused_at is not None:
            self._due += self._clock() - self._paused_at
            self._paused_at = None

    def abort(self) -> None:
        """Drop the task."""
        self._task = None

    def close(self) -> None:
        """Drop the task. There is nothing to release."""
        self.abort()
