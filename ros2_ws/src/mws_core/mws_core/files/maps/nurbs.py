"""Straight pieces along a NURBS curve, which is how VDA 5050 and LIF give an edge's trajectory.

A NURBS curve is a B-spline through the homogeneous points (w x, w y, w), divided by its third coordinate (Piegl and
Tiller, The NURBS Book). It is sampled evenly within each knot span, and the samples are thinned by Douglas and
Peucker's method. The two ends are always kept, and every sample lies within the tolerance of the pieces.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline

from mws_core.files.maps.occupancy.outlines import kept_on_line

_SAMPLES_A_SPAN = 32
_TOLERANCE = 0.02
"""How far, in metres, the straight pieces may stray from the curve."""


def corners(degree: int, knots: Sequence[float], points: Sequence[complex], weights: Sequence[float]) -> list[complex]:
    """The ends of straight pieces that follow the curve, in order. Raises ValueError if the numbers make no curve.

    Args:
        degree: Of the polynomials: 1 gives straight lines, and 2 can give an arc.
        knots: The knot vector, with `len(points) + degree + 1` entries.
        points: The control points, as x + yj in metres.
        weights: One for each control point.
    """
    if len(knots) != len(points) + degree + 1:
        raise ValueError(f"it needs {len(points) + degree + 1} knots, and has {len(knots)}")
    weighted = np.array([(point.real * w, point.imag * w, w) for point, w in zip(points, weights, strict=True)])
    spline = BSpline(np.array(knots), weighted, degree)
    breaks = np.unique(knots[degree : len(knots) - degree])
    steps = np.linspace(0, len(breaks) - 1, (len(breaks) - 1) * _SAMPLES_A_SPAN + 1)
    parameters = np.interp(steps, np.arange(len(breaks)), breaks)
    x, y, weight = spline(parameters).T
    if weight.min() <= 0:
        raise ValueError("it has a stretch with no weight")
    curve: NDArray[np.complex128] = (x + 1j * y) / weight
    return [complex(curve[i]) for i in kept_on_line(curve, [0, len(curve) - 1], _TOLERANCE)]
