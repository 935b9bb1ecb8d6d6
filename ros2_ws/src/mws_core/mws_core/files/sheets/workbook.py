"""Excel workbooks, whose sheets are read as the text that they show."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from mws_core.errors import InputError, shown
from mws_core.files.parsing.text import plain, read_bytes
from mws_core.limits import MAX_FILE_BYTES, MAX_VALUES, TOO_MANY_VALUES

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")


class _Merged(NamedTuple):
    """A cell in the `column` that spans the rows from `top` to `bottom`. All count from 1."""

    top: int
    bottom: int
    column: int


def is_workbook(path: Path) -> bool:
    """Whether the file at `path` is an Excel workbook, by its content. A pipe never is, as looking would use it up."""
    try:
        with zipfile.ZipFile(path if os.path.isfile(path) else io.BytesIO()) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def read_sheets(path: Path) -> dict[str, str]:
    """By name, each visible sheet that holds anything, as tab-separated text with a line a row. Raises InputError.

    A cell that is merged over several rows counts for each of them that holds anything else.
    """
    import openpyxl

    raw = read_bytes(path, MAX_FILE_BYTES)
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist() if "/media/" not in entry.filename)
        if unpacked > MAX_FILE_BYTES:
            raise InputError(f"{path}: unpacked, it is larger than {MAX_FILE_BYTES // 1_000_000} MB, the limit")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that openpyxl would not write back
            values = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            sheets = {sheet.title: _text(path, sheet, formulas[sheet.title]) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path}: the workbook is damaged ({shown(str(error))}); open it and save it again") from None
    return {name: text for name, text in sheets.items() if text.strip()}


def _text(path: Path, values: Any, formulas: Any) -> str:
    """One sheet as text. It is given twice: with the saved results of its formulas, and with the formulas."""
    # Some programs write a sheet's size wrong, and the rows beyond it would be lost.
    values.reset_dimensions()
    formulas.reset_dimensions()
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    count = 0
    merged_below = sorted(_merged_cells(values), reverse=True)
    spanning: dict[int, tuple[int, str]] = {}  # by column: the last row and the text of the merged cell
    for number, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        count += 1 + len(row) + len(spanning)
        if count > MAX_VALUES:
            raise InputError(f"{path}: {TOO_MANY_VALUES}")
        for cell, source in zip(row, written, strict=True):
            if cell.value is None and source.data_type == "f" and cell.data_type == "n":
                cause = f"the formula in {source.coordinate} has no saved result; open the workbook and save it again"
                raise InputError(f"{path}:{source.row}: {cause}")
        cells = [_shown(cell) for cell in row]
        spanning = {column: span for column, span in spanning.items() if span[0] >= number}
        _fill_in(cells, {column: text for column, (_, text) in spanning.items()})
        while merged_below and merged_below[-1].top <= number:
            merged = merged_below.pop()
            if merged.column <= len(cells):
                spanning[merged.column] = merged.bottom, cells[merged.column - 1]
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
    return plain(out.getvalue())


def _merged_cells(sheet: Any) -> Iterator[_Merged]:
    """Openpyxl lists these only if it loads the whole sheet, with an object for every cell that they cover."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as xml:
        for reference in _MERGED.findall(xml.read()):
            column, top, _, bottom = range_boundaries(reference.decode())
            if column and top and bottom and bottom > top:
                yield _Merged(top, bottom, column)


def _fill_in(cells: list[str], from_above: dict[int, str]) -> None:
    """Write merged cells into a row, by column. A row with nothing of its own only makes the one above it taller."""
    if not any(cell for column, cell in enumerate(cells, 1) if column not in from_above):
        cells.clear()
        return
    for column, text in from_above.items():
        cells += [""] * (column - len(cells))
        cells[column - 1] = text


def _shown(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        value += timedelta(milliseconds=500)  # rounds to the second, as it is stored as a fraction of a day
        has_time = value.time() >= time(0, 0, 1) or "h" in cell.number_format.lower()
        return value.isoformat(" ", "seconds") if has_time else value.date().isoformat()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if type(value) in (int, float):
        return _number(value, cell.number_format)
    return " ".join(str(value).split())


def _number(value: float, number_format: str) -> str:
    """A number with the zeros that its format shows, as in room 007 or 12.30, but never rounded."""
    if found := re.fullmatch(r"(0+)(?:\.(0+))?", number_format):
        width = len(found[0])
        decimals = len(found[2] or "")
        if round(value, decimals) == value:
            return f"{value:0{width}.{decimals}f}"
    return f"{value:.15g}"
