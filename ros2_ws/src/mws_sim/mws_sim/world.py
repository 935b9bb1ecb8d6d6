"""Simulated time, and the things that go wrong in it."""

import heapq
import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Faults:
    """Chances, each time that a message is sent or a change is stored."""

    drop: float = 0
    repeat: float = 0
    delay: float = 0
    longest_delay: float = 0
    """Seconds. Delays differ from message to message, so they also reorder."""
    crash: float = 0
    """Before or after a change is stored, a message is sent, or a step starts."""
    disk_full: float = 0


class World:
    """Runs things in the order of their times. The same seed gives the same history."""

    def __init__(self, seed: int, faults: Faults, latency: float) -> None:
        self.now = 0.0
        self.random = random.Random(seed)
        self.faults = faults
        self._latency = latency
        self._agenda: list[tuple[float, int, Callable[[], object]]] = []
        self._numbers = itertools.count()

    def happens(self, chance: float) -> bool:
        return chance > 0 and self.random.random() < chance

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._agenda, (self.now + seconds, next(self._numbers), action))

    def send(self, deliver: Callable[[], object]) -> None:
        faults = self.faults
        for _ in range(0 if self.happens(faults.drop) else 1 + self.happens(faults.repeat)):
            late = self.random.uniform(0, faults.longest_delay) if self.happens(faults.delay) else 0
            self.after(self._latency + late, deliver)

    def run(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        """Let up to `seconds` pass, and return whether `until` came true."""
        end = self.now + seconds
        while not until():
            if not self._agenda or self._agenda[0][0] > end:
                self.now = end
                return False
            self.now, _, action = heapq.heappop(self._agenda)
            action()
        return True
