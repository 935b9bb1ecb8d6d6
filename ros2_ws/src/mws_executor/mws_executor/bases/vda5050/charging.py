"""A vehicle at its charger: where it ends a charge by itself, and when to tell it to start again."""

_TOP_UP_UNDER = 0.9
"""The share of its battery under which a vehicle that has stopped charging by itself is told to start again."""
_MOST_TOP_UPS = 3
"""In a row with no effect. After those there is one for each `_STEP` that the charge falls."""
_STEP = 0.01
_LEAST_LIMIT = 0.7
"""Makers spare a battery by stopping at about 80%. A charge that ends under this share has been cut off."""


class Charging:
    """Follows what a docked vehicle says of its battery. Charges are shares of the capacity.

    Attributes:
        limit: Where the vehicle last ended a charge by itself; 1 until then, and once it has charged beyond that.
    """

    def __init__(self) -> None:
        self.limit = 1.0
        self._peak: float | None = None
        """The highest charge since it docked, counted from when it first said that it was charging."""
        self._vain_top_ups = 0
        self._topped_up_at = 0.0

    def dock(self) -> None:
        """Begin a new stay at a charger."""
        self._peak = None
        self._vain_top_ups = 0

    def hear(self, charge: float, is_charging: bool) -> None:
        """Take in a state of the docked vehicle."""
        if is_charging or self._peak is not None:
            self._peak = max(charge, self._peak or 0)
        if is_charging:
            self._vain_top_ups = 0
            if charge > self.limit + _STEP:
                self.limit = 1.0
        elif self._peak is not None and self._peak >= _LEAST_LIMIT:
            self.limit = self._peak

    def wants_top_up(self, charge: float) -> bool:
        """Whether a vehicle that is not charging should be told to. Some refuse until the `charge` has fallen a bit."""
        has_fallen = charge <= self._topped_up_at - _STEP
        return charge < _TOP_UP_UNDER and (self._vain_top_ups < _MOST_TOP_UPS or has_fallen)

    def note_top_up(self, charge: float) -> None:
        """Note that it has been told to, at this `charge`."""
        self._vain_top_ups += 1
        self._topped_up_at = charge
