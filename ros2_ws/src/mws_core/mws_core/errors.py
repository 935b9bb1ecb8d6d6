"""The error that bad input raises, and the wording of its message."""

import difflib
import heapq
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError

from mws_core.limits import MAX_REPORTED

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead to a value."""

_LISTED_NAMES = 12
"""The most known names that a message lists."""
_COMPARED_NAMES = 40
"""The most known names that difflib compares with an unknown one."""


class InputError(ValueError):
    """Input that mws refuses. Each line of the message names a cause.

    `field` is the first key at fault, such as "deliver.0.location", or empty if that is not known.
    """

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


class Fault(NamedTuple):
    """One thing wrong with an input: the `path` to the value at fault, and the `cause` in a user's words."""

    path: KeyPath
    cause: str

    @property
    def field(self) -> str:
        """The path as text, such as "deliver.0.location"."""
        return ".".join(map(str, self.path))

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}" if self.path else self.cause


class FaultsError(ValueError):
    """Lets a model's validator report several faults, each at its own place."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__("; ".join(map(str, faults)))
        self.faults = faults


def raise_any(faults: Iterable[Fault]) -> None:
    """Raise FaultsError if there are `faults`. It reads only one more of them than are ever reported."""
    if found := list(itertools.islice(faults, MAX_REPORTED + 1)):
        raise FaultsError(found)


def near_match(name: str, known: Iterable[str]) -> str | None:
    """The one of `known` that `name` was most likely meant to be; None if none is close."""
    plain = {_plain(other): other for other in sorted(known, reverse=True)}
    wanted = _plain(name[:200])
    if wanted in plain:
        return plain[wanted]
    # difflib is slow on thousands of names, so it sees only those that share the most pairs of letters.
    pairs = {wanted[i : i + 2] for i in range(len(wanted) - 1)}

    def likeness(other: str) -> float:
        shared_pairs = sum(map(other.__contains__, pairs))
        return shared_pairs - len(other) / 100  # the shorter name wins a tie

    likely = heapq.nlargest(_COMPARED_NAMES, plain, key=likeness)
    closest = difflib.get_close_matches(wanted, likely, n=1)
    return plain[closest[0]] if closest else None


def _plain(name: str) -> str:
    """`name` without letter case, letter width, or the leading zeros that a spreadsheet drops."""
    return re.sub(r"\b0+(?=\d)", "", unicodedata.normalize("NFKC", name).casefold())


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `name`: its near match, or else some of the `known` names.

    For example `; did you mean "lounge"?`. It is empty if no name is known.
    """
    names = sorted(set(known))
    if near := near_match(name, names):
        return f'; did you mean "{near}"?'
    if not names:
        return ""
    more = ", ..." if len(names) > _LISTED_NAMES else ""
    return f"; known: {', '.join(names[:_LISTED_NAMES])}{more}"


def shown(value: object) -> str:
    """A value as a message quotes it: short, and on one line."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "empty"
    if not isinstance(value, str):
        return str(value).lower()[:40]
    text = value[:60] + ("..." if len(value) > 60 else "")
    return f'"{printable(text)}"'


def printable(text: str) -> str:
    """`text` with line breaks and control characters spelt out, so that it cannot garble a terminal or a log."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def from_validation(error: ValidationError, subject: str, model: type[BaseModel] | None = None) -> InputError:
    """Pydantic's report as an InputError of one line.

    Args:
        error: What pydantic raised.
        subject: What was checked, such as "job lunch-1". The message begins with it.
        model: The class that was checked. With it, an unknown key gets a "did you mean".
    """
    found = list(itertools.islice(faults_of(error, model), MAX_REPORTED))
    return InputError(printable(f"{subject}: {'; '.join(map(str, found))}"), found[0].field)


def faults_of(error: ValidationError, model: type[BaseModel] | None = None) -> Iterator[Fault]:
    """Pydantic's report on a `model`, in a user's words and without the errors that only follow from others."""
    details = error.errors(include_url=False)[: 10 * MAX_REPORTED]
    unknown = [detail["loc"] for detail in details if detail["type"] == "extra_forbidden"]
    misspelt = {(*path[:-1], near_match(str(path[-1]), _keys_at(model, path[:-1]))) for path in unknown}
    for detail in details:
        path = detail["loc"]
        kind = detail["type"]
        inner = detail.get("ctx", {}).get("error")
        if isinstance(inner, FaultsError):
            yield from (Fault((*path, *fault.path), fault.cause) for fault in inner.faults)
        elif kind == "extra_forbidden":
            yield Fault(path, unknown_key(str(path[-1]), _keys_at(model, path[:-1])))
        elif kind == "missing" and path in misspelt:
            continue
        elif kind == "too_short" and any(other["loc"][: len(path)] == path for other in details if other != detail):
            continue  # Pydantic counts only a list's valid entries, and the others have faults of their own.
        else:
            yield Fault(path, _cause(detail))


def unknown_key(key: str, known: Iterable[str]) -> str:
    """The cause to give for a key that is not one of `known`."""
    if re.fullmatch(r"\d+ ?[a-z]*", key):
        return "unknown key; between { and } a comma ends a value, so write decimals with a point"
    if ":" in key:
        return "unknown key; put a space after the colon"
    return f"unknown key{suggestion(key, known)}"


def _keys_at(annotation: Any, path: KeyPath) -> set[str]:
    """The keys of the models that `annotation` allows at `path`."""
    if not (isinstance(annotation, type) and hasattr(annotation, "model_fields")):
        return {key for inner in get_args(annotation) for key in _keys_at(inner, path)}
    fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
    # Other parts of a path are list positions, mapping keys and the tags of unions.
    inside = (_keys_at(fields[part], path[i + 1 :]) for i, part in enumerate(path) if part in fields)
    return next(filter(None, inside), set(fields))


_MUST = {
    "greater_than_equal": "be {ge:g} or more",
    "greater_than": "be more than {gt:g}",
    "less_than_equal": "be at most {le:g}",
    "finite_number": "be a finite number",
    "literal_error": "be {expected}",
    "string_type": "be a name or text",
    "string_too_long": "have at most {max_length} characters",
    **dict.fromkeys(("float_type", "float_parsing"), "be a number"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float"), "be a whole number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "be true or false"),
    **dict.fromkeys(("tuple_type", "list_type"), "be a list"),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), "be a mapping of keys to values"),
}


def _cause(detail: Mapping[str, Any]) -> str:
    """One entry of pydantic's report, in a user's words."""
    kind = detail["type"]
    value = detail["input"]
    context = detail.get("ctx", {})
    if kind == "missing":
        return "is required"
    if kind in ("too_short", "string_too_short") and context["min_length"] == 1:
        return "must not be empty"
    if kind == "too_long":
        return f"has more than {context['max_length']:,} entries, which is the limit"
    if kind == "string_pattern_mismatch" and not value.isprintable():
        return f"must not hold a line break or control character, as {shown(value)} does"
    if kind == "union_tag_not_found":
        key = context["discriminator"].strip("'")
        return f"needs the key `{key}`"
    if kind == "union_tag_invalid":
        return f"has the unknown type {shown(context['tag'])}; known: {context['expected_tags']}"
    if kind in _MUST:
        return f"must {_MUST[kind].format(**context)}, not {shown(value)}"
    return str(detail["msg"]).removeprefix("Value error, ")
