"""Short ways for a round robot through a grid's free cells. Lengths are in cells.

A shortest way bends only at corners of the obstacles grown by the robot's radius, so the search runs on the graph of
those corners that see each other. Its cost follows the clutter of a map, where a grid search would follow its area.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mws_core.files.maps.occupancy.outlines import Points, outlines, regions_around
from mws_core.limits import MAX_MAP_CORNERS

Indices = NDArray[np.intp]

_TOLERANCE = 0.5
# Corners lie this far beyond the radius, so that the chord between two of them still clears the obstacle.
_MARGIN = _TOLERANCE + 0.15
# Lanes may make a way this much longer than the shortest, which spares most of the lanes between places in view.
_DETOUR = 1.02
_SPREAD_KEPT = 0.7
_MOST_CANDIDATES = 200_000
_PAIRS_AT_ONCE = 2_000_000


class TooClutteredError(Exception):
    """The obstacles have more corners than the limit."""


class FreeSpace:
    """Where a robot of `radius` fits. The border of `free` must be blocked."""

    def __init__(self, free: NDArray[np.bool_], radius: float) -> None:
        # Below one cell, a line could slip between the samples that test it.
        self.radius = max(radius, 1)
        self.clearance: NDArray[np.float32] = ndimage.distance_transform_edt(free).astype(np.float32) - 0.5

    def clearance_at(self, points: Points) -> NDArray[np.float32]:
        """The distance from each point to the nearest obstacle."""
        found: NDArray[np.float32] = ndimage.map_coordinates(self.clearance, points.T[::-1], order=1, cval=-0.5)
        return found

    def nearest_fit(self, point: Points) -> Points | None:
        """The cell nearest to `point` in which the robot fits with a cell to spare."""
        rows, columns = np.nonzero(self.clearance >= self.radius + 1)
        if not len(rows):
            return None
        nearest = np.hypot(columns - point[0], rows - point[1]).argmin()
        return np.array([columns[nearest], rows[nearest]], dtype=np.float64)

    def spread(self, count: int) -> Points:
        """Up to `count` roomy points of the largest connected region, far from one another."""
        regions, found = ndimage.label(self.clearance >= self.radius + 1)
        if not found:
            return np.empty((0, 2))
        room = np.where(regions == np.bincount(regions[regions > 0]).argmax(), self.clearance, 0)
        tightest = _farthest_points(room > 0, count, 2 * self.radius)
        # Room is worth having only while it costs little spread: a corridor's one wide spot must not draw them all.
        for wanted in np.linspace(min(3 * self.radius, room.max()), self.radius + 1, 8)[:-1]:
            points, gap = _farthest_points(room >= wanted, count, 2 * self.radius)
            if len(points) == len(tightest[0]) and gap >= _SPREAD_KEPT * tightest[1]:
                return points
        return tightest[0]

    def lanes(self, places: Points) -> tuple[Points, set[tuple[int, int]]]:
        """Points, which begin with the `places`, and the pairs of them that the ways between the places use."""
        corners, before, after = self._corners(places)
        points, count = np.vstack([places, corners]), len(places)
        candidates = itertools.chain(
            _pairs_with_places(count, len(points)),
            ((a + count, b + count) for a, b in _tangent_pairs(corners, before, after)),
        )
        seen = [(a[clear], b[clear]) for a, b in candidates for clear in [self._clear(points[a], points[b])]]
        a, b = (np.concatenate(ends) for ends in zip(*seen, strict=True))
        graph = csr_matrix((np.hypot(*(points[a] - points[b]).T), (a, b)), shape=(len(points),) * 2)
        lengths, previous = dijkstra(graph, directed=False, indices=np.arange(count), return_predecessors=True)
        lanes = set()
        for source, here in _needed_ways(lengths[:, :count]):
            while here != source:
                step = int(previous[source, here])
                lanes.add((min(here, step), max(here, step)))
                here = step
        return points, lanes

    def _corners(self, places: Points) -> tuple[Points, Points, Points]:
        """The corners that jut into the regions of the `places`, with the steps from each to its two neighbours."""
        around = np.where(regions_around(self.clearance >= self.radius - 0.75, places), self.clearance, 0)
        rings = [np.empty((0, 2)), *outlines(around, self.radius + _MARGIN, _TOLERANCE)]
        corners = np.vstack(rings)
        before, after = (np.vstack([np.roll(ring, shift, axis=0) for ring in rings]) - corners for shift in (1, -1))
        jutting = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0] >= 0
        if jutting.sum() > MAX_MAP_CORNERS:
            raise TooClutteredError
        return corners[jutting], before[jutting], after[jutting]

    def _clear(self, starts: Points, ends: Points) -> NDArray[np.bool_]:
        """Whether the robot fits all along each line. Each advances by the room it has, so most end in a few steps."""
        lengths = np.hypot(*(ends - starts).T)
        headings = (ends - starts) / np.maximum(lengths, 1e-9)[:, None]
        clear = np.zeros(len(starts), dtype=np.bool_)
        going, gone = np.arange(len(starts)), np.zeros(len(starts))
        while len(going):
            room = self.clearance_at(starts[going] + headings[going] * gone[:, None]) - self.radius
            gone += np.maximum(room, 1)
            fits, arrived = room >= -1e-3, gone >= lengths[going]
            clear[going[fits & arrived]] = True
            going, gone = going[fits & ~arrived], gone[fits & ~arrived]
        return clear


def _farthest_points(allowed: NDArray[np.bool_], count: int, least_gap: float) -> tuple[Points, float]:
    """Up to `count` cells, each the farthest from those before it, and the least gap between two of them."""
    cells = np.argwhere(allowed)[:, ::-1]
    cells = cells[:: len(cells) // _MOST_CANDIDATES + 1].astype(np.float64)
    chosen = [cells[np.hypot(*(cells - cells.mean(axis=0)).T).argmax()]]
    apart = np.hypot(*(cells - chosen[0]).T)
    gap = 0.0
    while len(chosen) < count and apart.max() >= least_gap:
        gap = float(apart.max())
        chosen.append(cells[apart.argmax()])
        apart = np.minimum(apart, np.hypot(*(cells - chosen[-1]).T))
    return np.array(chosen), gap


def _pairs_with_places(places: int, points: int) -> Iterator[tuple[Indices, Indices]]:
    for rows in _blocks(places, points):
        a, b = np.nonzero(rows[:, None] < np.arange(points))
        yield rows[a], b


def _tangent_pairs(corners: Points, before: Points, after: Points) -> Iterator[tuple[Indices, Indices]]:
    """The pairs of corners whose line passes by both, rather than pointing into either's obstacle."""

    def passes(at: Indices, dx: NDArray[np.floating], dy: NDArray[np.floating]) -> NDArray[np.bool_]:
        sides = (dx * before[at, 1] - dy * before[at, 0]) * (dx * after[at, 1] - dy * after[at, 0])
        return np.asarray(sides >= -1e-6)

    for rows in _blocks(len(corners), len(corners)):
        dx, dy = (corners[rows[0] :, axis] - corners[rows, axis, None] for axis in (0, 1))
        i, j = np.nonzero(passes(rows[:, None], dx, dy))
        a, b = rows[i], j + rows[0]
        wanted = (a < b) & passes(b, dx[i, j], dy[i, j])
        yield a[wanted], b[wanted]


