"""A printer that gets the order's PDF over IPP."""

import logging
import threading
from dataclasses import dataclass, field, replace

from mws_core.model.drivers.payload_settings import IppPrinterSettings
from mws_core.model.orders import check_document
from mws_core.runtime.clock import Clock
from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.ipp.client import IppClient
from mws_executor.payloads.ipp.printout import Printout

_CLOSE_WAIT = 2.0


@dataclass
class _Try:
    """What the runner's thread and the printing thread share about one task."""

    task: Task
    printout: Printout
    report: TaskReport
    spent: float = 0
    """Seconds that count towards the time-out, which are all but those of a pause."""
    printed: float = 0
    """Seconds for which the printer was seen at work."""
    paused: bool = False
    dropped: threading.Event = field(default_factory=threading.Event)


class IppPrinter:
    """Prints each task's document. It talks to the printer on a thread, so that a silent one holds nothing else up.

    A pause keeps a document back, but lets one that was sent finish: a held job would start again at its first page.

    Args:
        settings: The printer's address, and the seconds by which a print may overrun its step.
        clock: The time, in real seconds.
        period: The real seconds between two questions to the printer.
    """

    def __init__(self, settings: IppPrinterSettings, clock: Clock, period: float = 0.5) -> None:
        self._settings = settings
        self._clock = clock
        self._period = period
        self._client = IppClient(settings)
        self._try: _Try | None = None
        self._thread: threading.Thread | None = None

    def start(self, task: Task) -> None:
        """Begin to print, unless `task` has the key of the present one. Raises ValueError if it has no usable PDF."""
        if self._try and self._try.task.key == task.key:
            return
        self.abort()
        if not task.document:
            raise ValueError("the order carries no PDF to print")
        check_document(task.document)
        self._try = _Try(task, Printout(self._client, task), TaskReport("running", task.duration, "sending"))
        self._thread = threading.Thread(target=self._run, args=(self._try, self._thread), name="ipp", daemon=True)
        self._thread.start()

    def poll(self) -> TaskReport:
        """Return what the printing thread last found."""
        return self._try.report if self._try else TaskReport("failed", detail="no step is under way")

    def confirm(self) -> None:
        """The printer itself says when it is done."""

    def pause(self) -> None:
        """Keep the document back, if it has not been sent."""
        if self._try:
            self._try.paused = True

    def resume(self) -> None:
        """Let a document that was kept back be sent."""
        if self._try:
            self._try.paused = False

    def abort(self) -> None:
        """Drop the task. Its thread then tries to cancel the print job."""
        if self._try:
            self._try.dropped.set()
            self._try = None

    def close(self) -> None:
        """Drop the task, and give the cancellation a moment to leave."""
        self.abort()
        if self._thread:
            self._thread.join(_CLOSE_WAIT)

    def _run(self, current: _Try, previous: threading.Thread | None) -> None:
        if previous:
            previous.join()  # Its document may still be on the way, or being withdrawn.
        try:
            self._follow(current)
        except Exception as error:  # A dead thread would leave the step running for ever.
            logging.getLogger(__name__).exception("printing failed")
            current.report = TaskReport("unknown" if current.printout.sent else "failed", detail=f"printing: {error}")

    def _follow(self, current: _Try) -> None:
        printout = current.printout
        checked_at = self._clock()
        while not current.dropped.is_set():
            report = printout.check()
            if report is None:
                held = current.paused or current.dropped.is_set()
                report = TaskReport("waiting", detail="paused") if held else printout.send()
            if report.state not in ("running", "waiting"):
                current.report = report
                return
            now = self._clock()
            if not current.paused:
                current.spent += now - checked_at
            if report.state == "running":
                current.printed += now - checked_at
            checked_at = now
            if current.spent > current.task.duration + self._settings.timeout:
                detail = f"not printed after {current.spent:.0f} s ({report.detail})"
                current.report = TaskReport("failed" if printout.withdraw() else "unknown", detail=detail)
                return
            current.report = replace(report, remaining=max(current.task.duration - current.printed, 0))
            current.dropped.wait(self._period)
        printout.withdraw()
