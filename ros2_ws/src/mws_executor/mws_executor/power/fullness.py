"""Whether a battery is as full as a charger makes it."""

from mws_core.runtime.clock import Clock

_FULL = 0.98
_LEAST_GAIN = 0.005
_PLATEAU = 600.0
"""The seconds on a charger, without `_LEAST_GAIN`, after which a nearly full battery counts as full."""


class Fullness:
    """Follows a battery's charge by the `clock`. `is_full` is the verdict of the last `update`."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._level = 0.0
        self._since = clock()
        self.is_full = False

    def update(self, charge: float, plugged_in: bool, nearly_full: float) -> None:
        """Take in the `charge`, and whether the robot is `plugged_in`. A charge may stop from `nearly_full` on."""
        now = self._clock()
        if not plugged_in or charge >= self._level + _LEAST_GAIN:
            self._level = charge
            self._since = now
        self.is_full = charge >= _FULL or (charge >= nearly_full and now - self._since >= _PLATEAU)