def _blocks(rows: int, columns: int) -> Iterator[Indices]:
    size = max(1, _PAIRS_AT_ONCE // max(columns, 1))
    return (np.arange(first, min(first + size, rows)) for first in range(0, rows, size))


def _needed_ways(shortest: NDArray[np.float64]) -> Iterator[tuple[int, int]]:
    """From the nearest pair of places up, each pair that the ways so far leave too long a detour: a greedy spanner."""
    so_far = np.where(np.eye(len(shortest), dtype=np.bool_), 0, np.inf)
    pairs = np.argwhere(np.triu(np.isfinite(shortest), 1))
    for a, b in pairs[np.argsort(shortest[tuple(pairs.T)], kind="stable")].tolist():
        if so_far[a, b] > _DETOUR * shortest[a, b]:
            yield a, b
            # Only the places that the new way brings nearer to one of its ends can gain from it.
            near_a = np.flatnonzero(so_far[a] + shortest[a, b] < so_far[b])
            near_b = np.flatnonzero(so_far[b] + shortest[a, b] < so_far[a])
            block = np.ix_(near_a, near_b)
            so_far[block] = np.minimum(so_far[block], so_far[a, near_a, None] + shortest[a, b] + so_far[b, near_b])
            so_far.T[block] = so_far[block]
