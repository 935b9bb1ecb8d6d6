"""Opening hours, as in "mon-fri 11:00-22:00".

Something is open exactly while the site's clocks show a time in one of its spans. A span includes its first minute and
not its last. One that ends before it begins runs past midnight, and belongs to the day on which it begins.

Example. "sat 22:00-02:30" is open from Saturday evening into Sunday. If the clocks jump from 02:00 to 03:00 that night,
it closes at the jump.
"""

import bisect
import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from functools import lru_cache
from typing import Annotated

from pydantic import BeforeValidator, Field

from mws_core.calendar.days import EVERY_DAY, days_named, days_text, words_of
from mws_core.calendar.times_of_day import parse_time
from mws_core.errors import shown

CLOSED = "closed"
"""The hours of something that never opens."""
MAX_SPANS = 50

_DAY = 24 * 60
_WEEK = 7 * _DAY
_WHOLE_WEEK = (1 << _WEEK) - 1
_EXAMPLES = '"06:00-23:00", "mon-fri 11:00-22:00" or "closed"'


@dataclass(frozen=True)
class OpeningHours:
    """The minutes of the week in which something is open. `a & b` is open while both are, `a | b` while either is."""

    minutes: int = _WHOLE_WEEK
    """Bit n stands for the nth minute after Monday 00:00."""

    @classmethod
    def of(cls, hours: Sequence[str] | None) -> "OpeningHours":
        """What the value of an `Hours` field means. None is always open."""
        return cls() if hours is None else cls(_minutes_of(tuple(hours)))

    def __and__(self, other: "OpeningHours") -> "OpeningHours":
        return OpeningHours(self.minutes & other.minutes)

    def __or__(self, other: "OpeningHours") -> "OpeningHours":
        return OpeningHours(self.minutes | other.minutes)

    def spans(self) -> tuple[str, ...] | None:
        """These hours as the value of an `Hours` field, with the days that are alike put together."""
        if self.minutes == _WHOLE_WEEK:
            return None
        days_by_times = defaultdict(set)
        for first, end in _daily_runs(self.minutes):
            days_by_times[first % _DAY, end % _DAY or _DAY].add(first // _DAY % 7)
        return tuple(str(_Span(frozenset(days), *times)) for times, days in days_by_times.items()) or (CLOSED,)

    def is_open(self, instant: float, zone: tzinfo) -> bool:
        """Whether it is open at the Unix time `instant`, by the clocks of `zone`."""
        return bool(self.minutes >> _minute_of_week(instant, zone) & 1)

    def is_open_on_some_day(self, after_midnight: float) -> bool:
        """Whether there is a day of the week on which it is open so many seconds `after_midnight`."""
        minute = int(after_midnight // 60) % _DAY
        return any(self.minutes >> day * _DAY + minute & 1 for day in range(7))

    def opens(self, since: float, zone: tzinfo) -> float | None:
        """The first Unix time from `since` on at which it is open in `zone`; None if it never is."""
        return _first_instant(self.minutes, since, zone)

    def closes(self, since: float, zone: tzinfo) -> float | None:
        """The first Unix time from `since` on at which it is closed in `zone`; None if it never is."""
        return _first_instant(self.minutes ^ _WHOLE_WEEK, since, zone)


def _daily_runs(minutes: int) -> Iterator[tuple[int, int]]:
    """The first minute and the end of each time that it stays open. One of a day or more is cut at each midnight."""
    bits = f"{minutes:0{_WEEK}b}"[::-1]
    for run in re.finditer("(?<=0)1+", bits[-1] + bits + bits):
        first, end = run.start() - 1, run.end() - 1
        if first >= _WEEK:
            return
        midnights = range(first // _DAY * _DAY + _DAY, end, _DAY) if end - first >= _DAY else ()
        yield from itertools.pairwise([first, *midnights, end])


def _minute_of_week(instant: float, zone: tzinfo) -> int:
    local = datetime.fromtimestamp(math.floor(instant), zone)
    return local.weekday() * _DAY + local.hour * 60 + local.minute


def _first_instant(minutes: int, since: float, zone: tzinfo) -> float | None:
    """The first Unix time from `since` on at which the clocks of `zone` show one of the `minutes` of the week."""
    if not minutes:
        return None
    two_weeks = minutes | minutes << _WEEK
    instant = since
    while True:
        ahead = two_weeks >> _minute_of_week(instant, zone)
        wait = (ahead & -ahead).bit_length() - 1  # the position of the lowest bit that is set
        if not wait:
            return instant
        minute_began = math.floor(instant) // 60 * 60
        instant = _until_clocks_change(minute_began, minute_began + wait * 60, zone)


def _until_clocks_change(start: int, end: int, zone: tzinfo) -> int:
    """The Unix time `end`, or the time before it and after `start` at which the clocks of `zone` are changed."""

    def offset(instant: int) -> timedelta | None:
        return datetime.fromtimestamp(instant, zone).utcoffset()

    first = offset(start)
    if offset(end) == first:
        return end
    return start + bisect.bisect_left(range(start, end), True, key=lambda instant: offset(instant) != first)


@dataclass(frozen=True)
class _Span:
    """From the minute of the day at which it `opens` to that at which it `closes`, beginning on each of `days`."""

    days: frozenset[int]
    opens: int
    closes: int

    def __str__(self) -> str:
        times = "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in (self.opens, self.closes))
        return times if self.days == EVERY_DAY else f"{days_text(self.days)} {times}"

    @property
    def minutes(self) -> int:
        """As `OpeningHours.minutes`."""
        length = self.closes - self.opens if self.closes > self.opens else self.closes + _DAY - self.opens
        marked = sum(((1 << length) - 1) << (day * _DAY + self.opens) for day in self.days)
        into_monday = marked >> _WEEK
        return (marked | into_monday) & _WHOLE_WEEK


@lru_cache(maxsize=1024)
def _minutes_of(hours: tuple[str, ...]) -> int:
    minutes = 0
    for text in hours:
        for span in _spans(text):
            minutes |= span.minutes
    return minutes


def _spans(text: str) -> list[_Span]:
    """Read days and the times that follow them, as often as they come. Raises ValueError."""
    if text.strip().lower() == CLOSED:
        return []
    joined = re.sub(r"(?<=\d)\s*([ap])\.?m\b\.?", r"\1m", text.lower()).replace(";", ",")
    spans = []
    days: frozenset[int] = frozenset()
    are_days_used = False
    for word in words_of(joined):
        if more_days := days_named(word.removesuffix(":")):
            days = more_days if are_days_used else days | more_days
            are_days_used = False
        else:
            spans.append(_Span(days or EVERY_DAY, *_times(word, text)))
            are_days_used = True
    if days and not are_days_used:
        mend = 'write the days first, as in "sat, sun 00:00-24:00", and in quotes'
        raise ValueError(f"{shown(text)} has days with no times after them; {mend}")
    if not spans or len(text) > 200:
        raise ValueError(f"must be times such as {_EXAMPLES}, not {shown(text)}")
    return spans


def _times(word: str, text: str) -> tuple[int, int]:
    """The minutes of the day at which a `word` such as "9:00-17:00" opens and closes. `text` is for the message."""
    first, _, last = word.partition("-")
    opens = _minute_of_day(first)
    closes = _minute_of_day(last)
    if opens is None or closes is None or opens == _DAY:
        raise ValueError(f"must be times such as {_EXAMPLES}, not {shown(text)}")
    closes = closes or _DAY
    if opens == closes:
        raise ValueError(f'{shown(text)} closes as it opens; write "00:00-24:00" for the whole day')
    return opens, closes


def _minute_of_day(word: str) -> int | None:
    if word in ("24:00", "24.00", "2400"):
        return _DAY
    if word == "midnight":
        return 0
    clock = parse_time(word)
    if clock is None or clock.tzinfo or clock.second:
        return None
    return clock.hour * 60 + clock.minute


def parse_hours(value: object) -> object:
    """One span or a list of them, as a tuple of spans in one spelling. Raises ValueError."""
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list | tuple) or not texts:
        raise ValueError(f"must be times such as {_EXAMPLES}, or a list of such that is not empty")
    spans = []
    for text in texts[: MAX_SPANS + 1]:
        if not isinstance(text, str):
            raise ValueError(f"must be times such as {_EXAMPLES}, not {shown(text)}")
        spans += _spans(text)
    return tuple(map(str, spans)) or (CLOSED,)


Hours = Annotated[
    Annotated[tuple[str, ...], Field(max_length=MAX_SPANS), BeforeValidator(parse_hours)] | None,
    Field(description='When it is open, in the site\'s time zone, such as "mon-fri 11:00-22:00". By default always.'),
]
"""A model's `hours`, whose default is None. `OpeningHours.of` tells what they mean."""
