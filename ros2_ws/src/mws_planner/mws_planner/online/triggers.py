"""When the next repair, and the next search, are due.

A **repair** is quick, and answers every change. A **search** takes a while, so it waits until the changes have settled.
Each method below is one transition; nothing else changes this state.
"""

import math

from mws_core.runtime.clock import Clock, Pace

_AFTER_A_REPAIR = 0.1
"""Real seconds after a repair in which news of the batteries waits."""
_LONG_PLAN = 100
"""From so many open jobs on, progress no longer has the times refreshed sooner than a heartbeat."""
_LEAST_PERIOD = 0.25
"""The share of a heartbeat that lies between two refreshes of the times, at least."""


class Triggers:
    """What has happened since the last repair and the last search. At first, both are due."""

    def __init__(self, clock: Clock, pace: Pace) -> None:
        self._clock = clock
        self._pace = pace
        self._needs_repair = True
        self._has_progress = False
        self._has_battery_news = False
        self._changed_at = -math.inf
        self._repaired_at = -math.inf
        self._searched_at = -math.inf
        self._search_from = -math.inf
        self._searches = 0
        self.wants_search = True

    def note_change(self) -> None:
        """The problem has changed, so another order of the steps may be better now."""
        self._needs_repair = True
        self.wants_search = True
        self._changed_at = self._clock()

    def ask_for_repair(self) -> None:
        """The robots' activities may be out of date, though the order of the steps holds."""
        self._needs_repair = True

    def ask_for_search(self) -> None:
        """The last plan gives reason to look for a better one."""
        self.wants_search = True

    def note_progress(self) -> None:
        """The queue has spoken, so a step may have begun or ended."""
        self._has_progress = True

    def note_battery_news(self) -> None:
        """A charge has changed by enough to matter at the chargers."""
        self._has_battery_news = True

    def start_repair(self) -> None:
        """A repair begins, which takes in all that has happened."""
        self._needs_repair = False
        self._has_progress = False
        self._has_battery_news = False
        self._repaired_at = self._clock()

    def start_search(self, pause: float = 0) -> int:
        """A search begins, and the next is to wait for `pause` seconds. Return its seed."""
        self.wants_search = False
        self._searched_at = self._clock()
        self._search_from = self._searched_at + pause
        self._searches += 1
        return self._searches

    def may_search(self, settle: float) -> bool:
        """Whether the last change is `settle` real seconds ago, and the pause after the last search is over."""
        now = self._clock()
        return now - self._changed_at >= self._pace.real(settle) and now >= self._search_from

    @property
    def since_search(self) -> float:
        """The seconds since the last search began."""
        return self._clock() - self._searched_at

    def is_repair_due(self, open_jobs: int, shows_jobs: bool) -> bool:
        """Whether to repair now, given the count of `open_jobs`, and whether the published plan still `shows_jobs`."""
        if self._needs_repair:
            return True
        # Not at once, as a new plan may itself bring such news.
        if self._has_battery_news and self._clock() - self._repaired_at >= self._pace.real(_AFTER_A_REPAIR):
            return True
        if not (open_jobs or shows_jobs):
            return False
        period = self._pace.heartbeat
        if self._has_progress:
            # Progress only shifts times, and the longer the plan, the more it costs everyone to publish it.
            period *= max(_LEAST_PERIOD, min(1, open_jobs / _LONG_PLAN))
        return self._clock() - self._repaired_at >= period
