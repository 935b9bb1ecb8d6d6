"""Clocks. Decisions take one as an argument, so that tests can drive them on a simulated one."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mws_core.errors import InputError

Clock = Callable[[], float]
"""Seconds from an origin of its own. Readings of two clocks are never compared."""
TIME_SCALES = (0.001, 10_000)
LOST_AFTER_SECONDS = (2, 86_400)
"""The least and the most that `Pace` takes for its two fields."""


def scaled_clock(time_scale: float = 1) -> Clock:
    """A monotonic clock that starts at 0 and runs `time_scale` times as fast as real time."""
    origin = time.monotonic()
    return lambda: (time.monotonic() - origin) * time_scale


class StillClock:
    """Follows `clock`, but stands still while `held`, so that all that one decision does has the same time."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._held: float | None = None

    def __call__(self) -> float:
        """The reading of its clock or, while it is held, the one from when that began."""
        held = self._held
        return self._clock() if held is None else held

    @contextlib.contextmanager
    def held(self) -> Iterator[None]:
        """Keep the present reading until the `with` block ends. Such blocks must not be nested."""
        self._held = self._clock()
        try:
            yield
        finally:
            self._held = None


@dataclass(frozen=True)
class Pace:
    """The periods and time-outs of the protocol, in fleet seconds.

    They suit a network, so each lasts the same real time at any `time_scale`.
    """

    time_scale: float = 1
    """Fleet seconds per real second. A simulation may run faster than real time."""
    lost_after: float = 10
    """Real seconds of silence after which a robot counts as lost."""

    def __post_init__(self) -> None:
        least, most = TIME_SCALES
        if not least <= self.time_scale <= most:
            raise InputError(f"the time scale must be from {least} to {most}, not {self.time_scale:g}")
        least, most = LOST_AFTER_SECONDS
        if not least <= self.lost_after <= most:
            raise InputError(f"lost_after must be from {least} to {most} seconds, not {self.lost_after:g}")

    def real(self, seconds: float) -> float:
        """The fleet seconds that pass in so many real `seconds`."""
        return seconds * self.time_scale

    @property
    def heartbeat(self) -> float:
        """The fleet seconds between two messages of a node that has no news: one real second."""
        return self.real(1)

    @property
    def silence(self) -> float:
        """`lost_after` in fleet seconds."""
        return self.real(self.lost_after)
