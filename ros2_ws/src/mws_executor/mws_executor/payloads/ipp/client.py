"""The few IPP operations that printing one PDF takes, as blocking calls."""

from dataclasses import dataclass
from typing import Any

from pyipp.enums import IppJobState, IppOperation, IppPrinterState, IppStatus, IppTag
from pyipp.serializer import encode_dict

from mws_core.model.drivers.payload_settings import IppPrinterSettings
from mws_executor.payloads.ipp.answer import Answer, Attributes, read_answer
from mws_executor.payloads.ipp.transport import NoAnswerError as NoAnswerError
from mws_executor.payloads.ipp.transport import RefusedError as RefusedError
from mws_executor.payloads.ipp.transport import Transport

_QUESTION_TIMEOUT = 10  # seconds
_DOCUMENT_TIMEOUT = 120  # seconds
_JOB_ATTRIBUTES = ["job-id", "job-name", "job-state", "job-state-reasons", "job-printer-state-message"]
_PRINTER_ATTRIBUTES = ["printer-state", "printer-state-reasons", "printer-state-message", "cups-version"]
_FIRST_ERROR = 0x0200
_PASSING = {
    IppStatus.ERROR_BUSY,
    IppStatus.ERROR_NOT_ACCEPTING_JOBS,
    IppStatus.ERROR_SERVICE_UNAVAILABLE,
    IppStatus.ERROR_TEMPORARY,
}


class GoneError(RefusedError):
    """The printer has no such queue or print job."""


@dataclass(frozen=True)
class PrintJob:
    """A print job as the printer lists it. `reasons` are IPP's keywords for its state; `message` is for people."""

    id: int
    name: str
    state: IppJobState
    reasons: tuple[str, ...]
    message: str


@dataclass(frozen=True)
class PrinterStatus:
    """What a printer says of itself.

    Args:
        stopped: Whether its state is "stopped".
        reasons: IPP's keywords for its state, such as media-jam-error.
        last_error: What CUPS kept of a print that went wrong. None for other printers.
    """

    stopped: bool
    reasons: tuple[str, ...]
    last_error: str | None


class IppClient:
    """Talks to the printer at `settings.uri`. Every call blocks, and may raise NoAnswerError or RefusedError."""

    def __init__(self, settings: IppPrinterSettings) -> None:
        self._uri = settings.uri
        self._transport = Transport(settings.uri, settings.verify_certificate)

    def printer(self) -> PrinterStatus:
        """Ask for the printer's state."""
        answer = self._ask(IppOperation.GET_PRINTER_ATTRIBUTES, {"requested-attributes": _PRINTER_ATTRIBUTES})
        printer = {name: values for group in answer.of(IppTag.PRINTER) for name, values in group.items()}
        # CUPS clears its message after a print that went well. Other printers keep such words as "Ready" there.
        message = _text(printer, "printer-state-message") if "cups-version" in printer else None
        stopped = IppPrinterState.STOPPED in printer.get("printer-state", ())
        return PrinterStatus(stopped, _texts(printer, "printer-state-reasons"), message or None)

    def printer_reasons(self) -> tuple[str, ...]:
        """Ask for just the `reasons` of the printer's state."""
        return self.printer().reasons

    def jobs(self, finished: bool) -> list[PrintJob]:
        """The print jobs that mws has sent and the printer remembers: the `finished` ones, or else the others."""
        which = "completed" if finished else "not-completed"
        wanted = {"which-jobs": which, "my-jobs": True, "requested-attributes": _JOB_ATTRIBUTES}
        try:
            return _jobs(self._ask(IppOperation.GET_JOBS, wanted))
        except RefusedError as error:
            if finished and not error.passing:  # A printer that keeps no history may refuse the question.
                return []
            raise

    def job(self, job_id: int) -> PrintJob:
        """Ask how the print job `job_id` stands. Raises GoneError if the printer has forgotten it."""
        wanted = {"requested-attributes": _JOB_ATTRIBUTES}
        return _only_job(self._ask(IppOperation.GET_JOB_ATTRIBUTES, wanted, job_id))

    def print(self, name: str, pdf: bytes) -> int:
        """Send `pdf` as a print job called `name`, and return the id that the printer gives it."""
        attributes = {"job-name": name, "document-format": "application/pdf"}
        return _only_job(self._ask(IppOperation.PRINT_JOB, attributes, document=pdf)).id

    def cancel(self, job_id: int) -> None:
        """Have the printer cancel the print job `job_id`."""
        self._ask(IppOperation.CANCEL_JOB, {}, job_id)

    def _ask(
        self, operation: IppOperation, attributes: dict[str, Any], job_id: int | None = None, document: bytes = b""
    ) -> Answer:
        # RFC 8011, 4.1.5 fixes the order of the first four.
        first: dict[str, Any] = {"attributes-charset": "utf-8", "attributes-natural-language": "en"}
        first["printer-uri"] = self._uri
        if job_id is not None:
            first["job-id"] = job_id
        ordered = first | {"requesting-user-name": "mws"} | attributes
        # Every printer speaks IPP 1.1, and nothing here needs more.
        request = {"version": (1, 1), "operation": operation, "operation-attributes-tag": ordered, "data": document}
        body = self._transport.post(encode_dict(request), _DOCUMENT_TIMEOUT if document else _QUESTION_TIMEOUT)
        try:
            answer = read_answer(body)
        except ValueError as error:
            raise NoAnswerError(str(error)) from error
        if answer.status in (IppStatus.ERROR_NOT_FOUND, IppStatus.ERROR_GONE):
            raise GoneError(_status_name(answer.status))
        if answer.status >= _FIRST_ERROR:
            raise RefusedError(_status_name(answer.status), answer.status in _PASSING)
        return answer


def _status_name(status: int) -> str:
    names = {known.value: known.name.removeprefix("ERROR_").replace("_", " ").lower() for known in IppStatus}
    return names.get(status, f"IPP status {status:#06x}")


def _texts(attributes: Attributes, name: str) -> tuple[str, ...]:
    return tuple(map(str, attributes.get(name, ())))


def _text(attributes: Attributes, name: str) -> str:
    return " ".join(_texts(attributes, name))


def _jobs(answer: Answer) -> list[PrintJob]:
    return [_job(attributes) for attributes in answer.of(IppTag.JOB) if attributes.get("job-id")]


def _job(attributes: Attributes) -> PrintJob:
    known_states = (state for state in IppJobState if state in attributes.get("job-state", ()))
    return PrintJob(
        id=int(attributes["job-id"][0]),
        name=_text(attributes, "job-name"),
        state=next(known_states, IppJobState.PENDING),
        reasons=_texts(attributes, "job-state-reasons"),
        message=_text(attributes, "job-printer-state-message"),
    )


def _only_job(answer: Answer) -> PrintJob:
    if jobs := _jobs(answer):
        return jobs[0]
    raise NoAnswerError("the answer names no print job")
