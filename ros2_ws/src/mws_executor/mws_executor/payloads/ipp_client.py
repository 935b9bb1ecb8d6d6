"""The few IPP operations that printing one PDF takes, as blocking calls on pyipp."""

import asyncio
from dataclasses import dataclass
from typing import Any

from pyipp import IPP
from pyipp.enums import IppJobState, IppOperation, IppStatus
from pyipp.exceptions import IPPConnectionUpgradeRequired, IPPError, IPPResponseError

from mws_core.payload_settings import IppPrinterSettings

# pyipp's own language is en-US, whose capitals a strict cupsd refuses.
_SENDER = {"attributes-natural-language": "en", "requesting-user-name": "mws"}
_QUESTION_TIMEOUT = 10
_DOCUMENT_TIMEOUT = 120
_JOB_ATTRIBUTES = ["job-id", "job-name", "job-state", "job-state-reasons", "job-printer-state-message"]
_PASSING = {
    IppStatus.ERROR_BUSY,
    IppStatus.ERROR_NOT_ACCEPTING_JOBS,
    IppStatus.ERROR_SERVICE_UNAVAILABLE,
    IppStatus.ERROR_TEMPORARY,
}


class NoAnswerError(Exception):
    """The request may or may not have been carried out."""


class RefusedError(Exception):
    """The printer answered no. Where that is `passing`, the same request may succeed later."""

    def __init__(self, cause: str, passing: bool = False) -> None:
        super().__init__(cause)
        self.passing = passing


@dataclass(frozen=True)
class PrintJob:
    id: int
    name: str
    state: IppJobState
    reasons: tuple[str, ...]
    message: str


class IppClient:
    def __init__(self, settings: IppPrinterSettings) -> None:
        self._settings = settings

    def printer_reasons(self) -> tuple[str, ...]:
        """The printer's state reasons, such as media-jam-error."""
        answer = self._ask(IppOperation.GET_PRINTER_ATTRIBUTES, {"requested-attributes": ["printer-state-reasons"]})
        return tuple(r for printer in answer["printers"] for r in _listed(printer.get("printer-state-reasons")))

    def jobs(self, finished: bool) -> list[PrintJob]:
        """The print jobs that mws has sent and the printer remembers."""
        which = "completed" if finished else "not-completed"
        wanted = {"which-jobs": which, "my-jobs": True, "requested-attributes": _JOB_ATTRIBUTES}
        return _jobs(self._ask(IppOperation.GET_JOBS, wanted))

    def job(self, job_id: int) -> PrintJob:
        wanted = {"job-id": job_id, "requested-attributes": _JOB_ATTRIBUTES}
        return _only_job(self._ask(IppOperation.GET_JOB_ATTRIBUTES, wanted))

    def print(self, name: str, pdf: bytes) -> int:
        attributes = {"job-name": name, "document-format": "application/pdf"}
        return _only_job(self._ask(IppOperation.PRINT_JOB, attributes, pdf)).id

    def cancel(self, job_id: int) -> None:
        self._ask(IppOperation.CANCEL_JOB, {"job-id": job_id})

    def _ask(self, operation: IppOperation, attributes: dict[str, Any], document: bytes = b"") -> dict[str, Any]:
        message = {"operation-attributes-tag": _SENDER | attributes, "data": document}
        try:
            return asyncio.run(self._exchange(operation, message, _DOCUMENT_TIMEOUT if document else _QUESTION_TIMEOUT))
        except IPPConnectionUpgradeRequired as error:
            raise RefusedError("it asks for encryption; use an ipps:// address") from error
        except IPPResponseError as error:
            status = error.args[1]["status-code"]
            if status < 500:
                raise RefusedError(f"HTTP status {status}") from error
            raise NoAnswerError(f"HTTP status {status}") from error
        except IPPError as error:
            if len(error.args) > 1:
                status = error.args[1]["status-code"]
                raise RefusedError(_status_name(status), status in _PASSING) from error
            raise NoAnswerError(str(error.__cause__ or "") or str(error)) from error
        except Exception as error:  # pyipp passes on whatever aiohttp raises while an answer is being read.
            raise NoAnswerError(str(error) or "timed out") from error

    async def _exchange(self, operation: IppOperation, message: dict[str, Any], timeout: int) -> dict[str, Any]:
        verify = self._settings.verify_certificate
        # Every printer speaks IPP 1.1, and nothing here needs more.
        async with IPP(self._settings.uri, request_timeout=timeout, verify_ssl=verify, ipp_version=(1, 1)) as printer:
            return await asyncio.wait_for(printer.execute(operation, message), timeout)


def _status_name(status: int) -> str:
    names = {known.value: known.name.removeprefix("ERROR_").replace("_", " ").lower() for known in IppStatus}
    return names.get(status, f"IPP status {status:#06x}")


def _listed(value: str | list[str] | None) -> tuple[str, ...]:
    return tuple(value) if isinstance(value, list) else (value,) if value else ()


def _jobs(answer: dict[str, Any]) -> list[PrintJob]:
    return [
        PrintJob(
            job["job-id"],
            job.get("job-name", ""),
            job.get("job-state", IppJobState.PENDING),
            _listed(job.get("job-state-reasons")),
            job.get("job-printer-state-message", ""),
        )
        for job in answer["jobs"]
        if "job-id" in job
    ]


def _only_job(answer: dict[str, Any]) -> PrintJob:
    if jobs := _jobs(answer):
        return jobs[0]
    raise NoAnswerError("the answer names no print job")
