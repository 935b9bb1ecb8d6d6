"""A printer's state reasons (RFC 8011, 5.4.12) in plain words."""

from collections.abc import Iterable

from mws_executor.payloads.ipp.client import PrinterStatus

_SENTENCES = {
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


def trouble(printer: PrinterStatus) -> str | None:
    """What a person must put right before the printer goes on, or None if nothing stops it."""
    stopping = _describe(reason for reason in printer.reasons if _stops(reason))
    if stopping is None and printer.stopped:
        return warnings(printer) or "the printer has stopped"
    return stopping


def warnings(printer: PrinterStatus) -> str | None:
    """What the printer warns of and prints in spite of, such as one empty tray of two."""
    return _describe(
        reason for reason in printer.reasons if reason.endswith("-warning") and _name(reason) in _SENTENCES
    )


def _stops(reason: str) -> bool:
    # CUPS gives offline-report for a printer that it cannot reach, and reasons of its own that mean no harm.
    return reason.endswith("-error") or reason in _SENTENCES or reason == "offline-report"


def _name(reason: str) -> str:
    return reason.removesuffix("-error").removesuffix("-warning").removesuffix("-report")


def _describe(reasons: Iterable[str]) -> str | None:
    sentences = (_SENTENCES.get(name, f"the printer reports {name}") for name in map(_name, reasons))
    return "; ".join(dict.fromkeys(sentences)) or None
