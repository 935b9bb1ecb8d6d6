"""Points along a NURBS curve, as VDA 5050 and LIF give an edge's trajectory."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline

from mws_core.files.maps.occupancy.outlines import kept_on_line

_SAMPLES_A_SPAN = 32
_TOLERANCE = 0.02
"""How far, in metres, the straight pieces may stray from the curve."""


def corners(degree: int, knots: Sequence[float], points: Sequence[complex], weights: Sequence[float]) -> list[complex]:
    """The ends of straight pieces that follow the curve. Raises ValueError if the numbers make no curve."""
    if len(knots) != len(points) + degree + 1:
        raise ValueError(f"it needs {len(points) + degree + 1} knots, and has {len(knots)}")
    weighted = np.array([(point.real * w, point.imag * w, w) for point, w in zip(points, weights, strict=True)])
    spline = BSpline(np.array(knots), weighted, degree)
    breaks = np.unique(knots[degree : len(knots) - degree])
    steps = np.linspace(0, len(breaks) - 1, (len(breaks) - 1) * _SAMPLES_A_SPAN + 1)
    x, y, weight = spline(np.interp(steps, np.arange(len(breaks)), breaks)).T
    if weight.min() <= 0:
        raise ValueError("it has a stretch with no weight")
    curve: NDArray[np.complex128] = (x + 1j * y) / weight
    return [complex(curve[i]) for i in kept_on_line(curve, [0, len(curve) - 1], _TOLERANCE)]
