"""Keeps what others have typed from driving the terminal."""

import sys
from typing import Any, TextIO, cast

from mws_core.plain_text import escape_beyond_ascii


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


def warn(line: str) -> None:
    print(line, file=sys.stderr)
