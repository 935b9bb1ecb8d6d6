"""A printer that gets the order's PDF over IPP."""

import logging
import threading
from dataclasses import dataclass, field, replace

from mws_core.drivers.payload_settings import IppPrinterSettings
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
    printed: float = 0
    paused: bool = False
    dropped: threading.Event = field(default_factory=threading.Event)


class IppPrinter:
    """Talks to the printer on a thread, so that a slow or silent one never holds the runner up.

    A pause keeps a document back, but lets one that was sent finish: a held job would start again at its first page.
    """

    def __init__(self, settings: IppPrinterSettings, clock: Clock, period: float = 0.5) -> None:
        self._settings, self._clock, self._period = settings, clock, period
        self._client = IppClient(settings)
        self._try: _Try | None = None
        self._thread: threading.Thread | None = None

    def start(self, task: Task) -> None:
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
        return self._try.report if self._try else TaskReport("failed", detail="no step is under way")

    def confirm(self) -> None:
        """The printer itself says when it is done."""

    def pause(self) -> None:
        if self._try:
            self._try.paused = True

    def resume(self) -> None:
        if self._try:
            self._try.paused = False

    def abort(self) -> None:
        if self._try:
            self._try.dropped.set()
            self._try = None

    def close(self) -> None:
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
        printout, then = current.printout, self._clock()
        while not current.dropped.is_set():
            report = printout.check()
            if report is None:
                held = current.paused or current.dropped.is_set()
                report = TaskReport("waiting", detail="paused") if held else printout.send()
            if report.state not in ("running", "waiting"):
                current.report = report
                return
            now = self._clock()
            current.spent += 0 if current.paused else now - then
            current.printed += now - then if report.state == "running" else 0
            then = now
            if current.spent > current.task.duration + self._settings.timeout:
                detail = f"not printed after {current.spent:.0f} s ({report.detail})"
                current.report = TaskReport("failed" if printout.withdraw() else "unknown", detail=detail)
                return
            current.report = replace(report, remaining=max(current.task.duration - current.printed, 0))
            current.dropped.wait(self._period)
        printout.withdraw()
