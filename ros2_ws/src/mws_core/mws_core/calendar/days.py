"""Sets of days of the week, as in "weekdays" or "mon-wed, fri". Monday is 0."""

import re

from mws_core.calendar.times_of_day import WEEKDAYS, named

EVERY_DAY = frozenset(range(7))
_GROUPS = {"daily": EVERY_DAY, "weekdays": frozenset(range(5)), "weekends": frozenset((5, 6))}
_SINGULARS = {"day": "daily", "weekday": "weekdays", "weekend": "weekends"}


def words_of(text: str) -> list[str]:
    """The words of a `text` about days and times, in lower case and without fillers. A range is one word."""
    plain = re.sub(r"\s*(?:-|\u2013|\u2014|\bto\b)\s*", "-", text[:200].lower())
    return re.sub(r"[,&]|\b(?:every|each|on|and|at)\b", " ", plain).split()


def days_named(word: str) -> frozenset[int]:
    """The days that a `word` such as "weekends", "mon" or "fri-sun" names; empty if it names none."""
    if group := _GROUPS.get(_SINGULARS.get(word, word)):
        return group
    start, _, end = word.partition("-")
    first = named(start.removesuffix("s"), WEEKDAYS)
    last = named((end or start).removesuffix("s"), WEEKDAYS)
    if first is None or last is None:
        return frozenset()
    return frozenset((first + n) % 7 for n in range((last - first) % 7 + 1))


def days_text(days: frozenset[int]) -> str:
    """The one spelling of `days`, such as "weekdays" or "mon, wed"."""
    listed = ", ".join(WEEKDAYS[day][:3] for day in sorted(days))
    return next((name for name, group in _GROUPS.items() if group == days), listed)
