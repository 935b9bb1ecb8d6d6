"""Turning, scaling and shifting the plane. Points are complex numbers, so that a turn and a scale are one factor."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

# Points that lie closer together than this, in metres, show no direction.
_LEAST_SPREAD = 1e-3


class Similarity(NamedTuple):
    """Takes a point z to z * factor + shift."""

    factor: complex = 1
    shift: complex = 0

    @staticmethod
    def rigid(x: float, y: float, yaw: float) -> "Similarity":
        return Similarity(cmath.rect(1, yaw), complex(x, y))

    @property
    def yaw(self) -> float:
        return cmath.phase(self.factor)

    @property
    def scale(self) -> float:
        return abs(self.factor)

    def point(self, x: float, y: float) -> tuple[float, float]:
        moved = complex(x, y) * self.factor + self.shift
        return moved.real, moved.imag

    def heading(self, yaw: float | None) -> float | None:
        return None if yaw is None else math.remainder(yaw + self.yaw, math.tau)

    def errors(self, sources: Sequence[complex], targets: Sequence[complex]) -> list[float]:
        """How far from its target each source lands."""
        return [abs(a * self.factor + self.shift - b) for a, b in zip(sources, targets, strict=True)]


def best_fit(sources: Sequence[complex], targets: Sequence[complex]) -> Similarity | None:
    """The similarity with the least sum of squared errors; None if the points leave it open."""
    source_mean = sum(sources) / len(sources)
    target_mean = sum(targets) / len(targets)
    variance = sum(abs(a - source_mean) ** 2 for a in sources)
    covariance = sum((a - source_mean).conjugate() * (b - target_mean) for a, b in zip(sources, targets, strict=True))
    if min(variance, abs(covariance)) < _LEAST_SPREAD**2:
        return None
    factor = covariance / variance
    return Similarity(factor, target_mean - source_mean * factor)
