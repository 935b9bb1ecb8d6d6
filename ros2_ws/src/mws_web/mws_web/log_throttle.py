"""Keeps trouble that goes on from filling the log."""

import logging
import math
import time

from mws_core.runtime.clock import Clock

QUIET_SECONDS = 600


class Repeats(logging.Filter):
    """Tells new trouble from trouble that goes on. A kind is news again once it has been absent for QUIET_SECONDS.

    `clock` gives real seconds.
    """

    def __init__(self, clock: Clock = time.monotonic) -> None:
        super().__init__()
        self._clock = clock
        self._last_seen: dict[object, float] = {}

    def is_news(self, kind: object) -> bool:
        """Note that trouble of this `kind`, which is any hashable key, has occurred. Return whether to report it."""
        before = self._last_seen.get(kind, -math.inf)
        self._last_seen[kind] = self._clock()
        return self._last_seen[kind] - before > QUIET_SECONDS

    def filter(self, record: logging.LogRecord) -> bool:
        """As a logger's filter, it passes each warning once, and every error."""
        return record.levelno > logging.WARNING or self.is_news((record.pathname, record.lineno))
