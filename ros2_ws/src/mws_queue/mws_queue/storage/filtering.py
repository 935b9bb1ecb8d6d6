"""The columns by which jobs are found, and a filter as SQL over them."""

from mws_core import InputError
from mws_core.protocol import FINISHED_STATES, OPEN_STATES, JobFilter, JobStatus
from mws_core.rules.job_search import terms_of, words_of

PAGE = 500
"""The most jobs in one answer."""

_STATES = (*OPEN_STATES, *FINISHED_STATES)
_MAX_WORDS = 20


def searchable(status: JobStatus) -> dict[str, object]:
    """By column, the values of `status` that are stored beside it for `where` to search."""
    job = status.job
    places = [status.ordered_for, *(step.location for step in job.deliver)]
    return {
        "state": status.state,
        "product": status.product,
        "places": _listed(*places),
        "robot": status.robot or job.robot or "",
        "basket": status.basket,
        "words": words_of(status),
        "recurring": status.recurring,
        "submitted_utc": status.submitted_utc,
        "finished_utc": status.finished_utc,
    }


def where(wanted: JobFilter) -> tuple[str, list[object]]:
    """The SQL `WHERE` clause for the `wanted` jobs, and the values of its placeholders. Raises InputError."""
    if unknown := set(wanted.states) - set(_STATES):
        raise InputError(f'"{min(unknown)}" is not a job state; they are {", ".join(_STATES)}', "states")
    if len(wanted.ids) > PAGE:
        raise InputError(f"ask for at most {PAGE} ids at once", "ids")
    terms = terms_of(wanted.text)
    if len(terms) > _MAX_WORDS:
        raise InputError(f"search for at most {_MAX_WORDS} words at once", "text")
    tests = ["TRUE"]
    values: list[object] = []
    for column, choices in ("id", set(wanted.ids)), ("state", set(wanted.states)):
        if choices:
            tests.append(f"{column} IN ({','.join('?' * len(choices))})")
            values += choices
    for test, value in (
        ("owner = ?", wanted.owner),
        ("robot = ?", wanted.robot),
        ("product = ?", wanted.product),
        ("basket = ?", wanted.basket),
        ("recurring = ?", wanted.recurring),
        ("instr(places, ?)", wanted.place and _listed(wanted.place)),
        ("submitted_utc >= ?", wanted.since_utc),
        ("submitted_utc < ?", wanted.until_utc),
        ("finished_at >= ?", wanted.finished_since),
    ):
        if value:
            tests.append(test)
            values.append(value)
    for term in terms:
        readings = (" AND ".join(["instr(words, ?)"] * len(reading)) for reading in term)
        tests.append(f"({' OR '.join(readings)})")
        values += [text for reading in term for text in reading]
    if request := wanted.request_id:
        # The orders of one request have the ids x/0, x/1 and so on, and "0" is the character after the slash.
        tests.append("(request_id = ? OR request_id > ? AND request_id < ?)")
        values += request, f"{request}/", f"{request}0"
    return f"WHERE {' AND '.join(tests)}", values


def _listed(*names: str) -> str:
    """The `names` with a line break before and after each, so that a search for one finds only whole names."""
    return "\n".join(("", *names, ""))
