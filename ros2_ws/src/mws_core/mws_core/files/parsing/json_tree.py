"""JSON as plain lists and mappings, within the limits."""

import json
from typing import Any

from mws_core import limits
from mws_core.errors import shown
from mws_core.files.parsing.yaml_tree import ParseError, Tree


def parse_json(text: str) -> Tree:
    """Parse JSON `text`. Raises ParseError if it exceeds a limit, and json.JSONDecodeError if it is no JSON.

    The tree has no line numbers, as Python's parser gives none.
    """
    tree = Tree()
    # Keys that have no padding and no limit on their entries. A mapping with only such keys needs no closer look.
    harmless: set[str] = set()

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries = dict(pairs)
        if len(entries) == len(pairs) and harmless.issuperset(entries):
            return entries
        entries = {}
        for written, value in pairs:
            key = written.strip()
            if key == written and key not in limits.MAX_ENTRIES:
                harmless.add(key)
            if key in entries:
                tree.duplicates.append((0, f"duplicate key {shown(key)}"))
            elif key in limits.MAX_ENTRIES and isinstance(value, list | dict) and len(value) > limits.MAX_ENTRIES[key]:
                raise ParseError(0, limits.too_many(key))
            else:
                entries[key] = value
        return entries

    try:
        tree.data = json.loads(text, object_pairs_hook=mapping)
    except RecursionError:
        raise ParseError(0, limits.TOO_DEEP) from None
    except json.JSONDecodeError:
        raise
    except ValueError:
        raise ParseError(0, "a number has thousands of digits") from None
    if _is_too_deep(tree.data):
        raise ParseError(0, limits.TOO_DEEP)
    return tree


def _is_too_deep(data: Any) -> bool:
    level = [data] if isinstance(data, list | dict) else []
    for _ in range(limits.MAX_NESTING):
        inside = (outer.values() if isinstance(outer, dict) else outer for outer in level)
        level = [value for values in inside for value in values if type(value) in (list, dict)]
    return bool(level)


def cause_of(error: json.JSONDecodeError) -> str:
    """A message for a JSON syntax `error`, which names the usual mistakes: comments and trailing commas."""
    before = error.doc[: error.pos].rstrip()
    after = error.doc[error.pos :]
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "a comma follows the last entry"
    return f"{error.msg.removesuffix(' at')} at column {error.colno}"
