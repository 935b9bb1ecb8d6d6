"""Turning, scaling and shifting the plane, and fitting such a move to pairs of matching points.

A point is the complex number x + yj, so that a turn and a scale are one factor. The fit is then ordinary least squares
for a line, known as Procrustes analysis or the Helmert transformation. For sources `a` and targets `b`:

    factor = sum(conj(a - mean(a)) * (b - mean(b))) / sum(|a - mean(a)|^2)
    shift  = mean(b) - mean(a) * factor

Invariant: the move keeps angles and never mirrors, and it takes the mean of the sources to that of the targets.
"""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

# Points that lie closer together than this, in metres, show no direction.
_LEAST_SPREAD = 1e-3


class Similarity(NamedTuple):
    """A move that takes a point z to `z * factor + shift`, with `shift` in metres. By default it moves nothing."""

    factor: complex = 1
    shift: complex = 0

    @staticmethod
    def rigid(x: float, y: float, yaw: float) -> "Similarity":
        """A turn by `yaw` radians anticlockwise about the origin, and then a shift by `x` and `y` metres."""
        return Similarity(cmath.rect(1, yaw), complex(x, y))

    @property
    def yaw(self) -> float:
        """The turn, in radians anticlockwise, from -pi to pi."""
        return cmath.phase(self.factor)

    @property
    def scale(self) -> float:
        """The factor by which lengths grow."""
        return abs(self.factor)

    def point(self, x: float, y: float) -> tuple[float, float]:
        """Where the point (x, y) lands."""
        moved = complex(x, y) * self.factor + self.shift
        return moved.real, moved.imag

    def heading(self, yaw: float | None) -> float | None:
        """What a heading of `yaw` radians becomes, from -pi to pi. None, which means any heading, stays None."""
        return None if yaw is None else math.remainder(yaw + self.yaw, math.tau)

    def errors(self, sources: Sequence[complex], targets: Sequence[complex]) -> list[float]:
        """How many metres from its target each source lands."""
        return [abs(a * self.factor + self.shift - b) for a, b in zip(sources, targets, strict=True)]


def best_fit(sources: Sequence[complex], targets: Sequence[complex]) -> Similarity | None:
    """The move that lays the `sources` on their `targets` with the least sum of squared errors.

    None if the points show no turn, as when they all coincide.
    """
    source_mean = sum(sources) / len(sources)
    target_mean = sum(targets) / len(targets)
    variance = sum(abs(a - source_mean) ** 2 for a in sources)
    covariance = sum((a - source_mean).conjugate() * (b - target_mean) for a, b in zip(sources, targets, strict=True))
    if min(variance, abs(covariance)) < _LEAST_SPREAD**2:
        return None
    factor = covariance / variance
    return Similarity(factor, target_mean - source_mean * factor)
