"""Outlines of a grid's regions, as polygons with few corners.

Marching squares (contourpy) traces each contour, and the method of Douglas and Peucker (1973) thins it: keep the point
that strays furthest from a chord, and do the same on the two chords that this makes. Invariant: each corner is a point
of the contour, and each point that is dropped lies within the tolerance of the chord that replaces it.
"""

import itertools

import contourpy
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Points = NDArray[np.float64]
"""Rows of (column, row) on a grid, or of (x, y)."""


def regions_around(cells: NDArray[np.bool_], points: Points) -> NDArray[np.bool_]:
    """Those of the true `cells` that are connected to one of the `points`, which are (column, row)."""
    regions, count = ndimage.label(cells)
    columns, rows = np.rint(points).astype(np.intp).T
    wanted = np.zeros(count + 1, dtype=np.bool_)
    wanted[regions[rows, columns]] = True
    return np.asarray(wanted[regions] & cells)


def outlines(values: NDArray[np.floating], level: float, tolerance: float) -> list[Points]:
    """The closed lines along which `values` cross `level`, with the higher values on their left.

    The border of `values` must be below `level`. No polygon strays further than `tolerance` cells from its line.
    """
    lines = contourpy.contour_generator(z=values, line_type="Separate").lines(level)
    return [_simplified(np.asarray(line), tolerance) for line in lines]


def _simplified(ring: Points, tolerance: float) -> Points:
    """Douglas and Peucker's method on a ring whose last point repeats its first. The result does not repeat it."""
    points = ring[:-1, 0] + 1j * ring[:-1, 1]
    # Starting from an extreme point, the two points that are always kept are true corners.
    points = np.roll(points, -int(np.abs(points - points.mean()).argmax()))
    points = np.append(points, points[0])
    opposite = int(np.abs(points - points[0]).argmax())
    corners = points[kept_on_line(points, [0, opposite, len(points) - 1], tolerance)[:-1]]
    return np.column_stack([corners.real, corners.imag])


def kept_on_line(points: NDArray[np.complex128], fixed: list[int], tolerance: float) -> list[int]:
    """The indices of the points that Douglas and Peucker's method keeps of a line, in order.

    Args:
        points: The line, as x + yj.
        fixed: The indices to keep in any case, in order. They include the first and the last.
        tolerance: How far a dropped point may lie from the thinned line, in the points' unit.
    """
    kept = set(fixed)
    spans = list(itertools.pairwise(fixed))
    while spans:
        first, last = spans.pop()
        chord = points[last] - points[first]
        if last - first < 2 or not chord:
            continue
        # Dividing by the chord lays it on the real axis, from 0 to 1.
        along = (points[first:last] - points[first]) / chord
        strays = np.abs(along - along.real.clip(0, 1))
        worst = int(strays.argmax())
        if strays[worst] * abs(chord) > tolerance:
            kept.add(first + worst)
            spans += [(first, first + worst), (first + worst, last)]
    return sorted(kept)
