"""YAML as plain lists and mappings, with the line of each entry.

PyYAML parses, but does not guess types: it would make False of the place `no`, 7 of the room `007` and 90 of the id
`1:30`. Scalars stay text, for the models to convert, except null and whole numbers that read back as written.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from mws_core import limits
from mws_core.errors import KeyPath, shown

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}").fullmatch
_FRAMING = (yaml.StreamStartEvent, yaml.DocumentStartEvent, yaml.DocumentEndEvent)
_TAGS = {"!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map"))}


class ParseError(Exception):
    """A file cannot be parsed any further, for this `cause`. `line` counts from 1, and is 0 where it is not known."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass
class Tree:
    """Parsed data, with where in the text each value was.

    Attributes:
        data: Plain lists, mappings and scalars; None for an empty file.
        lines: By the `id()` of each list and mapping, the lines of its entries, indexed as the entries are.
        duplicates: The line and a message for each key that its mapping already had. The first value is kept.
    """

    data: Any = None
    lines: dict[int, Any] = field(default_factory=dict)
    duplicates: list[tuple[int, str]] = field(default_factory=list)

    def line(self, path: KeyPath) -> int:
        """The line of the value at `path`, or of the nearest one around it; 0 for the whole file."""
        value = self.data
        line = 0
        for part in path:
            try:
                inner = value[part]
                line = self.lines[id(value)][part]
                value = inner
            except (LookupError, TypeError):
                continue  # a key that is missing, or that only a model has
        return line


def parse_yaml(text: str) -> Tree:
    """Parse the one YAML document in `text`. Raises ParseError if it is not valid, or exceeds a limit."""
    try:
        return _Builder(text).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except yaml.reader.ReaderError as error:
        found = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, found.start()) + 1 if found else 0
        raise ParseError(line, f"not valid YAML: {error.reason}") from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> ParseError:
    lines = text.rstrip("\n").split("\n")
    mark = error.problem_mark
    line = min(mark.line + 1 if mark else 1, len(lines))
    if "nesting depth" in str(error.problem):  # libyaml's scanner runs ahead, and has a limit of its own
        return ParseError(line, limits.TOO_DEEP)
    if re.match(r" *\t", lines[line - 1]):
        return ParseError(line, "not valid YAML: the line is indented with a tab; use spaces")
    mark = error.context_mark
    begun = f" ({error.context} from line {mark.line + 1})" if mark else ""
    return ParseError(line, f"not valid YAML: {error.problem}{begun}")


class _Builder:
    """Builds a Tree from PyYAML's events, and stops as soon as a limit is passed."""

    def __init__(self, text: str) -> None:
        self._next: Any = _Loader(text).get_event
        self._tree = Tree()
        self._anchors: dict[str, tuple[Any, int]] = {}
        """By name, the anchored value and the number of values in it."""
        self._values = 0
        self._aliased = 0
        """How many of the `_values` so far are repeats that aliases stand for."""

    def document(self) -> Tree:
        event: Any
        while type(event := self._next()) is not yaml.StreamEndEvent:
            if type(event) in _FRAMING:
                continue
            data = self._value(event, "jobs", 0)  # a bare list is one of jobs, and has their limit
            if data is None:
                continue
            if self._tree.data is not None:
                raise ParseError(event.start_mark.line + 1, "a second YAML document begins; a file holds one")
            self._tree.data = data
        return self._tree

    def _value(self, event: Any, key: str, depth: int) -> Any:
        """Build the value that begins with `event`, and is the entry `key` of a mapping `depth` levels down."""
        kind = type(event)
        before = self._values
        if kind is yaml.AliasEvent:
            return self._alias(event)
        self._values += 1
        if event.tag and event.tag not in _TAGS:
            raise ParseError(event.start_mark.line + 1, f"the YAML tag {shown(event.tag)} is not supported")
        if kind is yaml.ScalarEvent:
            value = event.value
            is_unquoted = event.implicit[0]
            if is_unquoted and value in _NULLS:
                value = None
            elif is_unquoted and _WHOLE(value):
                value = int(value)
        elif depth >= limits.MAX_NESTING:
            raise ParseError(event.start_mark.line + 1, limits.TOO_DEEP)
        elif before > limits.MAX_VALUES:
            raise ParseError(event.start_mark.line + 1, limits.TOO_MANY_VALUES)
        elif kind is yaml.SequenceStartEvent:
            value = self._list(key, depth + 1)
        else:
            value = self._mapping(key if depth else "", depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _alias(self, event: Any) -> Any:
        line = event.start_mark.line + 1
        if event.anchor not in self._anchors:
            raise ParseError(line, f"the alias *{event.anchor} has no finished anchor &{event.anchor} before it")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        if self._aliased > limits.MAX_ALIASED_VALUES:
            raise ParseError(line, f"aliases repeat more than {limits.MAX_ALIASED_VALUES:,} values, which is the limit")
        return value

    def _list(self, key: str, depth: int) -> list[Any]:
        items: list[Any] = []
        lines = self._tree.lines[id(items)] = []
        limit = limits.MAX_ENTRIES.get(key)
        while type(event := self._next()) is not yaml.SequenceEndEvent:
            lines.append(event.start_mark.line + 1)
            if len(items) == limit:
                raise ParseError(lines[-1], limits.too_many(key))
            items.append(self._value(event, "", depth))
        return items

    def _mapping(self, key: str, depth: int) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        lines = self._tree.lines[id(entries)] = {}
        limit = limits.MAX_ENTRIES.get(key)
        merged = []
        while type(event := self._next()) is not yaml.MappingEndEvent:
            line = event.start_mark.line + 1
            if len(entries) == limit:
                raise ParseError(line, limits.too_many(key))
            name = event.value.strip() if type(event) is yaml.ScalarEvent and not event.anchor else self._key(event)
            value = self._value(self._next(), name, depth)
            if name == "<<" and getattr(event, "implicit", (False,))[0]:
                merged += [(line, other) for other in (value if isinstance(value, list) else [value])]
            elif name in entries:
                self._tree.duplicates.append((line, f"duplicate key {shown(name)}; it is also on line {lines[name]}"))
            else:
                entries[name] = value
                lines[name] = line
        for line, other in merged:
            if not isinstance(other, dict):
                raise ParseError(line, f"`<<` merges mappings, not {shown(other)}")
            for name in [name for name in other if name not in entries]:
                entries[name] = other[name]
                lines[name] = self._tree.lines[id(other)][name]
        return entries

    def _key(self, event: Any) -> str:
        key = None if isinstance(event, yaml.CollectionStartEvent) else self._value(event, "", 1)
        if not isinstance(key, str | int):
            raise ParseError(event.start_mark.line + 1, "a key must be a name, not a list or mapping")
        return str(key).strip()
