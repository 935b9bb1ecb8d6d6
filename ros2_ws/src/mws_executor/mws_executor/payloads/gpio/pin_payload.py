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
"""Real seconds between two looks of the watching thread."""
ENDED = ("done", "failed", "unknown")
_IDLE = TaskReport("failed", detail="no step is under way")


class PinPayload(ABC):
    """The base class of a machine on pins. A subclass opens its pins, and gives `_begin` and `_step`.

    `_step` runs at each poll and, since a door or a button cannot wait for one, on a watching thread in between. A lock
    keeps the two apart. The outputs are off whenever no task is under way, and after any exception. examples/plugin has
    a short subclass, a kettle.

    Args:
        pins: The open pins, which `close` releases.
        outputs: Every output that has to go off at the end of a task, and when the process ends.
        clock: The time in real seconds, which `_begin` and `_step` get as `now`.
    """

    def __init__(self, pins: Pins, outputs: Sequence[Output], clock: Clock) -> None:
        self._pins = pins
        self._outputs = outputs
        self._clock = clock
        self._lock = threading.RLock()  # Re-entrant, as a signal handler may interrupt a poll.
        self._report = _IDLE
        self._paused = self._closed = False
        self._tries = 0
        if outputs:
            shutdown.guard(self._interrupt)

    @abstractmethod
    def _begin(self, task: Task, now: float) -> None:
        """Forget the last task, and prepare for `task`. The first `_step` follows at once."""

    @abstractmethod
    def _step(self, now: float, polled: bool) -> TaskReport:
        """Read the inputs, set the outputs, and report how the task stands.

        While `self._paused` is true, keep the machine off. `polled` is false on the watching thread. A report that ends
        the task switches the outputs off, and so does an exception, which fails it.
        """

    def start(self, task: Task) -> None:
        """Drop any earlier task, begin `task`, and start the thread that watches it."""
        with self._lock:
            if self._closed:
                raise RuntimeError("the payload is closed")
            self.abort()
            self._begin(task, self._clock())
            self._report = TaskReport("running", task.duration)
            self._paused = False
            self._tries += 1
            threading.Thread(target=self._watch, args=(self._tries,), name="pins", daemon=True).start()
            self._advance(polled=True)

    def poll(self) -> TaskReport:
        """Run `_step` and return its report, or the outcome of a task that has ended."""
        return self._advance(polled=True)

    def confirm(self) -> None:  # noqa: B027
        """A machine needs no confirmation."""

    def pause(self) -> None:
        """Set `_paused`, and run `_step` at once so that it can switch off."""
        with self._lock:
            self._paused = True
            self._advance(polled=True)

    def resume(self) -> None:
        """Run `_step` once to close the pause, so that its time does not count as work, and once more to go on."""
        with self._lock:
            self._advance(polled=True)
            self._paused = False
            self._advance(polled=True)

    def abort(self) -> None:
        """Switch every output off, and drop the task."""
        with self._lock:
            self._report = _IDLE
            if not self._closed:
                self._switch_off()

    def close(self) -> None:
        """Switch off and release the pins. They are released even if switching off fails."""
        with self._lock:
            try:
                self.abort()
            finally:
                self._closed = True
                shutdown.release(self._interrupt)
                self._pins.close()

    def _watch(self, task_number: int) -> None:
        while True:
            time.sleep(SAMPLE_PERIOD)
            with self._lock:
                if task_number != self._tries or self._advance(polled=False).state in ENDED:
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
