"""What the headings of a sheet of orders mean."""

import difflib
import re
import unicodedata
from typing import NamedTuple

from mws_core.errors import near_match, shown
from mws_core.text.quantities import UNITS

STEP_COLUMNS = {
    "fetch_from": ("fetch", "location"),
    "fetch_duration": ("fetch", "duration"),
    "machine": ("process", "machine"),
    "process_duration": ("process", "duration"),
    "deliver_duration": ("deliver", "duration"),
}
"""The columns that spell out a whole job, each with the kind of step and the key of that step that it fills."""
SPANS = ("release", "deadline", "deliver_in", "fetch_duration", "process_duration", "deliver_duration")
"""The columns that hold a length of time, and whose heading may give its unit."""
JOINED = {"note": "; ", "recipient": " "}
"""The columns that may come several times, and what stands between their cells."""

_OTHER_NAMES = {
    "id": "order id, job id",
    "product": "products, item, items, what, article, product name, item name, meal, dish",
    "deliver_to": "to, place, destination, room, room no, room number, room name, location, where, office, "
    "delivery location, delivery place, delivery room, deliver to room",
    "quantity": "qty, count, amount, how many, pcs, pieces, units, copies, portions, quantity ordered, number of items",
    "recipient": "name, names, full name, first name, last name, surname, for, who, person, customer, employee, "
    "ordered by, requested by",
    "note": "notes, comment, comments, remark, remarks, instructions",
    "deliver_at": "time, when, at, time of day, delivery time, deliver by, due, date time, date and time",
    "date": "day, delivery date",
}
COLUMNS = (*_OTHER_NAMES, "deliver_in", "release", "deadline", "priority", "document", "basket", "robot", *STEP_COLUMNS)
_REMARKS = {
    "deliver_at": r"24 ?h(rs?|our)?|h?h:mm(:ss)?|am/pm|local",
    "date": r"y+\W?m+\W?d+|d+\W?m+\W?y+|m+\W?d+\W?y+",
    "quantity": r"pcs|pieces|units",
    "document": r"pdf",
}
_REMARK = re.compile(r"(.+?)(?: ?[(\[](.+)[)\]]| in (\w+)|(?:[ _/-]|, )+([a-z]+)\.?)")
_TYPO_SIMILARITY = 0.8
"""How alike, from 0 to 1, a heading and a known one must be for the one to pass for a misspelling of the other."""
_SHORT_WORD = 4
"""Among words of so few letters, one changed letter makes another word."""


class Column(NamedTuple):
    """What a heading means. "Deadline (min)" has the `name` "deadline", one of `COLUMNS`, and the `remark` "min"."""

    name: str
    remark: str | None = None
    """What the heading says of its cells: their unit, or the order of a date's parts."""


def _squeezed(heading: str) -> str:
    return re.sub(r"[\s_\-.#*?/]", "", heading.casefold())


_HEADINGS = {_squeezed(column): column for column in COLUMNS} | {
    _squeezed(name): column for column, names in _OTHER_NAMES.items() for name in names.split(",")
}


def column_of(heading: str) -> Column | None:
    """The column that a `heading` names, whatever its case and punctuation; None if it is not known."""
    heading = unicodedata.normalize("NFKC", heading[:200]).removesuffix(":")
    if name := _HEADINGS.get(_squeezed(heading)):
        return Column(name)
    stem, remark = _split(heading)
    name = _HEADINGS.get(_squeezed(stem))
    if name and remark in ("optional", "required"):
        return Column(name)
    if name in SPANS and remark in UNITS:
        return Column(name, remark)
    if name in _REMARKS and re.fullmatch(_REMARKS[name], remark):
        return Column(name, remark)
    return None


def unknown_column(heading: str) -> str:
    """The error message for a `heading` that is not known, with a hint at what to write.

    A hint must be safe to follow. For "dedline (min)" it is "deadline (min)", as a bare "deadline" would have the
    cells read as seconds.
    """
    start = f"unknown column {shown(heading)}"
    stem, remark = _split(heading[:200])
    if remark in UNITS:
        if near := near_match(stem, SPANS):
            return f'{start}; did you mean "{near} ({remark})"?'
        return f'{start}; the columns that take a unit are {", ".join(SPANS)}, as in "deadline ({remark})"'
    if _HEADINGS.get(_squeezed(stem)) in SPANS or (remark and near_match(stem, SPANS)):
        return f"{start}; a unit in a heading is (s), (min) or (h), and a time of day belongs under `deliver_at`"
    near = None if remark else _misspelt(_squeezed(heading))
    if near and _HEADINGS[near] in SPANS:
        name = _HEADINGS[near]
        return f'{start}; did you mean "{name}"? Unless its numbers are seconds, add their unit: "{name} (min)"'
    if near:
        return f'{start}; did you mean "{_HEADINGS[near]}"?'
    return (
        f"{start}; head it with what it holds: product, deliver_to, quantity, recipient, date, deliver_at, deadline, "
        "priority or id. Only words for people belong under `note`, which is shown with the order"
    )


def _misspelt(heading: str) -> str | None:
    """The known heading of which this one is a misspelling. It is strict: "No." is not "note", nor "Floor" "for"."""
    near = near_match(heading, _HEADINGS)
    if near is None or _HEADINGS[near] in SPANS:
        return near
    is_close = difflib.SequenceMatcher(None, heading, near).ratio() >= _TYPO_SIMILARITY
    return near if is_close and near[0] == heading[0] and len(near) > _SHORT_WORD else None


def _split(heading: str) -> tuple[str, str]:
    """The heading's own words, and what follows them, such as a unit."""
    found = _REMARK.fullmatch(unicodedata.normalize("NFKC", heading).casefold())
    return (found[1], (found[2] or found[3] or found[4]).strip(" .")) if found else (heading, "")
