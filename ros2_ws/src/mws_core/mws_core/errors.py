"""The error that bad input raises, and the wording of its message."""

import difflib
from collections.abc import Iterable

from pydantic import ValidationError


class InputError(ValueError):
    """Input that mws refuses. The message names the cause; `field` is the part of a request at fault, if known."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the near match, or else some of the known names."""
    names = sorted(known)
    if near := difflib.get_close_matches(name, names, n=1):
        return f'; did you mean "{near[0]}"?'
    return f"; known: {', '.join(names[:8])}{', ...' if len(names) > 8 else ''}" if names else ""


def from_validation(error: ValidationError, subject: str) -> InputError:
    """Turn pydantic's report on `subject` (such as "job lunch-1") into one line."""
    found = [(".".join(map(str, e["loc"])), e["msg"].removeprefix("Value error, ")) for e in error.errors()]
    causes = "; ".join(f"{where}: {cause}" if where else cause for where, cause in found)
    return InputError(f"{subject}: {causes}", found[0][0])
