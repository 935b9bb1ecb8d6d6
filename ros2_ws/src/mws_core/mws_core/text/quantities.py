"""Numbers and durations as people write them."""

import re

from mws_core.errors import shown

UNITS = {
    "ms": 0.001,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
"""The seconds in each unit of a duration."""
_TERM = re.compile(r"([\d.,]+)\s*([a-z]+)\s*")
_CLOCK = re.compile(r"(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d(?:[.,]\d+)?)")
_TIME_OF_DAY = re.compile(r"(0?[6-9]|1\d|2[0-3]):([0-5]\d)(:00)?")
_ONLY_A_TIME = re.compile(r"\d ?[ap]\.?m\b|\d([-/.])\d\d?\1\d\d|today|tomorrow|noon", re.IGNORECASE)


def refuse_grouped(text: str, mark: str) -> None:
    """Raise ValueError if `mark` in the number `text` could set off thousands or decimals, as in "1,500"."""
    if found := re.match(rf"[-+]?[1-9]\d{{0,2}}{re.escape(mark)}\d{{3}}(?![\d.,])", text):
        whole = found[0].replace(mark, "")
        decimal = float(found[0].replace(mark, "."))
        # To suggest 1.234 would be to suggest the same ambiguity, so it gets a fourth decimal.
        decimals = str(decimal).partition(".")[2]
        plain = f"{decimal}0" if len(decimals) == 3 else f"{decimal:g}"
        raise ValueError(f"{shown(text)} could mean {whole} or {decimal:g}; write {whole} or {plain}")


def parse_number(value: object) -> object:
    """Read a number that may have a decimal comma. What is not text passes through, for pydantic to judge."""
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {shown(value)}")
    if not isinstance(value, str):
        return value
    text = value.strip().replace("\N{MINUS SIGN}", "-")
    if "," in text:
        refuse_grouped(text, ",")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"must be a finite number, not {shown(value)}") from None


def parse_duration(value: object) -> object:
    """Read `90`, `90s`, `1.5min`, `1min 30s`, `1:30` or `0:01:30` as seconds."""
    if not isinstance(value, str):
        return parse_number(value)
    try:
        return float(value)
    except ValueError:
        text = value.strip().lower() if len(value) < 100 else ""
    if re.match("[-\N{MINUS SIGN}] ?[0-9.]", text):
        raise ValueError(f"must be 0 or more, not {shown(value)}")
    if clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = clock.groups()
        return int(hours or 0) * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))
    if re.fullmatch(r"[\d.,]+", text):
        return parse_number(text)
    terms = _TERM.findall(text)
    if terms and not _TERM.sub("", text) and all(unit in UNITS for _, unit in terms):
        return sum(float(str(parse_number(number))) * UNITS[unit] for number, unit in terms)
    raise ValueError(f"must be a finite duration such as 90, 90s, 2min or 1:30, not {shown(value)}")


def parse_offset(value: object) -> object:
    """Read a release or a deadline as seconds, as `parse_duration` does, but refuse a likely time of day.

    Whoever writes `deadline: 12:30` most likely means half past noon, and not 750 seconds.
    """
    if isinstance(value, str) and (found := _TIME_OF_DAY.fullmatch(value.strip())):
        first, second = int(found[1]), int(found[2])
        span = f"{first}h {second}min" if found[3] else f"{first}min {second}s"
        raise ValueError(
            f"{shown(value)} could be a time of day, but this counts from the start or the submission; "
            f"for a time of day use `deliver_at`, and otherwise write units, such as {span}"
        )
    if isinstance(value, str) and _ONLY_A_TIME.search(value[:100]):
        raise ValueError(f"{shown(value)} is a date or a time of day, which belongs under `deliver_at`")
    return parse_duration(value)


def spelt(seconds: float) -> str:
    """So many `seconds`, written as `parse_duration` reads them, such as `1h 30min`."""
    parts = []
    for unit in ("d", "h", "min"):
        count, seconds = divmod(seconds, UNITS[unit])
        if count:
            parts.append(f"{count:.0f}{unit}")
    if seconds or not parts:
        parts.append(f"{round(seconds, 3):g}s")
    return " ".join(parts)
