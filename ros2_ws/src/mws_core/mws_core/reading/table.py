"""Orders in a spreadsheet's CSV: a header, then an order a row."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mws_core.errors import InputError, near_match, shown, suggestion
from mws_core.limits import MAX_JOBS, MAX_VALUES, TOO_MANY_VALUES, too_many
from mws_core.quantities import refuse_grouped
from mws_core.reading.source import Source

_STEP_COLUMNS = {
    "fetch_from": ("fetch", "location"),
    "fetch_duration": ("fetch", "duration"),
    "machine": ("process", "machine"),
    "process_duration": ("process", "duration"),
    "deliver_duration": ("deliver", "duration"),
}
_COLUMNS = ("id", "product", "deliver_to", "release", "deadline", "priority", "document", "note", *_STEP_COLUMNS)
_NUMBERS = ("release", "deadline", "priority", "fetch_duration", "process_duration", "deliver_duration")
_HEADINGS = {column.replace("_", ""): column for column in _COLUMNS} | {
    **dict.fromkeys(("to", "place", "destination"), "deliver_to"),
    **dict.fromkeys(("notes", "comment", "comments", "remark", "remarks"), "note"),
}
_DELIMITERS = ",;\t|"
_TITLE_LINES = 50


class _Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]


def is_table(path: Path, text: str) -> bool:
    """Whether the file is a table: by its suffix, or where that says nothing, by having a header."""
    suffix = path.suffix.lower()
    return suffix in (".csv", ".tsv") or (suffix not in (".yaml", ".yml", ".json") and _find_header(text) is not None)


def parse_table(path: Path, text: str) -> Source:
    """The rows as a `jobs` list. Raises InputError if the table as a whole cannot be read."""
    header = _find_header(text)
    if header is None:
        raise InputError(f"{path}: no row is a header; it names columns such as `product` and `deliver_to`")
    if max(text.count(header.delimiter), text.count("\n")) > MAX_VALUES:
        raise InputError(f"{path}: {TOO_MANY_VALUES}")
    jobs: list[dict[str, Any]] = []
    lines: list[int] = []
    source = Source(path, {"jobs": jobs}, lambda keys: lines[int(keys[1])] if len(keys) > 1 else 0)
    columns = _columns(source, header)
    _check_title(source, text, header, columns)
    for line, cells in _rows(source, text, header):
        if cells == header.cells:
            continue  # two exports joined
        if len(jobs) == MAX_JOBS:
            raise InputError(f"{path}:{line}: {too_many('jobs')}")
        try:
            row = _row(columns, cells, header.delimiter)
            if row:
                jobs.append(_job(row))
                lines.append(line)
        except ValueError as error:
            source.add_at(line, str(error))
    return source


def _clean(cell: str) -> str:
    """A cell without its padding, nor the ="..." by which exports keep a spreadsheet from dropping zeros."""
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _cells(line: str, delimiter: str) -> list[str]:
    return [_clean(cell) for cell in next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True))]


def _column(heading: str) -> str | None:
    return _HEADINGS.get(re.sub(r"[\s_-]", "", heading.casefold()))


def _find_header(text: str) -> _Header | None:
    """The first line that names two columns; failing that, the first of several cells that names one."""
    weak = None
    for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = _cells(line, delimiter)
            named = sum(_column(cell) is not None for cell in cells)
            if named > 1:
                return _Header(number, delimiter, cells)
            if named and len(cells) > 1:
                weak = weak or _Header(number, delimiter, cells)
    return weak


def _columns(source: Source, header: _Header) -> list[str | None]:
    columns = [_column(cell) for cell in header.cells]
    for i, (cell, column) in enumerate(zip(header.cells, columns, strict=True)):
        if cell and column is None:
            hint = suggestion(cell, _COLUMNS) if near_match(cell, _COLUMNS) else "; head it `note` to have it ignored"
            source.add_at(header.line, f"unknown column {shown(cell)}{hint}")
        elif column not in (None, "note") and column in columns[:i]:
            source.add_at(header.line, f"duplicate column: {shown(cell)} is the second for `{column}`")
    if all(column or not cell for cell, column in zip(header.cells, columns, strict=True)):
        if "deliver_to" not in columns:
            source.add_at(header.line, "the header has no column `deliver_to`")
        if "product" not in columns and "deliver_duration" not in columns:
            source.add_at(header.line, "the header has no column `product`, nor `deliver_duration` for whole jobs")
    # Under a wrong header every row would be reported too.
    source.finish()
    return columns


def _check_title(source: Source, text: str, header: _Header, columns: list[str | None]) -> None:
    """Sorting a sheet can move its header down among the orders, which must not then pass for a title."""
    needed = [i for i, column in enumerate(columns) if column in ("product", "deliver_to")]
    for number, line in enumerate(text.split("\n", header.line)[: header.line - 1], 1):
        cells = _cells(line, header.delimiter)
        if len(cells) == len(columns) and all(cells[i] for i in needed):
            source.add_at(number, "this row looks like an order, but stands above the header; move or delete it")


def _rows(source: Source, text: str, header: _Header) -> Iterator[tuple[int, list[str]]]:
    body = "".join(text.split("\n", header.line)[header.line :])
    # Strict parsing finds a quote left open, which would swallow the orders after it; but it allows no padding.
    body = re.sub(rf'" +(?={re.escape(header.delimiter)}|$)', '"', body, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=header.delimiter, skipinitialspace=True, strict=True)
    line = header.line + 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, [_clean(cell) for cell in cells]
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        source.add_at(line, f"a quoted cell is not closed properly ({error})")


def _row(columns: list[str | None], cells: list[str], delimiter: str) -> dict[str, str]:
    """The filled cells by column. Raises ValueError."""
    split_number = delimiter == "," and any(a.isdigit() and b.isdigit() for a, b in itertools.pairwise(cells))
    if split_number and len(cells) > len(columns):
        counts = f"the row has {len(cells)} cells, and the header {len(columns)}"
        raise ValueError(f"{counts}; a number with a decimal comma needs quotes around it")
    row = {}
    for i, (column, cell) in enumerate(itertools.zip_longest(columns, cells)):
        if cell and column is None:
            raise ValueError(f"{shown(cell)} is in column {i + 1}, which has no heading")
        if cell and column and column != "note":
            row[column] = cell
    for column in filter(row.__contains__, _NUMBERS):
        try:
            _refuse_reformatted(column, row[column], delimiter)
        except ValueError as error:
            raise ValueError(f"{column}: {error}") from None
    return row


def _refuse_reformatted(column: str, cell: str, delimiter: str) -> None:
    """Raise ValueError for a number that a spreadsheet may have rewritten into something else."""
    if delimiter == ";":  # such a spreadsheet sets off thousands with a point
        refuse_grouped(cell, ".")
    if column.endswith("duration") and (found := re.fullmatch(r"0?([1-9]\d?):(\d\d):00", cell)):
        short, long = f"{found[1]}min {int(found[2])}s", f"{found[1]}h {int(found[2])}min"
        raise ValueError(f"a spreadsheet makes {shown(cell)} of {found[1]}:{found[2]}; write {short} or {long}")


def _job(row: dict[str, str]) -> dict[str, Any]:
    """The row as an entry of `jobs`. Raises ValueError."""
    steps = [column for column in _STEP_COLUMNS if column in row]
    if not steps:
        if "product" not in row:
            raise ValueError("the row has no `product`, nor `deliver_duration` for a whole job")
        return row
    if "product" in row:
        raise ValueError(f"the row has both `product` and `{steps[0]}`; a product brings its own steps")
    job: dict[str, Any] = {"deliver": [{}]}
    for column, cell in row.items():
        if column in _STEP_COLUMNS or column == "deliver_to":
            kind, key = _STEP_COLUMNS.get(column, ("deliver", "location"))
            job.setdefault(kind, [{}])[0][key] = cell
        else:
            job[column] = cell
    return job
