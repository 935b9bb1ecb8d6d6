"""Times that can be read, but by which a person may have meant something else. Each warning names both readings."""

import re
from collections.abc import Iterator
from typing import Any

from mws_core.errors import Fault, shown
from mws_core.text.quantities import parse_duration, spelt

_HOUR = r"(?P<hour>[01]?\d|2[0-3])"
_MINUTE = r"(?P<minute>[0-5]\d)"
_CLOCK_TIMES = (
    rf"(?!0:){_HOUR}:{_MINUTE}(?::[0-5]\d)?",
    rf"(?!0[.,]){_HOUR}[.,]{_MINUTE}",
    rf"(?=0\d{{3}}){_HOUR}{_MINUTE}",
    rf"{_HOUR}{_MINUTE} ?(?:h|hrs?|hours)",
    rf"(?P<hour>0?[6-9]|1\d|2[0-3])[.,]{_MINUTE} ?(?:h|hrs?|hours)",
)
# A spreadsheet drops the zeros of 0800 and 12.30. In YAML, such numbers are nearly always the seconds that they seem.
_CLOCK_TIMES_IN_A_SHEET = (
    r"(?P<hour>[7-9]|1\d|2[0-3])(?P<minute>[0-5][05])",
    r"(?P<hour>[7-9]|1\d|2[0-3])[.,](?P<minute>[1-5])",
)
# A typed 01:15 is meant as it stands, but a spreadsheet makes 01:15:00 of 1:15.
_EARLY_MORNING = re.compile(r"(?:^| )(?:0(?=\d:\d\d:00))?([1-6])[:.]([0-5]\d)(?::00)?$")
_TOO_SOON = 120
"""Seconds within which hardly anything is delivered."""


def time_warnings(written: dict[str, Any], in_sheet: bool) -> Iterator[Fault]:
    """Warnings about the times of an order that may be read otherwise than they were meant.

    For example, `deadline: 12:30` is 12 min 30 s from the submission, but its author may have meant half past twelve.

    Args:
        written: An entry of `jobs` as parsed. It must be valid.
        in_sheet: Whether it comes from a spreadsheet, which rewrites times and drops zeros.
    """
    for key in ("release", "deadline", "deliver_in"):
        text = written.get(key)
        if not isinstance(text, str):
            continue
        if other := _other_reading(key, text.lower(), in_sheet):
            yield Fault((key,), f"{shown(text)} is read as {spelt(_seconds(text))} from the submission; {other}")
    if in_sheet:
        yield from _rewritten_durations(written)
    if found := _EARLY_MORNING.search(str(written.get("deliver_at"))):
        afternoon = f"{int(found[1]) + 12}:{found[2]}"
        cause = f"{shown(found[0].strip())} is read as a time in the early morning; for the afternoon write {afternoon}"
        yield Fault(("deliver_at",), cause)
    yield from _deadline_first(written)


def _seconds(written: object) -> float:
    return float(str(parse_duration(written)))


def _rewritten_durations(written: dict[str, Any]) -> Iterator[Fault]:
    for kind in ("fetch", "process", "deliver"):
        for i, step in enumerate(written.get(kind, ())):
            if other := _before_a_spreadsheet(step["duration"]):
                cause = f"{shown(step['duration'])} is read as {spelt(_seconds(step['duration']))}; {other}"
                yield Fault((kind, i, "duration"), cause)


def _other_reading(key: str, text: str, in_sheet: bool) -> str | None:
    """How to write what else the span `text` under `key` may mean; None if it has only one meaning."""
    readings = []
    as_typed = _before_a_spreadsheet(text) if in_sheet else None
    if as_typed:
        readings.append(as_typed)
    elif found := re.fullmatch(r"(0?[0-5]):([0-5]\d)", text):
        readings.append(f"for hours and minutes write {spelt(int(found[1]) * 3600 + int(found[2]) * 60)}")
    patterns = (*_CLOCK_TIMES, *_CLOCK_TIMES_IN_A_SHEET) if in_sheet else _CLOCK_TIMES
    found = next(filter(None, (re.fullmatch(pattern, text) for pattern in patterns)), None)
    if found and int(found["hour"]):
        clock = f"{int(found['hour'])}:{found['minute']:0<2}"
        if int(found["hour"]) < 7 and not text.startswith("0"):
            clock = f"{clock} or {int(found['hour']) + 12}:{found['minute']}"
        readings.append(f"for the time of day {clock}, use `deliver_at`")
    if in_sheet and key == "deadline" and text.isdecimal() and 0 < int(text) < _TOO_SOON and not readings:
        readings.append(f"for minutes write {int(text)}min")
    return "; ".join(readings) if readings and _seconds(text) else None


def _before_a_spreadsheet(text: str) -> str | None:
    """How to write what may have been typed: a spreadsheet takes 0:45 for hours and minutes, and saves 00:45:00."""
    found = re.fullmatch(r"(\d\d?):([0-5]\d):00", text)
    if not found or not _seconds(text):
        return None
    typed = f"{int(found[1])}:{found[2]}"
    return f"if a spreadsheet made that of {typed}, write {spelt(_seconds(typed))}"


def _deadline_first(written: dict[str, Any]) -> Iterator[Fault]:
    if written.get("release") is None or written.get("deadline") is None:
        return
    release = _seconds(written["release"])
    deadline = _seconds(written["deadline"])
    if deadline < release:
        cause = (
            f"{spelt(deadline)} from the submission is before the release at {spelt(release)}, so the order is late "
            f"from the start; for {spelt(deadline)} after the release write {spelt(release + deadline)}"
        )
        yield Fault(("deadline",), cause)
