"""One document's way through an IPP printer: sent at most once, then followed to its end."""

import base64
import hashlib
from contextlib import suppress

from pyipp.enums import IppJobState

from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.ipp.client import GoneError, IppClient, PrintJob
from mws_executor.payloads.ipp.reasons import trouble, warnings
from mws_executor.payloads.ipp.transport import NoAnswerError, NotSentError, RefusedError

_RESTARTED = TaskReport("unknown", detail="the printer has restarted and forgotten the print job")


def _digest(text: str) -> str:
    return base64.b32encode(hashlib.sha256(text.encode()).digest())[:6].decode().lower()


class Printout:
    """The printing of one `task` through `client`. Its methods block, and belong to one thread.

    The print job's name comes from the task's key, so the printer itself can say whether it has this try, even after a
    lost answer or a restart. Printers cut names short, so the first 15 characters say which step and which try it is.
    """

    def __init__(self, client: IppClient, task: Task) -> None:
        self._client = client
        self._task = task
        self._step_tag = "mws" + _digest(task.job + task.item)
        self._try_tag = self._step_tag + _digest(task.key)
        self._name = f"{self._try_tag} {task.job[:40]}"
        self._id: int | None = None
        self._listed_as: str | None = None
        """The name that the printer gave the print job, which need not be ours."""
        self._interruption: str | None = None
        """Why the print was not seen going well at the last look."""
        self.sent = False
        """Whether the document may have reached the printer."""

    def check(self) -> TaskReport | None:
        """Return None where the document is to be sent now, or else how the print stands."""
        try:
            if self._id is None:
                self._id = self._find()
            if self._id is not None:
                self.sent = True
                report = self._follow(self._id)
            elif self.sent:
                return TaskReport("unknown", detail="the printer's answer was lost and it lists no such print job")
            else:
                return None
        except (NoAnswerError, RefusedError) as error:
            report = self._setback(error)
        self._interruption = report.detail if report.state == "waiting" else None
        return report

    def send(self) -> TaskReport:
        """Send the document, and report how that went. Call it only when `check` has returned None."""
        self.sent = True
        try:
            self._id = self._client.print(self._name, self._task.document)
        except (NotSentError, RefusedError) as error:
            self.sent = False
            return self._setback(error)
        except NoAnswerError as error:
            return self._setback(error)
        self._interruption = None
        return TaskReport("running", detail="printing")

    def withdraw(self) -> bool:
        """Cancel the print job, and return whether it is sure to print no further."""
        if not self.sent:
            return True
        with suppress(NoAnswerError, RefusedError):
            job_id = self._find() if self._id is None else self._id
            if job_id is not None:
                self._client.cancel(job_id)
                return True
        return False

    def _find(self) -> int | None:
        """The id of this try's print job, if the printer lists it. Cancels unfinished earlier tries of the step."""
        # Unfinished jobs first: one that finishes between the two questions is then seen in either.
        unfinished = self._client.jobs(finished=False)
        for job in unfinished:
            whole_tag = len(job.name) >= len(self._try_tag)
            if whole_tag and job.name.startswith(self._step_tag) and not job.name.startswith(self._try_tag):
                # An earlier try, left behind by a crash, would come out as a second copy once its jam is cleared.
                with suppress(RefusedError):
                    self._client.cancel(job.id)
        jobs = unfinished + self._client.jobs(finished=True)
        return next((job.id for job in jobs if job.name.startswith(self._try_tag)), None)

    def _follow(self, job_id: int) -> TaskReport:
        try:
            job = self._client.job(job_id)
        except GoneError:
            return self._report_of_forgotten_job()
        if self._listed_as is None and self._interruption is None:
            self._listed_as = job.name  # The printer has had no time to restart and give the id to another.
        if job.name == self._listed_as or self._try_tag.startswith(job.name[: len(self._try_tag)]):
            return self._report(job)
        return _RESTARTED

    def _report_of_forgotten_job(self) -> TaskReport:
        """A printer with no history forgets a print job as it ends. It is done, unless something speaks against it."""
        printer = self._client.printer()
        problem = trouble(printer) or printer.last_error or self._interruption
        if problem:
            return TaskReport("unknown", detail=f"the printer no longer lists the print job, after this: {problem}")
        return TaskReport("done")

    def _report(self, job: PrintJob) -> TaskReport:
        if job.state == IppJobState.COMPLETED and "job-completed-with-errors" not in job.reasons:
            return TaskReport("done")
        if job.state == IppJobState.CANCELED:
            return TaskReport("failed", detail="the print job was cancelled at the printer")
        printer = self._client.printer()
        stop = trouble(printer)
        warning = warnings(printer)
        cause = job.message or ", ".join(job.reasons)
        if job.state in (IppJobState.COMPLETED, IppJobState.ABORTED):
            return TaskReport("failed", detail=f"the printer gave up: {stop or cause}")
        if job.state in (IppJobState.HELD, IppJobState.STOPPED):
            stop = stop or f"the print job is held up: {warning or cause}"
        if stop:
            return TaskReport("waiting", detail=stop)
        return TaskReport("running", detail=f"printing, with a warning: {warning}" if warning else "printing")

    def _setback(self, error: NoAnswerError | RefusedError) -> TaskReport:
        """The report for a request that got no answer, or was refused."""
        if isinstance(error, NoAnswerError):
            return TaskReport("waiting", detail=f"the printer does not answer: {error}")
        if error.passing:
            return TaskReport("waiting", detail=f"the printer answers: {error}")
        if self.sent:
            return TaskReport("unknown", detail=f"the printer cannot be asked about the print job: {error}")
        return TaskReport("failed", detail=f"the printer does not take the document: {error}")
