"""Tells whether a drive is getting anywhere."""

import math

from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import BaseReport

_GAIN = 0.25
"""The seconds of travel gained that count as progress; less is noise in the localisation."""
_CORRECTION = 2.0
"""Seconds of travel lost between two reports that no motion explains: the base has learnt where it really is."""
_CORRECTIONS = 3
"""On the way to one place. An estimate that flips to and fro must not pass for progress for ever."""


class Progress:
    """Times one try of a drive by `clock`. Progress is getting nearer to the next place than ever on that try."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._progressed = clock()
        self._place: str | None = None
        self._best = math.inf
        self._last = math.inf
        self._corrections = 0

    def stalled_for(self, report: BaseReport) -> float:
        """Take the latest `report`, and return the seconds since the last progress; 0 for a `waiting` base."""
        left = report.time_to_place
        if report.place != self._place:
            self._place = report.place
            self._best = math.inf
            self._corrections = 0
        elif left > self._last + _CORRECTION and self._corrections < _CORRECTIONS:
            self._best = left
            self._corrections += 1
        self._last = left
        if report.state == "waiting" or left < self._best - _GAIN:
            self._best = left
            self._progressed = self._clock()
        return self._clock() - self._progressed
