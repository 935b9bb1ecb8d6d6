"""Keeps what others have typed from driving the terminal."""

import sys
from collections.abc import Sequence
from typing import Any, TextIO, cast

from mws_core.text.control_characters import escape_beyond_ascii, escape_controls


class _Guarded:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        self._stream.write(escape_beyond_ascii(text) if isinstance(text, str) else text)
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def guard_terminal() -> None:
    """Spell out C1 and right-to-left controls in all that this process prints, as a stored name may hold them."""
    sys.stdout = cast(TextIO, _Guarded(sys.stdout))
    sys.stderr = cast(TextIO, _Guarded(sys.stderr))


def say(line: str) -> None:
    """Print `line` on standard output, with its control characters spelt out."""
    print(escape_controls(line))


def warn(line: str) -> None:
    """Print `line` on standard error, with its control characters spelt out."""
    print(escape_controls(line), file=sys.stderr)


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]], if_empty: str) -> None:
    """Print `rows` under `headings`, or the text `if_empty` where there are none.

    Columns that are empty throughout are left out. No cell is cut short, and the first is never wrapped.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    filled = [i for i in range(len(headings)) if any(row[i] for row in rows)]
    table = Table(*(Column(headings[i], overflow="fold", no_wrap=not i) for i in filled), box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*(escape_controls(row[i]) for i in filled))
    console = Console(highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else 1000)
    if console.measure(table, options=console.options.update_width(1000)).maximum > console.width:
        table.padding = 0  # rather than break words
        table.show_edge = False
    console.print(table if rows else if_empty)
