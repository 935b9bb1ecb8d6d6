"""Files that a command writes at the end of a long run."""

import os
from pathlib import Path

from mws_core import InputError


def check_writable(path: Path, what: str) -> None:
    """Raise InputError before a long run if `what`, such as "the report", cannot be written to `path`."""
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{what} cannot be written to {path}")


def write_text(path: Path, text: str) -> None:
    """Write `text` to `path` as UTF-8. Raises InputError."""
    try:
        path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
