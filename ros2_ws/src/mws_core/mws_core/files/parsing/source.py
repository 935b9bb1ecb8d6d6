"""A file that is being checked: its data, and the problems found so far."""

import contextlib
import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TypeVar

from pydantic import BaseModel, ValidationError

from mws_core import limits
from mws_core.errors import Fault, InputError, KeyPath, faults_of, printable, shown, unknown_key
from mws_core.files.parsing.json_tree import cause_of, parse_json
from mws_core.files.parsing.map_formats import unread_format
from mws_core.files.parsing.text import read_text
from mws_core.files.parsing.yaml_tree import ParseError, Tree, parse_yaml

M = TypeVar("M", bound=BaseModel)

FORMAT_VERSION = 1

# The start of a key that each entry of a kind has once, a pattern for the rest of it, the limit, and the kind.
# The quoted keys are JSON's, whose parser cannot stop at the first entry too many.
_COUNTED = (
    ("deliver", r"""(?:_to)?["']?:""", limits.MAX_JOBS, "jobs and products"),
    ('"x"', ":", limits.MAX_LOCATIONS, "locations"),
    ('"from"', ":", limits.MAX_LANES + limits.MAX_WALLS, "lanes and walls"),
)


class _Problem(NamedTuple):
    line: int
    message: str
    field: str


class Source:
    """A parsed file, with the problems and warnings that its readers have found so far.

    Readers note a problem with `add` and carry on, so that one run reports them all; `finish` then raises them as one
    InputError. Only past `limits.MAX_REPORTED` problems does noting one raise at once.

    In the methods, `path` is the keys and indices that lead to a value, such as `("robots", 0, "start")`; `line` counts
    from 1, with 0 for the whole file; and `cause` is the message without the file and line.

    Args:
        path: The file, for messages and for finding the files that it names.
        data: Its content, as plain lists and mappings.
        line_of: Gives the line of the value at a key path.
    """

    def __init__(self, path: Path, data: Any, line_of: Callable[[KeyPath], int]) -> None:
        self.path = path
        self.data = data
        self._line_of = line_of
        self._problems: list[_Problem] = []
        self._warnings: list[tuple[int, str]] = []
        self.is_sheet = False
        """Whether the data came from a spreadsheet, which may have rewritten what was typed."""
        self.remarks: list[str] = []
        """What was worked out from the file, for `mws check` to report."""

    @staticmethod
    def open(path: str | Path) -> "Source":
        """Read a YAML or JSON file. Raises InputError if it cannot be parsed."""
        return Source.parse(Path(path), read_text(Path(path)))

    @staticmethod
    def parse(path: Path, text: str) -> "Source":
        """Parse the YAML or JSON `text` that was read from the file at `path`. Raises InputError."""
        if cause := unread_format(path, text):
            raise InputError(f"{path}: {cause}")
        try:
            _check_bulk(text)
            tree, with_lines = _parse(text, must_be_json=path.suffix.lower() in (".json", ".geojson"))
        except ParseError as error:
            raise InputError(f"{_place(path, error.line)}: {error}") from None
        if tree.data is None:
            raise InputError(f"{path}: the file is empty")
        source = Source(path, tree.data, lambda keys: with_lines().line(keys))
        if tree.duplicates:
            for line, cause in with_lines().duplicates or tree.duplicates:
                source.add_at(line, cause)
        return source

    def line(self, path: KeyPath) -> int:
        """The line of the value at `path`, or of the nearest value around it; 0 if there is none."""
        return self._line_of(path)

    def nest(self, key: str) -> None:
        """Treat the file as a mapping that holds its data under `key`."""
        line_of = self._line_of
        self.data = {key: self.data}
        self._line_of = lambda path: line_of(path[1:])

    def add(self, path: KeyPath, cause: str) -> None:
        """Note a problem with the value at `path`."""
        self.add_at(self.line(path), cause, Fault(path, cause).field)

    def add_at(self, line: int, cause: str, field: str = "") -> None:
        """Note a problem on a `line`. The `field` of the first problem becomes that of the InputError."""
        self._keep(line, printable(f"{_place(self.path, line)}: {cause[:1000]}"), field)

    def warn_at(self, line: int, cause: str) -> None:
        """Note something on a `line` that is allowed, but may not be meant."""
        self._warnings.append((line, printable(f"{_place(self.path, line)}: warning: {cause[:1000]}")))

    def take_notes(self, named: "Source") -> None:
        """Take over the warnings and remarks of the file `named`, which this one refers to."""
        self._warnings += ((0, warning) for warning in named.warnings)
        self.remarks += named.remarks

    @property
    def warnings(self) -> list[str]:
        """The warnings as lines to print, each once and with its file and line, in the order of the file."""
        lines = list(dict.fromkeys(text for _, text in sorted(self._warnings, key=lambda warning: warning[0])))
        more = len(lines) - limits.MAX_REPORTED
        if more > 0:
            return [*lines[: limits.MAX_REPORTED], f"{self.path}: warning: there are {more:,} more warnings"]
        return lines

    def _keep(self, line: int, message: str, field: str) -> None:
        if len(self._problems) == limits.MAX_REPORTED:
            self._raise(f"{self.path}: there are more problems; these are the first {limits.MAX_REPORTED}")
        self._problems.append(_Problem(line, message, field))

    def add_faults(self, path: KeyPath, subject: str, faults: Iterable[Fault]) -> None:
        """Note the `faults` of the value at `path`. Each message is the `subject`, as in "robot a", then the cause."""
        for fault in faults:
            self.add((*path, *fault.path), f"{subject} {fault.cause}")

    def validate(self, model: type[M], value: Any, path: KeyPath = (), subject: str = "") -> M | None:
        """Return `value` as a `model`, or note its problems and return None.

        Args:
            model: The pydantic model. A field of it that is written with no value counts as left out.
            value: The data as parsed.
            path: Where in the file the value is.
            subject: What each message begins with, such as "robot a".
        """
        if isinstance(value, dict) and None in value.values():
            value = {key: entry for key, entry in value.items() if entry is not None or key not in model.model_fields}
        try:
            return model.model_validate(value)
        except ValidationError as error:
            for found in faults_of(error, model):
                fault = Fault(tuple(_as_written(found.path, value)), found.cause)
                self.add((*path, *fault.path), f"{subject}: {fault}" if subject else str(fault))
            return None

    def require(self, model: type[M]) -> M:
        """The whole file as a `model`. Raises InputError."""
        value = self.validate(model, self.data)
        if value is None:
            self._raise()
        return value

    @contextlib.contextmanager
    def including(self, path: KeyPath) -> Iterator[None]:
        """A context that notes another file's InputError as a problem at `path`, where this file names that one."""
        try:
            yield
        except InputError as error:
            if len(self._problems) >= limits.MAX_REPORTED:
                raise
            for message in str(error).splitlines():
                self._keep(self.line(path), message, Fault(path, "").field)

    def check_keys(self, known: Collection[str]) -> None:
        """For a file in one of mws's own formats, check its `version`, and that its top-level keys are `known`."""
        version = self.data.get("version", FORMAT_VERSION)
        if str(version) not in (str(FORMAT_VERSION), f"{FORMAT_VERSION}.0"):
            # Nothing else is reported, as the rest may be right in that version.
            advice = "upgrade mws" if isinstance(version, int) and version > FORMAT_VERSION else "write `version: 1`"
            cause = f"the file has version {shown(version)}, and this mws reads version {FORMAT_VERSION}; {advice}"
            self.fail(("version",), cause)
        for key in self.data:
            if key not in known and key not in ("version", "$schema"):
                self.add((key,), f"{key}: {unknown_key(key, [*known, 'version'])}")

    def entries(self, key: str, kind: type[list[Any]] | type[dict[str, Any]]) -> Any:
        """The list or mapping under a top-level `key`; empty if there is none. The wrong `kind` is a problem."""
        value = self.data.get(key)
        if value is not None and not isinstance(value, kind):
            self.add((key,), f"{key}: must be {shown(kind())}, not {shown(value)}")
        return value if isinstance(value, kind) else kind()

    def named_file(self, name: str) -> Path:
        """The file that this one means by `name`, which may have been typed on Windows."""
        return self.path.parent / name.strip().replace("\\", "/")

    def fail(self, path: KeyPath, cause: str) -> NoReturn:
        """Note a problem that leaves nothing more to check, and raise InputError."""
        self.add(path, cause)
        self._raise()

    def finish(self) -> None:
        """Raise InputError if any problem was noted."""
        if self._problems:
            self._raise()

    def _raise(self, *ending: str) -> NoReturn:
        problems = sorted(self._problems, key=lambda problem: problem.line)
        messages = dict.fromkeys(problem.message for problem in problems)
        raise InputError("\n".join([*messages, *ending]), problems[0].field)


