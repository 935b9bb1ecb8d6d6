"""Placeholders such as `{item}`, by which a payload's settings pass a step's details to a machine."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from mws_core.errors import suggestion

OF_A_STEP = ("job", "item", "duration", "key")

# Only a lower-case word counts, so JSON and ${VARIABLE} need no escape. {{word}} stands for {word} itself.
_PLACEHOLDER = re.compile(r"\{(\{[a-z_]+\})\}|\{([a-z_]+)\}")


def names_in(template: Any) -> Iterator[str]:
    """The placeholders in a text, or anywhere in nested lists and mappings."""
    if isinstance(template, str):
        yield from (match[2] for match in _PLACEHOLDER.finditer(template) if match[2])
    elif isinstance(template, Mapping):
        yield from names_in(list(template.values()))
    elif isinstance(template, list | tuple):
        for part in template:
            yield from names_in(part)


def check_names(template: Any, known: Collection[str]) -> None:
    """Raise ValueError if `template`, a text or nested lists and mappings, has a placeholder that is not `known`."""
    for name in names_in(template):
        if name not in known:
            raise ValueError(f"{{{name}}} is no placeholder{suggestion(name, known)}")


def step_values(job: str, item: str, duration: float, key: str) -> dict[str, str]:
    """What the placeholders of a step stand for, by name.

    Args:
        job: The job's id.
        item: The name of what the step makes.
        duration: The step's seconds. A whole number is written with no decimals.
        key: Unique to this try of the step, so that a machine can tell a repeated request.
    """
    return {"job": job, "item": item, "duration": f"{duration:.3f}".rstrip("0").rstrip("."), "key": key}


def fill(template: str, values: Mapping[str, str]) -> str:
    """Replace the placeholders of `template` by their `values`, in one pass, so that braces in a value stay."""
    return _PLACEHOLDER.sub(lambda match: match[1] or values[match[2]], template)
