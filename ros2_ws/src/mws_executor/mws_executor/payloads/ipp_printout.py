"""One document's way through an IPP printer: sent at most once, then followed to its end."""

import hashlib
from contextlib import suppress

from pyipp.enums import IppJobState

from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.ipp_client import IppClient, NoAnswerError, PrintJob, RefusedError

_TROUBLES = {
    "media-jam": "the printer has a paper jam",
    "media-empty": "the printer is out of paper",
    "media-needed": "the printer is out of paper",
    "input-tray-missing": "the printer's paper tray is missing",
    "output-area-full": "the printer's output tray is full",
    "cover-open": "the printer's cover is open",
    "door-open": "the printer's door is open",
    "toner-empty": "the printer is out of toner",
    "marker-supply-empty": "the printer is out of ink or toner",
    "offline": "the printer is offline",
    "connecting-to-device": "the print server is trying to reach the printer",
    "paused": "the printer is paused",
}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _trouble(reasons: tuple[str, ...]) -> str:
    """What a person must mend, from the printer's state reasons. Low toner and the like do not stop a print."""
    found = []
    for reason in reasons:
        name = reason.removesuffix("-error").removesuffix("-warning").removesuffix("-report")
        if name in _TROUBLES and (name == "offline" or not reason.endswith("-report")):
            found.append(_TROUBLES[name])
        elif reason.endswith("-error"):
            found.append(f"the printer reports {name}")
    return "; ".join(dict.fromkeys(found))


class Printout:
    """The print job's name comes from the task's key, so the printer itself can say whether it has this try.

    Its methods block, and belong to one thread.
    """

    def __init__(self, client: IppClient, task: Task) -> None:
        self._client, self._task = client, task
        self._family = f"mws {task.job[:40]} {_digest(task.job + task.item)} "
        self._name = self._family + _digest(task.key)
        self._id: int | None = None
        self.sent = False
        """Whether the document may have reached the printer."""

    def check(self) -> TaskReport | None:
        """Return None where the document is to be sent now, or else how the print stands."""
        try:
            if self._id is None:
                self._id = self._find()
            if self._id is not None:
                self.sent = True
                return self._report(self._client.job(self._id))
            if self.sent:
                return TaskReport("unknown", detail="the printer's answer was lost and it lists no such print job")
        except NoAnswerError as error:
            return TaskReport("waiting", detail=f"the printer does not answer: {error}")
        except RefusedError as error:
            return self._refusal(error)
        return None

    def send(self) -> TaskReport:
        self.sent = True
        try:
            self._id = self._client.print(self._name, self._task.document)
        except NoAnswerError as error:
            return TaskReport("waiting", detail=f"the printer does not answer: {error}")
        except RefusedError as error:
            self.sent = False
            return self._refusal(error)
        return TaskReport("running", detail="printing")

    def withdraw(self) -> bool:
        """Cancel the print job, and return whether it is sure to print no further."""
        if not self.sent:
            return True
        with suppress(NoAnswerError, RefusedError):
            if (job_id := self._find() if self._id is None else self._id) is not None:
                self._client.cancel(job_id)
                return True
        return False

    def _find(self) -> int | None:
        # Unfinished jobs first: one that finishes between the two questions is then seen in either.
        unfinished = self._client.jobs(finished=False)
        for job in unfinished:
            if job.name.startswith(self._family) and job.name != self._name:
                # An earlier try, left behind by a crash, would come out as a second copy once its jam is cleared.
                with suppress(RefusedError):
                    self._client.cancel(job.id)
        jobs = unfinished + self._client.jobs(finished=True)
        return next((job.id for job in jobs if job.name == self._name), None)

    def _report(self, job: PrintJob) -> TaskReport:
        if job.name and job.name != self._name:
            return TaskReport("unknown", detail="the printer has restarted and forgotten the print job")
        if job.state == IppJobState.COMPLETED and "job-completed-with-errors" not in job.reasons:
            return TaskReport("done")
        if job.state == IppJobState.CANCELED:
            return TaskReport("failed", detail="the print job was cancelled at the printer")
        trouble = _trouble(self._client.printer_reasons())
        if job.state in (IppJobState.COMPLETED, IppJobState.ABORTED):
            cause = trouble or job.message or ", ".join(job.reasons)
            return TaskReport("failed", detail=f"the printer gave up: {cause}")
        if job.state in (IppJobState.HELD, IppJobState.STOPPED):
            trouble = trouble or f"the print job is held up: {job.message or ', '.join(job.reasons)}"
        return TaskReport("waiting", detail=trouble) if trouble else TaskReport("running", detail="printing")

    def _refusal(self, error: RefusedError) -> TaskReport:
        if error.passing:
            return TaskReport("waiting", detail=f"the printer answers: {error}")
        if self.sent:
            return TaskReport("unknown", detail=f"asked about the print job, the printer answers: {error}")
        return TaskReport("failed", detail=f"the printer refused the document: {error}")
