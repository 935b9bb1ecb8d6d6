"""A roadmap's hops as the robots of one mobility find them."""

import itertools
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

Mask = NDArray[np.bool_]
Cell = tuple[int, int]
"""The points at the two ends of a cell, in the direction of travel."""

_KEPT_TIMES = 4_000_000
"""About the most travel times that are cached."""


class OwnHops:
    """Which hops some robots take, and how long they need for each.

    Args:
        paths: By hop, the points that it passes.
        points: How many points there are.
        own: The seconds that these robots need for each cell that they take.
        stated: The seconds of every cell. A robot may hold one that it does not take, as after an edit of the scenario.

    Attributes:
        usable: By hop, whether they take it.
        durations: By hop, in seconds.
        duration: The same as an array.
        times_to: Gives for a point the seconds to it from each point, with every lane open and free.
    """

    def __init__(
        self, paths: Sequence[Sequence[int]], points: int, own: Mapping[Cell, float], stated: Mapping[Cell, float]
    ) -> None:
        cells = [list(itertools.pairwise(path)) for path in paths]
        self.usable: Mask = np.array([all(cell in own for cell in hop) for hop in cells])
        self.durations = [sum(own.get(cell, stated[cell]) for cell in hop) for hop in cells]
        self.duration = np.array(self.durations, np.float64)
        sources, targets = np.array(list(own), np.int32).reshape(-1, 2).T
        self._backwards = sparse.csr_matrix((list(own.values()), (targets, sources)), (points, points), np.float64)
        self.times_to = lru_cache(max(8, _KEPT_TIMES // points))(self._times_to)

    def _times_to(self, point: int) -> NDArray[np.float64]:
        return np.asarray(csgraph.dijkstra(self._backwards, indices=point))
