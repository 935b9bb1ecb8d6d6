"""The header and the rows of a demand file that is a table."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from mws_core.files.parsing.source import Source
from mws_core.files.sheets.total_rows import SKIPPED, is_total
from mws_core.rules.spelling import loosely

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50


class Header(NamedTuple):
    """The `line` of a table that names its `columns`, from 1, and the `delimiter` between its cells."""

    line: int
    delimiter: str
    columns: list[str]


def find_header(text: str, needed: Collection[str]) -> Header | None:
    """The first line of `text` that has the `needed` columns; None if there is none near its start."""
    for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True))
            columns = _as_columns(cells)
            if set(columns).issuperset(needed):
                return Header(number, delimiter, columns)
    return None


def rows_of(source: Source, header: Header, products: Collection[str]) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row of the text of `source` under its `header`, with its line and its cells by column.

    Left out are empty rows, the header again, and totals, which none of the `products` is taken for.
    """
    names = set(map(loosely, products))
    body = "".join(source.data.split("\n", header.line)[header.line :])
    # Strict parsing finds a quote left open, which would swallow the rows after it; but it allows no padding.
    body = re.sub(rf'" +(?={re.escape(header.delimiter)}|$)', '"', body, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=header.delimiter, skipinitialspace=True, strict=True)
    line = header.line + 1
    try:
        for written in reader:
            cells = dict.fromkeys(header.columns, "") | dict(zip(header.columns, map(_plain, written), strict=False))
            if any(cell.strip() for cell in written[len(header.columns) :]):
                source.add_at(line, "the row has more cells than the header")
            elif is_total(list(cells.values()), is_complete=True, names=names):
                source.warn_at(line, SKIPPED)
            elif any(cells.values()) and _as_columns(written) != header.columns:
                yield line, cells
            line = header.line + reader.line_num + 1
    except csv.Error as error:
        source.add_at(line, f"a quoted cell is not closed properly ({error})")


def _as_columns(cells: list[str]) -> list[str]:
    return [loosely(_plain(cell)).replace(" ", "_") for cell in cells]


def _plain(cell: str) -> str:
    """A cell without its padding, nor what keeps a spreadsheet from reading it as a formula or a number."""
    cell = re.sub(r'^="(.*)"$', r"\1", cell.strip())
    return re.sub(r"^'(?=[=+\-@])", "", cell)
