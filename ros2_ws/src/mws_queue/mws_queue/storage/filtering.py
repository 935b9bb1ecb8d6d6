"""The columns by which jobs are found, and a filter as SQL over them."""

import unicodedata

from mws_core import InputError
from mws_core.protocol import FINISHED_STATES, OPEN_STATES, JobFilter, JobStatus

PAGE = 500
"""The most jobs in one answer."""

_STATES = (*OPEN_STATES, *FINISHED_STATES)
_MAX_WORDS = 20


def searchable(status: JobStatus) -> dict[str, object]:
    """By column, the values of `status` that are stored beside it for `where` to search."""
    job = status.job
    places = [step.location for step in job.deliver]
    robot = status.robot or job.robot or ""
    texts = job.id, status.product, *places, status.owner, status.recipient, status.note, robot, status.reason
    return {
        "state": status.state,
        "product": status.product,
        "places": _listed(*places),
        "robot": robot,
        "basket": status.basket,
        "words": _folded(" ".join(texts)),
        "submitted_utc": status.submitted_utc,
        "finished_utc": status.finished_utc,
    }


def where(wanted: JobFilter) -> tuple[str, list[object]]:
    """The SQL `WHERE` clause for the `wanted` jobs, and the values of its placeholders. Raises InputError."""
    if unknown := set(wanted.states) - set(_STATES):
        raise InputError(f'"{min(unknown)}" is not a job state; they are {", ".join(_STATES)}', "states")
    if len(wanted.ids) > PAGE:
        raise InputError(f"ask for at most {PAGE} ids at once", "ids")
    words = _folded(wanted.text).split()
    if len(words) > _MAX_WORDS:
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
        ("instr(places, ?)", wanted.place and _listed(wanted.place)),
        ("submitted_utc >= ?", wanted.since_utc),
        ("submitted_utc < ?", wanted.until_utc),
        ("finished_at >= ?", wanted.finished_since),
        *(("instr(words, ?)", word) for word in words),
    ):
        if value:
            tests.append(test)
            values.append(value)
    return f"WHERE {' AND '.join(tests)}", values


def _listed(*names: str) -> str:
    """The `names` with a line break before and after each, so that a search for one finds only whole names."""
    return "\n".join(("", *names, ""))


def _folded(text: str) -> str:
    """Without letter case or accents, so that "cafe" finds "Café"."""
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))
