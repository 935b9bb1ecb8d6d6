"""Tokens in bulk: a CSV file of people in, and a CSV file of their tokens out."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import get_args

from mws_core.errors import InputError, near_match, shown, suggestion
from mws_core.files.parsing.text import read_text
from mws_core.files.sheets.workbook import is_workbook, read_sheets
from mws_core.limits import MAX_REPORTED
from mws_web.auth.tokens import Applicant, Role, parse_expiry
from mws_web.export import as_text

_HEADINGS = {
    **dict.fromkeys(("name", "user", "username", "login"), "name"),
    **dict.fromkeys(("email", "emailaddress", "mail"), "email"),
    **dict.fromkeys(("expires", "expiry", "expirydate", "expiration", "validuntil", "until"), "expires"),
    "role": "role",
    "place": "place",
}
_OPTIONAL = ("role", "expires", "place")
_ROLES: dict[str, Role] = {role: role for role in get_args(Role)}
_DELIMITERS = ",;\t|"

Row = tuple[int, list[str]]
"""A row's line number and its cells."""


def read_applicants(path: Path, role: Role, expires: datetime | None) -> tuple[list[Applicant], list[str]]:
    """The people in a sheet, and the headings that were not used. Raises InputError, which lists the faulty rows.

    Args:
        path: A CSV or Excel file with the column `name` or `email`, and perhaps `role`, `expires` and `place`.
        role: For those whose row gives none.
        expires: For those whose row gives no expiry; None for never.
    """
    (header_line, header), *rows = _table(path)
    columns = _columns(header, f"{path}:{header_line}")
    name_column = "name" if "name" in columns else "email"
    lines: dict[str, int] = {}
    applicants = []
    faults = []
    for line, cells in rows:
        if cells == header or cells == ["```"]:
            continue  # two exports joined, or the end of a table pasted from a chat
        try:
            if any(cells[len(header) :]):
                raise InputError("the row has more cells than the header; put quotes around a name with a comma")
            row = dict(zip(columns, cells, strict=False))
            applicant = _applicant(row.get(name_column, ""), row, role, expires)
            if lines.setdefault(applicant.name, line) != line:
                raise InputError(
                    f"{shown(applicant.name)} is on line {lines[applicant.name]} too; a name is one person"
                )
            applicants.append(applicant)
        except InputError as error:
            faults.append(f"{path}:{line}: {error}")
    if faults:
        raise InputError("\n".join([*faults[:MAX_REPORTED], "no token was made"]))
    if not applicants:
        raise InputError(f"{path}: there is nobody below the header")
    unused = [cell for cell, column in zip(header, columns, strict=True) if column not in (name_column, *_OPTIONAL)]
    return applicants, list(filter(None, unused))


def tokens_csv(issued: Iterable[tuple[Applicant, str]], page_url: str | None) -> str:
    """The `issued` tokens as CSV for a mail merge. With a `page_url`, each row has a sign-in link."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["name", "role", "expires", "token", *(["link"] if page_url else [])])
    for applicant, token in issued:
        expires = applicant.expires.isoformat() if applicant.expires else ""
        link = [f"{page_url}#token={token}"] if page_url else []
        writer.writerow([as_text(applicant.name), applicant.role, expires, token, *link])
    return out.getvalue()


def _applicant(name: str, row: dict[str | None, str], default_role: Role, expires: datetime | None) -> Applicant:
    role = row.get("role") or default_role
    if not name:
        raise InputError("the row has no name")
    if role.lower() not in _ROLES:
        raise InputError(f"the role is customer, staff or operator, not {shown(role)}{suggestion(role, _ROLES)}")
    if row.get("expires"):
        expires = parse_expiry(row["expires"])
    return Applicant.checked(name, _ROLES[role.lower()], expires, row.get("place") or None)


def _columns(header: list[str], where: str) -> list[str | None]:
    """What each heading means; None for one that is not known. Raises InputError, which begins with `where`."""
    columns = [_column(cell) for cell in header]
    for column in columns:
        if column and columns.count(column) > 1:
            raise InputError(f"{where}: two columns give the `{column}`; remove one")
    missing = set(_OPTIONAL) - set(columns)
    for cell, column in zip(header, columns, strict=True):
        # If a misspelt `expires` were ignored, the tokens would never expire.
        near = near_match(cell.lower(), missing) if column is None else None
        if near:
            raise InputError(f'{where}: unknown column {shown(cell)}; did you mean "{near}"?')
    return columns


def _column(heading: str) -> str | None:
    return _HEADINGS.get(re.sub(r"[\s_-]", "", heading.casefold()))


def _text(path: Path) -> str:
    if not is_workbook(path):
        return read_text(path)
    sheets = read_sheets(path)
    if len(sheets) != 1:
        raise InputError(f"{path}: the workbook has {len(sheets)} sheets in use; keep only the one with the people")
    return next(iter(sheets.values()))


def _table(path: Path) -> list[Row]:
    """The header and the rows below it, split at the delimiter that makes the most of a header."""
    lines = _text(path).split("\n")
    candidates = [
        (number, delimiter, {_column(cell.strip(' "')) for cell in line.split(delimiter)} - {None})
        for number, line in enumerate(lines[:50])
        for delimiter in _DELIMITERS
    ]
    headers = [candidate for candidate in candidates if candidate[2] & {"name", "email"}]
    if not headers:
        raise InputError(f"{path}: no row is a header; it names the column `name`, and may add `role` and `expires`")
    start, delimiter, _ = max(headers, key=lambda header: len(header[2]))
    for number, line in enumerate(lines[:start], 1):
        cells = list(filter(None, (cell.strip(' "').lower() for cell in line.split(delimiter))))
        is_title = cells == ["staff"]
        if "@" in line or (_ROLES.keys() & cells and not is_title):
            raise InputError(f"{path}:{number}: this row looks like a person, but stands above the header; move it")
    return list(_rows(path, lines, start, delimiter))


def _rows(path: Path, lines: list[str], start: int, delimiter: str) -> Iterator[Row]:
    # Strict parsing finds a quote left open, which would swallow the people after it; but it allows no padding.
    body = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', "\n".join(lines[start:]), flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield start + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise InputError(f"{path}:{start + reader.line_num}: a quoted cell is not closed properly ({error})") from None
