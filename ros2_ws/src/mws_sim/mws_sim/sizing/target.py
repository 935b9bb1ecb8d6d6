"""What a fleet must achieve: a share of the orders within a time."""

import re
from dataclasses import dataclass

from mws_core import InputError
from mws_core.errors import shown
from mws_core.fields import MAX_NUMBER
from mws_core.text.quantities import parse_duration, spelt

_WRITTEN = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:(%) ?(?::|/|@|in|within)?|:) ?(\S.*)", re.IGNORECASE)
_LEAST_BARE_SECONDS = 120
"""A smaller number with no unit is as likely to mean minutes."""


@dataclass(frozen=True)
class Target:
    """This `share` of the orders, from 0 to 1, is to be delivered within so many `seconds`."""

    share: float
    seconds: float

    @staticmethod
    def parse(text: str) -> "Target":
        """Read a target such as `90%:15min`. Raises InputError."""
        found = _WRITTEN.fullmatch(text.strip())
        if not found:
            raise InputError(f"the target is a share and a time, such as 90%:15min, not {shown(text)}", "target")
        number, percent_sign, time = found.groups()
        share = float(number.replace(",", "."))
        if percent_sign or share > 1:
            share /= 100
        if not 0 < share <= 1:
            raise InputError(f"the target's share must be more than 0% and at most 100%, not {share:.0%}", "target")
        try:
            seconds = float(str(parse_duration(time)))
        except ValueError as error:
            raise InputError(f"the target's time {error}", "target") from None
        if not 0 < seconds <= MAX_NUMBER:
            raise InputError(f"the target's time must be more than 0 and finite, not {shown(time)}", "target")
        if time.isdigit() and seconds < _LEAST_BARE_SECONDS:
            raise InputError(f"the target's time needs a unit: write {time}min or {time}s", "target")
        return Target(share, seconds)

    def __str__(self) -> str:
        return f"{self.share * 100:g}% within {spelt(self.seconds)}"