def _as_written(path: KeyPath, value: Any) -> Iterator[str | int]:
    """The `path` without the `type` that pydantic puts in it for a member of a union."""
    for part in path:
        if isinstance(value, dict) and part not in value and value.get("type") == part:
            continue
        yield part
        with contextlib.suppress(LookupError, TypeError):
            value = value[part]


def _place(path: Path, line: int) -> str:
    return f"{path}:{line}" if line else str(path)


def _check_bulk(text: str) -> None:
    """Raise ParseError if counting characters shows that the file exceeds a limit. Parsing it could take seconds."""
    if max(text.count(","), text.count("\n")) > limits.MAX_VALUES or _has_too_many_entries(text):
        raise ParseError(0, limits.TOO_MANY_VALUES)
    for key, rest, limit, what in _COUNTED:
        if text.count(key) > limit:
            uncommented = re.sub(r"\n *#.*", "", text) if "#" in text else text
            if len(re.findall(key + rest, uncommented)) > limit:
                raise ParseError(0, f"the file has more than {limit:,} {what}, which is the limit")


def _has_too_many_entries(text: str) -> bool:
    """Estimate the number of values in YAML or JSON from its punctuation, and compare it with the limit.

    An entry of a mapping has a colon. One of a list follows a dash, a bracket, or a comma with no key after it.
    """
    entries = sum(map(text.count, (": ", ":\n", "- ", "[", ","))) - text.count("[]")
    if entries <= limits.MAX_VALUES:
        return False
    return entries - len(re.findall(r",(?=[^,:\[\]{}]*:)", text)) > limits.MAX_VALUES


def _parse(text: str, must_be_json: bool) -> tuple[Tree, Callable[[], Tree]]:
    """The tree, and a function that gives it with line numbers. For JSON that parses again, so it is put off."""

    @cache
    def with_lines() -> Tree:
        try:
            return parse_yaml(text)  # JSON is YAML but for rare escapes, so a problem in JSON has a line too
        except ParseError:
            return Tree()

    if must_be_json or text.lstrip().startswith(("{", "[")):
        try:
            return parse_json(text), with_lines
        except json.JSONDecodeError as error:
            if must_be_json and text.strip():
                raise ParseError(error.lineno, f"not valid JSON: {cause_of(error)}") from None
    tree = parse_yaml(text)
    return tree, lambda: tree
