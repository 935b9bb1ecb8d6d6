"""What the payloads on pins share: a thread that watches the pins during a task, and outputs that end up off."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence

from mws_core.runtime.clock import Clock
from mws_executor.payloads.gpio import shutdown
from mws_executor.payloads.gpio.pins import Output, Pins
from mws_executor.payloads.interface import Task, TaskReport

SAMPLE_PERIOD = 0.02
ENDED = ("done", "failed", "unknown")
_IDLE = TaskReport("failed", detail="no step is under way")


class PinPayload(ABC):
    """A payload whose `_step` runs at each poll and, since a door or a button cannot wait for one, in between.

    The outputs are off whenever no task is under way, and after any exception.
    """

    def __init__(self, pins: Pins, outputs: Sequence[Output], clock: Clock) -> None:
        self._pins, self._outputs, self._clock = pins, outputs, clock
        self._lock = threading.RLock()  # Re-entrant, as a signal handler may interrupt a poll.
        self._report = _IDLE
        self._paused = self._closed = False
        self._tries = 0
        if outputs:
            shutdown.guard(self._interrupt)

    @abstractmethod
    def _begin(self, task: Task, now: float) -> None:
        """Forget the last task."""

    @abstractmethod
    def _step(self, now: float, polled: bool) -> TaskReport:
        """Read the inputs and set the outputs. `polled` is false on the watching thread."""

    def start(self, task: Task) -> None:
        with self._lock:
            if self._closed:
                raise RuntimeError("the payload is closed")
            self.abort()
            self._begin(task, self._clock())
            self._report, self._paused = TaskReport("running", task.duration), False
            self._tries += 1
            threading.Thread(target=self._watch, args=(self._tries,), name="pins", daemon=True).start()
            self._advance(polled=True)

    def poll(self) -> TaskReport:
        return self._advance(polled=True)

    def confirm(self) -> None:  # noqa: B027
        """A machine needs no confirmation."""

    def pause(self) -> None:
        with self._lock:
            self._paused = True
            self._advance(polled=True)

    def resume(self) -> None:
        with self._lock:
            self._advance(polled=True)
            self._paused = False
            self._advance(polled=True)

    def abort(self) -> None:
        with self._lock:
            self._report = _IDLE
            if not self._closed:
                self._switch_off()

    def close(self) -> None:
        with self._lock:
            try:
                self.abort()
            finally:
                self._closed = True
                shutdown.release(self._interrupt)
                self._pins.close()

    def _watch(self, attempt: int) -> None:
        while True:
            time.sleep(SAMPLE_PERIOD)
            with self._lock:
                if attempt != self._tries or self._advance(polled=False).state in ENDED:
                    return

    def _advance(self, polled: bool) -> TaskReport:
        with self._lock:
            if self._report.state in ENDED:
                return self._report
            try:
                report = self._step(self._clock(), polled)
                if self._report.state not in ENDED:  # A signal handler may have ended the task meanwhile.
                    self._report = report
            except Exception as error:
                self._report = TaskReport("failed", detail=f"a pin failed: {error}")
            except BaseException:
                self._interrupt("the executor was interrupted")
                raise
            if self._report.state in ENDED:
                try:
                    self._switch_off()
                except Exception as error:
                    self._report = TaskReport("failed", detail=f"could not switch off; cut the power: {error}")
            return self._report

    def _interrupt(self, cause: str) -> None:
        with self._lock:
            if self._report.state not in ENDED:
                self._report = TaskReport("unknown", detail=f"{cause} in mid-step")
            self._switch_off()

    def _switch_off(self) -> None:
        """Try every output, whichever of them fail."""
        errors = []
        for output in self._outputs:
            try:
                output.set(False)
            except Exception as error:
                errors.append(error)
        if errors:
            raise errors[0]
