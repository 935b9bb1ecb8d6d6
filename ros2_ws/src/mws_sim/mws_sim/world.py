"""Simulated time, and the things that go wrong in it.

This is a textbook discrete-event simulation. Actions wait in a heap, and run in the order of their times; those of one
time run in the order in which they were scheduled. All chance comes from one seeded generator, so a seed repeats its
run exactly.
"""

import heapq
import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Faults:
    """The chances, from 0 to 1, that something goes wrong each time that a message is sent or a change is stored."""

    drop: float = 0
    """That a message is lost."""
    repeat: float = 0
    """That a message comes twice."""
    delay: float = 0
    """That a message is late, by up to `longest_delay`."""
    longest_delay: float = 0
    """Seconds. Delays differ from message to message, so they also reorder."""
    crash: float = 0
    """That the process dies: before or after a change is stored, or before a message is sent or a step starts."""
    disk_full: float = 0
    """That a change cannot be stored."""


class World:
    """The clock and the network that all simulated hosts share. `now` is in simulated seconds from 0.

    Args:
        seed: The same seed gives the same history.
        faults: What goes wrong. It may be replaced at any time.
        latency: The seconds that a message takes when nothing does.
    """

    def __init__(self, seed: int, faults: Faults, latency: float) -> None:
        self.now = 0.0
        self.random = random.Random(seed)
        self.faults = faults
        self._latency = latency
        self._pending: list[tuple[float, int, Callable[[], object]]] = []
        self._numbers = itertools.count()

    def happens(self, chance: float) -> bool:
        """Draw whether something with a `chance` from 0 to 1 happens. A chance of 0 uses up no random number."""
        return chance > 0 and self.random.random() < chance

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        """Schedule `action` for so many `seconds` from now."""
        heapq.heappush(self._pending, (self.now + seconds, next(self._numbers), action))

    def send(self, deliver: Callable[[], object]) -> None:
        """Send a message: `deliver` is called after the latency or, as the faults have it, later, twice or never."""
        faults = self.faults
        if self.happens(faults.drop):
            return
        copies = 2 if self.happens(faults.repeat) else 1
        for _ in range(copies):
            late = self.random.uniform(0, faults.longest_delay) if self.happens(faults.delay) else 0
            self.after(self._latency + late, deliver)

    def run(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        """Let up to `seconds` pass, stopping as soon as `until` is true, and return whether it came true."""
        end = self.now + seconds
        while not until():
            if not self._pending or self._pending[0][0] > end:
                self.now = end
                return False
            self.now, _, action = heapq.heappop(self._pending)
            action()
        return True
