"""Excel workbooks, whose sheets are read as the text that they show."""

import csv
import io
import os
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from mws_core.errors import InputError, shown
from mws_core.files.parsing.text import plain, read_bytes
from mws_core.limits import MAX_FILE_BYTES, MAX_VALUES, TOO_MANY_VALUES


def is_workbook(path: Path) -> bool:
    """Whether the file at `path` is an Excel workbook, by its content. A pipe never is, as looking would use it up."""
    try:
        with zipfile.ZipFile(path if os.path.isfile(path) else io.BytesIO()) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def read_sheets(path: Path) -> dict[str, str]:
    """By name, each visible sheet that holds anything, as tab-separated text with a line a row. Raises InputError."""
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
    for row, written in zip(values.iter_rows(), formulas.iter_rows(), strict=True):
        count += 1 + len(row)
        if count > MAX_VALUES:
            raise InputError(f"{path}: {TOO_MANY_VALUES}")
        for cell, source in zip(row, written, strict=True):
            if cell.value is None and source.data_type == "f" and cell.data_type == "n":
                cause = f"the formula in {source.coordinate} has no saved result; open the workbook and save it again"
                raise InputError(f"{path}:{source.row}: {cause}")
        cells = [_shown(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
    return plain(out.getvalue())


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
