"""Dates and times of day as people write them, and the instants that they mean."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo

from mws_core.errors import shown

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|hrs?|hours|uhr|o'clock))?"
    r" ?(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d\d)")
_DAY_AND_MONTH = re.compile(r"(?P<day>\d{1,2})(?:st|nd|rd|th)?[-. ]*(?P<month>[a-z]+)\.?(?:[- ](?P<year>\d{4}|\d\d))?")
_MONTH_AND_DAY = re.compile(r"(?P<month>[a-z]+)\.? (?P<day>\d{1,2})(?:st|nd|rd|th)?(?: (?P<year>\d{4}))?")
_EXAMPLES = "12:30, 2pm, tomorrow 9:00 or 2031-05-24 12:30"
_LEAP_YEAR = "2000"
"""Stands in for a missing year, so that 29 February is a date."""


class UnclearDateError(ValueError):
    """A date that has two readings, or contradicts itself."""


@dataclass(frozen=True)
class Moment:
    """A time of day, on a `day` that is a date, "today", "tomorrow", a weekday, or a month and day without a year."""

    time: time
    day: date | str | tuple[int, int] = "today"

    def __str__(self) -> str:
        clock = self.time.isoformat("seconds" if self.time.second else "minutes")
        if isinstance(self.day, tuple):
            return f"{self.day[1]} {_MONTHS[self.day[0] - 1]} {clock}"
        return clock if self.day == "today" else f"{self.day} {clock}"

    def instant(self, zone: tzinfo, now: float) -> float:
        """The Unix time that this means in `zone`, to someone who says it at the Unix time `now`.

        A weekday means the next such day on which the time has not passed. A time with its own UTC offset ignores
        `zone`.
        """
        today = datetime.fromtimestamp(now, self.time.tzinfo or zone).date()
        if isinstance(self.day, date):
            day = self.day
        elif isinstance(self.day, tuple):
            day = _nearest(*self.day, today)
        elif self.day in WEEKDAYS:
            day = today + timedelta((WEEKDAYS.index(self.day) - today.weekday()) % 7)
            if instant_on(day, self.time, zone) < now:
                day += timedelta(7)
        else:
            day = today + timedelta(1 if self.day == "tomorrow" else 0)
        return instant_on(day, self.time, zone)


def instant_on(day: date, clock: time, zone: tzinfo) -> float:
    """The Unix time at which the clocks of `zone` show `clock` on `day`.

    A time that the clocks skip comes an hour later, and one that they repeat means the first.
    """
    return datetime.combine(day, clock, clock.tzinfo or zone).timestamp()


def local_text(instant: float, zone: tzinfo) -> str:
    """The Unix time `instant` as the clocks of `zone` show it, such as "2031-05-24 12:30"."""
    return datetime.fromtimestamp(instant, zone).strftime("%Y-%m-%d %H:%M")


def parse_moment(text: str, day_first: bool | None = None) -> Moment:
    """Read a time of day with or without its day, such as "2pm" or "tomorrow 9:00". Raises ValueError.

    `day_first` tells how to read a date such as 03/04/2031, which is otherwise refused.
    """
    plain = re.sub(r"(?<=\d)t(?=\d)|,|\bat\b", " ", text[:100].lower())
    words = plain.split()
    for split in range(len(words)):
        head = words[:split]
        tail = words[split:]
        for day_words, time_words in (head, tail), (tail, head):
            clock = parse_time(" ".join(time_words))
            if clock is None:
                continue
            if day := _parse_day(day_words, day_first):
                return Moment(clock, day)
    if words and _parse_day(words, day_first):
        raise ValueError(f"{shown(text)} is a day; add a time of day, such as 12:30")
    raise ValueError(f"must be a time such as {_EXAMPLES}, not {shown(text)}")


def is_day(text: str) -> bool:
    """Whether `text` is a date or names a day, with no time."""
    words = text[:100].lower().replace(",", " ").split()
    try:
        return bool(words and _parse_day(words, None))
    except UnclearDateError:
        return True


def parse_time(text: str) -> time | None:
    """A time of day in lower case, such as `9:05`, `0905`, `9.05` or `9:05 am`; None for anything else."""
    if text in ("noon", "midday"):
        return time(12)
    found = _TIME.fullmatch(text)
    if not found:
        return None
    is_bare_number = not (found["minute"] or found["half"] or found["word"] in ("uhr", "o'clock"))
    if is_bare_number:
        return None
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    try:
        return time(hour, int(found["minute"] or 0), int(found["second"] or 0), tzinfo=_offset(found["offset"]))
    except ValueError:
        return None


def named(word: str, names: tuple[str, ...]) -> int | None:
    """The position in `names` of the weekday or month that `word` spells, by three letters or more; else None."""
    word = word.rstrip(".")
    return next((i for i, name in enumerate(names) if len(word) >= 3 and name.startswith(word)), None)


def _offset(text: str | None) -> tzinfo | None:
    if text is None:
        return None
    if text in ("z", "utc"):
        return timezone.utc
    span = timedelta(hours=int(text[1:3]), minutes=int(text[3:].lstrip(":") or 0))
    return timezone(-span if text[0] == "-" else span)


def _parse_day(words: list[str], day_first: bool | None) -> date | str | tuple[int, int] | None:
    if words in ([], ["today"], ["tomorrow"]):
        return words[0] if words else "today"
    weekday = named(words[0], WEEKDAYS)
    if weekday is None:
        return _parse_date(" ".join(words), day_first)
    if len(words) == 1:
        return WEEKDAYS[weekday]
    day = _parse_date(" ".join(words[1:]), day_first)
    if isinstance(day, date) and day.weekday() != weekday:
        raise UnclearDateError(f"{day} is a {WEEKDAYS[day.weekday()].title()}, not a {WEEKDAYS[weekday].title()}")
    return day


def _parse_date(text: str, day_first: bool | None) -> date | tuple[int, int] | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return _date(found[1], int(found[2]), int(found[3]))
    if found := _YEAR_LAST.fullmatch(text):
        european = _date(found[4], int(found[3]), int(found[1]))
        american = _date(found[4], int(found[1]), int(found[3]))
        if day_first is not None:
            return european if day_first else american
        is_dotted = found[2] == "."  # as in 03.04.2031, which always has the day first
        if european and american and european != american and not is_dotted:
            raise UnclearDateError(f"{shown(text)} could mean {european} or {american}; write one of those")
        return european or american
    found = _DAY_AND_MONTH.fullmatch(text) or _MONTH_AND_DAY.fullmatch(text)
    if not found:
        return None
    month = named(found["month"], _MONTHS)
    if month is None:
        return None
    day = _date(found["year"] or _LEAP_YEAR, month + 1, int(found["day"]))
    if day and not found["year"]:
        return day.month, day.day
    return day


def _date(year: str, month: int, day: int) -> date | None:
    number = int(year) + (2000 if len(year) == 2 else 0)
    try:
        return date(number, month, day) if 1970 < number < 3000 else None
    except ValueError:
        return None


def _nearest(month: int, day: int, today: date) -> date:
    """The date with this `month` and `day` that is nearest to `today`, before or after it.

    So a day that has just passed is reported as a mistake, and does not become an order for next year.
    """
    dates = (_date(str(today.year + step), month, day) for step in range(-4, 5))
    return min(filter(None, dates), key=lambda other: abs(other - today), default=today)
