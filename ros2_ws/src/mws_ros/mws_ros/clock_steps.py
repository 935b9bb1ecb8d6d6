"""Ends a node's wait when the wall clock steps back.

A steady timer is not enough. Fast DDS, where it was built for a glibc before 2.30 as the wheels are, turns every wait
into one for a moment on the wall clock. The wait that is under way at a step back then lasts that much longer.
"""

import threading
import time
from collections.abc import Callable

_PERIOD = 0.1
"""Real seconds between looks at the wall clock."""
_STEP = 0.05
"""Seconds by which it must have gone back to count as stepped."""


class StepWatch:
    """While entered, calls `wake` on a thread of its own after each step back."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._watching = True
        self._thread = threading.Thread(target=self._watch, args=(_wall_offset(),), name="clock steps", daemon=True)

    def __enter__(self) -> None:
        self._thread.start()

    def __exit__(self, *_: object) -> None:
        self._watching = False
        self._thread.join()

    def _watch(self, offset: float) -> None:
        while self._watching:
            time.sleep(_PERIOD)  # Not Event.wait, which is itself on the wall clock before Python 3.11.
            before = offset
            offset = _wall_offset()
            if offset < before - _STEP:
                self._wake()


def _wall_offset() -> float:
    return time.time() - time.monotonic()
