"""The locks of a robot's compartments. They are locked unless they have just been told otherwise."""

import math
from collections.abc import Collection, Sequence
from typing import Protocol

from mws_core.runtime.clock import Clock


class Locks(Protocol):
    """The driver of a robot's locks. No method blocks.

    Attributes:
        names: Those of the compartments.
    """

    names: Sequence[str]

    @property
    def unlocked(self) -> Collection[str]:
        """The compartments whose locks are released just now."""

    def unlock(self, names: Collection[str]) -> None:
        """Release the locks of these `names` and no other. They lock again by themselves. Raises UnavailableError."""

    def lock(self) -> None:
        """Lock them all."""

    def close(self) -> None:
        """Lock them all, and release the hardware."""


class SimulatedLocks:
    """`Locks` of these `names` with no hardware. Each is released for `open_for` seconds of the `clock`."""

    def __init__(self, names: Sequence[str], open_for: float, clock: Clock) -> None:
        self.names = names
        self._open_for = open_for
        self._clock = clock
        self._released: Collection[str] = ()
        self._until = -math.inf

    @property
    def unlocked(self) -> Collection[str]:
        """The compartments whose time has not run out."""
        return self._released if self._clock() < self._until else ()

    def unlock(self, names: Collection[str]) -> None:
        """Count these `names` as released from now."""
        self._released = tuple(names)
        self._until = self._clock() + self._open_for

    def lock(self) -> None:
        """Count none as released."""
        self._released = ()

    def close(self) -> None:
        """As `lock`. There is nothing to release."""
        self.lock()
