"""Clocks. Decisions take one as an argument, so that tests can drive them on a simulated one."""

import time
from collections.abc import Callable

Clock = Callable[[], float]
"""Seconds from an origin of its own. Readings of two clocks are never compared."""


def scaled_clock(time_scale: float = 1) -> Clock:
    """A monotonic clock that starts at 0 and runs `time_scale` times as fast as real time."""
    origin = time.monotonic()
    return lambda: (time.monotonic() - origin) * time_scale
