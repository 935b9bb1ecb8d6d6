"""One row of a sheet, as an entry of `jobs`."""

import contextlib
import itertools
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from mws_core.calendar.times_of_day import UnclearDateError, parse_moment
from mws_core.errors import shown
from mws_core.files.sheets.headings import JOINED, SPANS, STEP_COLUMNS, Column
from mws_core.limits import MAX_NOTE
from mws_core.text.control_characters import escape_controls, one_line
from mws_core.text.quantities import UNITS, parse_duration, refuse_grouped

_COUNT = re.compile(r"[x×]? ?(\d+)(?:[.,]00?)? ?(?:[x×]|pcs?\.?|pieces?)?", re.IGNORECASE)
_AT_ONCE = ("now", "asap", "at once", "immediately")


class RowReader:
    """Turns the rows of one sheet into entries of `jobs`.

    Args:
        columns: What each heading means, from left to right; None where a column has no heading.
        delimiter: What stands between the cells. It tells whether a comma or a point in a number is suspect.
    """

    def __init__(self, columns: Sequence[Column | None], delimiter: str) -> None:
        self._columns = columns
        self._delimiter = delimiter
        self._remarks = {column.name: column.remark for column in columns if column}

    def entry(self, cells: list[str], warn: Callable[[str], None]) -> dict[str, Any] | None:
        """The entry for a row's `cells`; None if it orders nothing. Raises ValueError if the row cannot be read.

        `warn` gets a message for each thing that is read otherwise than it was written.
        """
        row = self._filled(cells)
        if row.keys() <= {"note"}:
            return None
        for column in (*SPANS, "priority"):
            if column not in row:
                continue
            try:
                row[column] = self._number(column, _ascii_digits(row[column]))
            except ValueError as error:
                raise ValueError(f"{column}: {error}") from None
        if count := _COUNT.fullmatch(_ascii_digits(row.get("quantity", ""))):
            row["quantity"] = count[1]
            if not count[1].strip("0"):
                warn("the quantity is 0, so the row orders nothing")
                return None
        if "note" in row:  # a sheet is never refused for what its notes hold
            row["note"] = escape_controls(str(one_line(row["note"])))
        if len(row.get("note", "")) > MAX_NOTE:
            warn(f"the order keeps only the first {MAX_NOTE:,} characters of its note")
            row["note"] = row["note"][:MAX_NOTE]
        self._join_date_and_time(row, warn)
        return _job(row)

    def _filled(self, cells: list[str]) -> dict[str, str]:
        """The cells that are not empty, by the name of their column."""
        split_number = self._delimiter == "," and any(a.isdigit() and b.isdigit() for a, b in itertools.pairwise(cells))
        if split_number and len(cells) > len(self._columns):
            counts = f"the row has {len(cells)} cells, and the header {len(self._columns)}"
            raise ValueError(f"{counts}; a number with a decimal comma needs quotes around it")
        row: dict[str, str] = {}
        for i, (column, cell) in enumerate(itertools.zip_longest(self._columns, cells)):
            if not cell:
                continue
            if column is None:
                raise ValueError(f"{shown(cell)} is in column {i + 1}, which has no heading")
            if column.name in row:
                row[column.name] += JOINED[column.name] + cell
            else:
                row[column.name] = cell
        return row

    def _number(self, column: str, cell: str) -> str:
        """The cell with its heading's unit. Refuses what a spreadsheet may have rewritten into something else."""
        if self._delimiter == ";":  # such a spreadsheet sets off thousands with a point
            refuse_grouped(cell, ".")
        unit = self._remarks[column]
        if unit and re.fullmatch(r"[\d.,]+", cell):
            return f"{cell} {unit}"
        found = re.fullmatch(r"(\d+):([0-5]\d)(:00)?", cell)
        if unit and found:
            if UNITS[unit] == 3600:
                return f"{found[1]}h {found[2]}min"
            if not found[3]:
                return f"{found[1]}min {found[2]}s"
        found = re.fullmatch(r"0?([1-9]\d?):(\d\d):00", cell)
        if column.endswith("duration") and found:
            short = f"{found[1]}min {int(found[2])}s"
            long = f"{found[1]}h {int(found[2])}min"
            raise ValueError(f"a spreadsheet makes {shown(cell)} of {found[1]}:{found[2]}; write {short} or {long}")
        return cell

    def _join_date_and_time(self, row: dict[str, str], warn: Callable[[str], None]) -> None:
        if row.get("deliver_at", "").casefold() in _AT_ONCE and row.get("date", "today").casefold() == "today":
            del row["deliver_at"]
            row.pop("date", None)
        if "deliver_at" not in row and "release" not in row and _is_only_a_time(row.get("deadline", "")):
            row["deliver_at"] = row.pop("deadline")
            warn(f"the deadline {shown(row['deliver_at'])} is a time of day, so it is read as `deliver_at`")
        if day := row.pop("date", None):
            row["deliver_at"] = f"{day} {row.get('deliver_at', '')}".strip()
            first_part = (self._remarks["date"] or "y")[0]  # "d" under the heading "Date (dd/mm/yyyy)"
            if first_part != "y":
                row["deliver_at"] = str(parse_moment(row["deliver_at"], day_first=first_part == "d"))
        elif "date" in self._remarks and "deliver_at" in row:
            # Cells that are merged, or left empty for "as above", must not be read as today.
            with contextlib.suppress(ValueError):
                if parse_moment(row["deliver_at"]).day != "today":
                    return
            raise ValueError("the row has a time but no date; fill in the date, or write today")


def _ascii_digits(cell: str) -> str:
    """The cell with full-width digits and letters, as East Asian keyboards type them, made ASCII."""
    return re.sub("[\uff01-\uff5e]", lambda found: unicodedata.normalize("NFKC", found[0]), cell)


def _is_only_a_time(cell: str) -> bool:
    with contextlib.suppress(ValueError):
        parse_duration(cell)
        return False
    try:
        parse_moment(cell)
    except ValueError as error:
        return isinstance(error, UnclearDateError)
    return True


def _job(row: dict[str, str]) -> dict[str, Any]:
    steps = [column for column in STEP_COLUMNS if column in row]
    if not steps:
        if "product" not in row:
            raise ValueError("the row has no `product`, nor `deliver_duration` for a whole job")
        return row
    if "product" in row:
        raise ValueError(f"the row has both `product` and `{steps[0]}`; a product brings its own steps")
    job: dict[str, Any] = {"deliver": [{}]}
    for column, cell in row.items():
        if column in STEP_COLUMNS or column == "deliver_to":
            kind, key = STEP_COLUMNS.get(column, ("deliver", "location"))
            job.setdefault(kind, [{}])[0][key] = cell
        else:
            job[column] = cell
    return job
