"""JSON as plain lists and mappings, within the limits."""

import json
from typing import Any

from mws_core import limits
from mws_core.errors import shown
from mws_core.files.parsing.yaml_tree import ParseError, Tree


def parse_json(text: str) -> Tree:
    """The tree has no lines, which the quick parser does not give. Raises ParseError, or json.JSONDecodeError."""
    tree = Tree()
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
    level = [tree.data] if isinstance(tree.data, list | dict) else []
    for _ in range(limits.MAX_NESTING):
        inside = (outer.values() if isinstance(outer, dict) else outer for outer in level)
        level = [value for values in inside for value in values if type(value) in (list, dict)]
    if level:
        raise ParseError(0, limits.TOO_DEEP)
    return tree


def cause_of(error: json.JSONDecodeError) -> str:
    """A syntax error in words that say what to mend."""
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "a comma follows the last entry"
    return f"{error.msg.removesuffix(' at')} at column {error.colno}"
