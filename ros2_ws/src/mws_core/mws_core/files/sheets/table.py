"""Orders in a sheet: a header, then an order a row."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from mws_core.errors import InputError, shown
from mws_core.files.parsing.source import Source
from mws_core.files.sheets.headings import JOINED, Column, column_of, unknown_column
from mws_core.files.sheets.table_row import RowReader
from mws_core.files.sheets.title_rows import Likeness, TitleRows
from mws_core.files.sheets.total_rows import SKIPPED, is_total
from mws_core.limits import MAX_JOBS, MAX_VALUES, TOO_MANY_VALUES, too_many
from mws_core.rules.spelling import loosely
from mws_core.scenario import Scenario

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50


class _Header(NamedTuple):
    line: int
    delimiter: str
    cells: list[str]


def is_table(path: Path, text: str) -> bool:
    """Whether the file at `path` is a table: by its suffix, or where that says nothing, by a header in its `text`."""
    suffix = path.suffix.lower()
    return suffix in (".csv", ".tsv") or (suffix not in (".yaml", ".yml", ".json") and _find_header(text) is not None)


def parse_table(path: Path, text: str, scenario: Scenario | None = None) -> Source:
    """Parse a table into a Source with a `jobs` list. Raises InputError if the table as a whole cannot be read.

    Args:
        path: The file, for messages.
        text: Its content, with commas, semicolons, tabs or bars between the cells.
        scenario: Its products and places help to tell an order above the header from a title.
    """
    header = _find_header(text)
    if header is None:
        raise InputError(f"{path}: no row is a header; it names columns such as `product` and `deliver_to`")
    if max(text.count(header.delimiter), text.count("\n")) > MAX_VALUES:
        raise InputError(f"{path}: {TOO_MANY_VALUES}")
    jobs: list[dict[str, Any]] = []
    lines: list[int] = []
    source = Source(path, {"jobs": jobs}, lambda keys: lines[int(keys[1])] if len(keys) > 1 else 0)
    source.is_sheet = True
    columns = _columns(source, header)
    reader = RowReader(columns, header.delimiter)
    names = set(map(loosely, [*scenario.products, *scenario.site.locations])) if scenario else set()
    for line, cells in _rows(source, text, header):
        if cells == header.cells:
            continue  # two exports joined
        filled = {column.name for column, cell in zip(columns, cells, strict=False) if column and cell}
        if is_total(cells, filled >= {"product", "deliver_to"}, names):
            source.warn_at(line, SKIPPED)
            continue
        if len(jobs) == MAX_JOBS:
            raise InputError(f"{path}:{line}: {too_many('jobs')}")
        try:
            if entry := reader.entry(cells, partial(source.warn_at, line)):
                jobs.append(entry)
                lines.append(line)
        except ValueError as error:
            source.add_at(line, str(error))
    if header.line > 1:
        _check_title(source, text, header, TitleRows(columns, jobs, scenario))
    return source


def parse_sheets(path: Path, sheets: Mapping[str, str], scenario: Scenario | None = None) -> Source:
    """As `parse_table`, for the one sheet of a workbook that holds orders. `sheets` has each one's text, by name."""
    found = {name: _find_header(text) for name, text in sheets.items()}
    headers = {name: header for name, header in found.items() if header}
    tables = [name for name, header in headers.items() if _is_full_header(header.cells)] or list(headers)[:1]
    if len(tables) > 1:
        listed = " and ".join(map(shown, tables))
        raise InputError(f"{path}: the sheets {listed} all hold orders; join them, or save each as a file of its own")
    source = parse_table(path, sheets[tables[0]] if tables else "", scenario)
    for name in sheets:
        if name not in tables:
            source.warn_at(0, f"the sheet {shown(name)} is not read, as it has no columns `product` and `deliver_to`")
    return source


def _clean(cell: str) -> str:
    """A cell without its padding, nor the ="..." by which exports keep a spreadsheet from dropping zeros."""
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _cells(line: str, delimiter: str) -> list[str]:
    return [_clean(cell) for cell in next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True))]


def _named(cells: list[str]) -> list[str]:
    return [column.name for column in map(column_of, cells) if column]


def _is_full_header(cells: list[str]) -> bool:
    named = _named(cells)
    return "deliver_to" in named and ("product" in named or "deliver_duration" in named)


def _find_header(text: str) -> _Header | None:
    """The first line with all that an order needs; failing that, the first that names two columns, or else one."""
    best = None
    best_score = 0
    for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = _cells(line, delimiter)
            if len(cells) < 2:
                continue
            if _is_full_header(cells):
                return _Header(number, delimiter, cells)
            score = min(len(_named(cells)), 2)
            if score > best_score:
                best = _Header(number, delimiter, cells)
                best_score = score
    return best


def _columns(source: Source, header: _Header) -> list[Column | None]:
    columns = [column_of(cell) for cell in header.cells]
    headings: dict[str, str] = {}
    for cell, column in zip(header.cells, columns, strict=True):
        if cell and column is None:
            source.add_at(header.line, unknown_column(cell))
        elif column and column.name in headings and column.name not in JOINED:
            both = f"{shown(headings[column.name])} and {shown(cell)}"
            source.add_at(header.line, f"duplicate column: {both} both mean `{column.name}`")
        elif column:
            headings[column.name] = cell
    if all(column or not cell for cell, column in zip(header.cells, columns, strict=True)):
        if "deliver_to" not in headings:
            source.add_at(header.line, "the header has no column `deliver_to`")
        if "product" not in headings and "deliver_duration" not in headings:
            source.add_at(header.line, "the header has no column `product`, nor `deliver_duration` for whole jobs")
    # Under a wrong header every row would be reported too.
    source.finish()
    return columns


def _check_title(source: Source, text: str, header: _Header, title_rows: TitleRows) -> None:
    for number, line in enumerate(text.split("\n", header.line)[: header.line - 1], 1):
        likeness = title_rows.likeness(_cells(line, header.delimiter))
        if likeness is Likeness.ORDER:
            advice = "move it below the header, or if it is a title, put it in one cell"
            source.add_at(number, f"this row looks like an order, but stands above the header; {advice}")
        elif likeness is Likeness.UNCLEAR:
            source.warn_at(number, "this row is read as a title; if it is an order, move it below the header")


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
