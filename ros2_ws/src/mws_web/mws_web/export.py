"""Jobs as CSV."""

import csv
import io
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timezone, tzinfo

from mws_core.protocol import OPEN_STATES, JobStatus
from mws_core.rules.handovers import loading_of, taking_of
from mws_core.rules.lateness import came_late
from mws_core.text.control_characters import escape_controls

_COLUMNS = (
    *("id", "state", "product", "items", "deliver_to", "owner", "robot", "submitted", "seconds_taken", "reason"),
    *("recipient", "note", "basket", "place", "booked_for", "late", "retry_of"),
    *("loaded_by", "loaded_at", "taken_by", "taken_at", "return_of"),
)


def jobs_csv(statuses: Iterable[JobStatus], zone: tzinfo = timezone.utc) -> bytes:
    """A CSV file with a row for each of the jobs, and its times in `zone`.

    It has a byte-order mark, without which Excel misreads UTF-8.
    """
    out = io.StringIO()
    # Quoting everything keeps a spreadsheet that splits on semicolons from starting a cell inside a text.
    writer = csv.writer(out, quoting=csv.QUOTE_ALL)
    writer.writerow(_COLUMNS)
    writer.writerows(map(as_text, _row(status, zone)) for status in statuses)
    return out.getvalue().encode("utf-8-sig")


def _row(status: JobStatus, zone: tzinfo) -> tuple[str, ...]:
    job = status.job
    items = ", ".join(dict.fromkeys(step.item for step in job.steps.values() if step.item))
    taken = "" if status.state in OPEN_STATES else f"{max(status.finished_at - status.submitted_at, 0):.1f}"
    loaded_by, loaded_utc = loading_of(status)
    taken_by, taken_utc = taking_of(status)
    return (
        job.id,
        status.state,
        status.product,
        items,
        status.destination,
        status.owner,
        status.robot or job.robot or "",
        _time(status.submitted_utc, zone),
        taken,
        status.reason,
        status.recipient,
        status.note,
        status.basket,
        status.ordered_for,
        _time(status.deliver_at_utc, zone),
        "yes" if came_late(status) else "",
        status.retry_of,
        loaded_by,
        _time(loaded_utc, zone),
        taken_by,
        _time(taken_utc, zone),
        status.return_of,
    )


def _time(utc: float, zone: tzinfo) -> str:
    return datetime.fromtimestamp(utc, zone).isoformat(timespec="seconds") if utc else ""


def as_text(cell: str) -> str:
    """The `cell` made safe for a spreadsheet: an apostrophe goes before what it would run as a formula.

    That includes full-width signs. Control characters, which would act on a terminal or reverse the text, are spelled
    out.
    """
    cell = escape_controls(cell)
    start = unicodedata.normalize("NFKC", cell).lstrip()[:1]
    return f"'{cell}" if start in ("=", "+", "-", "@") else cell
