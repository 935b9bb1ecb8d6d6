"""What the queue does about once a second, with nobody asking."""

import math
from collections.abc import Collection

from mws_core import InputError
from mws_core.text.quantities import parse_duration
from mws_queue.storage.store import JobStore

_LEAST_KEEP = 60
"""Seconds. A client that repeats its request must still find the job, or it would be ordered again."""
_BATCH = 200
"""Jobs deleted at once, so that a long history never holds an order up."""
_STEP = 2
"""Seconds by which the wall clock must have moved to count as stepped."""


def read_keep_finished(text: str) -> float | None:
    """The seconds in a `keep_finished` argument; None, for ever, where it is empty. Raises InputError."""
    if not text:
        return None
    try:
        seconds = float(str(parse_duration(text)))
    except ValueError:
        seconds = math.nan
    # A bare number is refused: whoever writes 90 means days, and would lose the history at once.
    if not (text.strip()[-1:].isalpha() and _LEAST_KEEP <= seconds < math.inf):
        raise InputError(f'keep_finished must be a minute or more with its unit, such as 30d or 12h, not "{text}"')
    if text.strip().lower().endswith("m"):
        raise InputError(f'keep_finished: "{text}" could be minutes or months; write min, or a number of days as 90d')
    return seconds


class Upkeep:
    """Deletes old finished jobs, and keeps the stored fleet clock right when the wall clock steps.

    Args:
        store: Holds the jobs and the clock.
        time_scale: Fleet seconds per real second.
        keep: The fleet seconds for which a finished job is kept; None for ever.
        spared: The ids of jobs that are never deleted: the scenario's own, which the next start would order again.
    """

    def __init__(self, store: JobStore, time_scale: float, keep: float | None, spared: Collection[str]) -> None:
        self._store = store
        self._time_scale = time_scale
        self._keep = keep
        self._spared = spared
        self._wall_origin: float | None = None

    def run(self) -> None:
        """Do one round; call it about once a second. Raises UnavailableError where the disk cannot be written."""
        if self._store.clock_running:
            self._follow_wall_clock()
        if self._keep is not None:
            self._store.forget_finished(self._store.now() - self._keep, self._spared, _BATCH)

    def _follow_wall_clock(self) -> None:
        """Store the clocks' readings again if the wall clock has stepped.

        After a crash, a step since the last stored reading would be taken for time that the queue was down.
        """
        origin = self._store.utc() - self._store.now() / self._time_scale
        if self._wall_origin is None or abs(origin - self._wall_origin) > _STEP:
            self._store.save_clock()
            self._wall_origin = origin
