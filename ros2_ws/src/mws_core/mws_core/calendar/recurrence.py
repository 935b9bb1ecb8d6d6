"""When a recurring order is wanted, as in "weekdays at 12:00"."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo

from mws_core.calendar.days import days_named, days_text, words_of
from mws_core.calendar.times_of_day import instant_on, parse_time
from mws_core.errors import InputError, shown


@dataclass(frozen=True)
class Repeat:
    """A `time` of day on some `days` of the week, of which Monday is 0.

    The time is on the site's own clock, so it stays the same across a change of daylight time.
    """

    days: frozenset[int]
    time: time

    def __str__(self) -> str:
        return f"{days_text(self.days)} at {self.time:%H:%M}"

    def instants(self, since: float, zone: tzinfo) -> Iterator[float]:
        """The Unix times that it names in `zone`, from the Unix time `since` on, without end."""
        first = datetime.fromtimestamp(since, zone).date() - timedelta(1)
        for days_later in itertools.count():
            day = first + timedelta(days_later)
            if day.weekday() not in self.days:
                continue
            instant = instant_on(day, self.time, zone)
            if instant >= since:
                yield instant


def parse_repeat(text: str) -> Repeat:
    """Read days and a time, such as "weekdays at 12:00" or "mon-wed, fri 9:30". Raises InputError."""
    words = words_of(text)
    for split in range(1, len(words)):
        days = [days_named(word) for word in words[:split]]
        clock = parse_time(" ".join(words[split:]))
        if all(days) and clock is not None and clock.tzinfo is None and not clock.second:
            return Repeat(frozenset().union(*days), clock)
    examples = '"weekdays at 12:00", "daily at 9:30" or "mon, wed, fri at 15:00"'
    raise InputError(f"repeat: must be days and a time, such as {examples}, not {shown(text)}", "repeat")
