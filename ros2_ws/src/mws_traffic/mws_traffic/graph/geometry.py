"""Which straight pieces of floor lie near each other. A point is a complex number."""

import itertools

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

Points = NDArray[np.complex128]
Indices = NDArray[np.intp]

_LEVEL_GAP = 1e11
"""Metres between levels in the search tree: more than any piece is long."""
_ROUNDING = 1e-9


def near_pairs(starts: Points, ends: Points, levels: Indices, clearance: float) -> tuple[Indices, Indices]:
    """Find the pairs of pieces on one level that come nearer to each other than `clearance` metres.

    A k-d tree of their middles gives the candidates, and each of those is measured exactly.

    Args:
        starts: By piece, one end, in metres.
        ends: By piece, the other end. It may be the same.
        levels: By piece, the number of its level.
        clearance: Pieces exactly so far apart are not near.

    Returns:
        The first and the second piece of each pair. A pair comes in at least one of its two orders.
    """
    middles = (starts + ends) / 2
    centres = np.column_stack([middles.real, middles.imag, levels * _LEVEL_GAP])
    # The longer piece of a pair finds the shorter one.
    found = cKDTree(centres).query_ball_point(centres, np.abs(ends - starts) + clearance)
    first = np.repeat(np.arange(len(starts)), [len(others) for others in found])
    second = np.fromiter(itertools.chain.from_iterable(found), np.intp, len(first))
    near = _gaps(starts[first], ends[first], starts[second], ends[second]) < clearance - _ROUNDING
    return first[near], second[near]


def _gaps(a: Points, b: Points, c: Points, d: Points) -> NDArray[np.float64]:
    """The least distance between the piece from a to b and that from c to d."""
    from_ends = [_distances(a, c, d), _distances(b, c, d), _distances(c, a, b), _distances(d, a, b)]
    crosses = (_orientation(a, b, c) * _orientation(a, b, d) < 0) & (_orientation(c, d, a) * _orientation(c, d, b) < 0)
    return np.where(crosses, 0.0, np.minimum.reduce(from_ends))


def _distances(points: Points, starts: Points, ends: Points) -> NDArray[np.float64]:
    spans = ends - starts
    along = ((points - starts) / np.where(spans == 0, 1, spans)).real.clip(0, 1)
    return np.asarray(np.abs(points - starts - along * spans), np.float64)


def _orientation(start: Points, end: Points, points: Points) -> NDArray[np.float64]:
    """Positive to the left of the line, negative to its right, and 0 on it."""
    area = ((points - start) * (end - start).conjugate()).imag
    return np.where(np.abs(area) < _ROUNDING, 0.0, area)
