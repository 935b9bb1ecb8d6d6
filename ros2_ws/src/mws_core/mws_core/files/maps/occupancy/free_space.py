"""Short ways for a round robot through a grid's free cells. Lengths are in cells, and points are (column, row).

A shortest way bends only at convex corners of the obstacles grown by the robot's radius. So the search runs on the
**visibility graph** of those corners (Lozano-Pérez and Wesley, 1979), whose cost follows the clutter of a map, where a
grid search would follow its area:

1. A distance transform gives each cell's **clearance**, its distance to the nearest obstacle.
2. The contour of the clearance, a little beyond the radius, outlines the grown obstacles.
3. Two corners are joined if their line is tangent to both, and the robot fits along it. Places need no tangent.
4. Dijkstra's algorithm gives the shortest way between each two places.
5. A **greedy spanner** (Althöfer et al., 1993) keeps only as many of those ways as are needed.

Invariant: the robot fits all along each lane, to within the one cell that may lie between two test points. Between any
two places, the lanes give a way at most `_DETOUR` times as long as the visibility graph's shortest.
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

# How far an obstacle's polygon may stray from its contour.
_TOLERANCE = 0.5
# Corners lie this far beyond the radius, so that the chord between two of them still clears the obstacle.
_MARGIN = _TOLERANCE + 0.15
# Lanes may make a way this much longer than the shortest, which spares most of the lanes between places in view.
_DETOUR = 1.02
# Points with more clearance are preferred while the least gap between them is this share of the widest found.
_SPREAD_KEPT = 0.7
_MOST_CANDIDATES = 200_000
_PAIRS_AT_ONCE = 2_000_000


class TooClutteredError(Exception):
    """The obstacles have more corners than the limit."""


class FreeSpace:
    """Where on a grid a round robot fits.

    Args:
        free: Whether each cell is free, by row and column. Its border must be blocked.
        radius: The robot's, in cells. Less than 1 counts as 1.
    """

    def __init__(self, free: NDArray[np.bool_], radius: float) -> None:
        # Below one cell, a line could slip between the samples that test it.
        self.radius = max(radius, 1)
        self.clearance: NDArray[np.float32] = ndimage.distance_transform_edt(free).astype(np.float32) - 0.5

    def clearance_at(self, points: Points) -> NDArray[np.float32]:
        """The distance from each of the `points` to the nearest obstacle; negative inside one, or off the grid."""
        found: NDArray[np.float32] = ndimage.map_coordinates(self.clearance, points.T[::-1], order=1, cval=-0.5)
        return found

    def nearest_fit(self, point: Points) -> Points | None:
        """The cell nearest to `point` in which the robot fits with a cell to spare; None if there is none."""
        rows, columns = np.nonzero(self.clearance >= self.radius + 1)
        if not len(rows):
            return None
        nearest = np.hypot(columns - point[0], rows - point[1]).argmin()
        return np.array([columns[nearest], rows[nearest]], dtype=np.float64)

    def spread(self, count: int, preferred: NDArray[np.bool_] | None = None) -> Points:
        """Up to `count` points of the largest connected region, far from one another and from the obstacles.

        They are all among the `preferred` cells, if the robot fits into those anywhere.
        """
        regions, found = ndimage.label(self.clearance >= self.radius + 1)
        if not found:
            return np.empty((0, 2))
        if preferred is not None:
            roomy = ndimage.minimum_filter(preferred, 2 * int(self.radius) + 1) & (regions > 0)
            if roomy.any():
                regions[~roomy] = 0
        largest = np.bincount(regions[regions > 0]).argmax()
        clearance = np.where(regions == largest, self.clearance, 0)
        farthest, widest_gap = _farthest_points(clearance > 0, count, 2 * self.radius)
        # Ask for less and less clearance until the points spread, or they would all crowd into a corridor's wide spot.
        most_wanted = min(3 * self.radius, clearance.max())
        for wanted in np.linspace(most_wanted, self.radius + 1, 8)[:-1]:
            points, gap = _farthest_points(clearance >= wanted, count, 2 * self.radius)
            if len(points) == len(farthest) and gap >= _SPREAD_KEPT * widest_gap:
                return points
        return farthest

    def lanes(self, places: Points) -> tuple[Points, set[tuple[int, int]]]:
        """Join the `places` by straight lanes. Raises TooClutteredError.

        Returns the points, which are the places and then the corners, and the lanes as pairs of indices into them.
        """
        points, graph = self._visibility_graph(places)
        count = len(places)
        lengths, previous = dijkstra(graph, directed=False, indices=np.arange(count), return_predecessors=True)
        lanes = set()
        for source, here in _needed_ways(lengths[:, :count]):
            while here != source:
                step = int(previous[source, here])
                lanes.add((min(here, step), max(here, step)))
                here = step
        return points, lanes

    def _visibility_graph(self, places: Points) -> tuple[Points, csr_matrix]:
        """The `places` and then the corners, and the length of each clear line between two of them."""
        corners, before, after = self._corners(places)
        points = np.vstack([places, corners])
        count = len(places)
        candidates = itertools.chain(
            _pairs_with_places(count, len(points)),
            ((a + count, b + count) for a, b in _tangent_pairs(corners, before, after)),
        )
        starts = []
        ends = []
        for a, b in candidates:
            clear = self._clear(points[a], points[b])
            starts.append(a[clear])
            ends.append(b[clear])
        a = np.concatenate(starts)
        b = np.concatenate(ends)
        lengths = _lengths(points[a] - points[b])
        return points, csr_matrix((lengths, (a, b)), shape=(len(points), len(points)))

    def _corners(self, places: Points) -> tuple[Points, Points, Points]:
        """The corners that jut into the regions of the `places`, with the steps from each to its two neighbours."""
        around = np.where(regions_around(self.clearance >= self.radius - 0.75, places), self.clearance, 0)
        rings = [np.empty((0, 2)), *outlines(around, self.radius + _MARGIN, _TOLERANCE)]
        corners = np.vstack(rings)
        before = np.vstack([np.roll(ring, 1, axis=0) for ring in rings]) - corners
        after = np.vstack([np.roll(ring, -1, axis=0) for ring in rings]) - corners
        jutting = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0] >= 0
        if jutting.sum() > MAX_MAP_CORNERS:
            raise TooClutteredError
        return corners[jutting], before[jutting], after[jutting]

    def _clear(self, starts: Points, ends: Points) -> NDArray[np.bool_]:
        """Whether the robot fits all along each line.

        As in sphere tracing, a test point advances by the clearance that it has to spare, so most need few steps.
        """
        lengths = _lengths(ends - starts)
        headings = (ends - starts) / np.maximum(lengths, 1e-9)[:, None]
        clear = np.zeros(len(starts), dtype=np.bool_)
        undecided = np.arange(len(starts))
        gone = np.zeros(len(starts))
        while len(undecided):
            spare = self.clearance_at(starts[undecided] + headings[undecided] * gone[:, None]) - self.radius
            gone += np.maximum(spare, 1)
            fits = spare >= -1e-3
            arrived = gone >= lengths[undecided]
            clear[undecided[fits & arrived]] = True
            goes_on = fits & ~arrived
            undecided = undecided[goes_on]
            gone = gone[goes_on]
        return clear


def _lengths(vectors: Points) -> NDArray[np.float64]:
    return np.asarray(np.hypot(vectors[:, 0], vectors[:, 1]))


def _farthest_points(allowed: NDArray[np.bool_], count: int, least_gap: float) -> tuple[Points, float]:
    """Farthest-point sampling: up to `count` cells, each the farthest from those before it, and their least gap."""
    cells = np.argwhere(allowed)[:, ::-1]
    cells = cells[:: len(cells) // _MOST_CANDIDATES + 1].astype(np.float64)
    chosen = [cells[_lengths(cells - cells.mean(axis=0)).argmax()]]
    apart = _lengths(cells - chosen[0])
    gap = 0.0
    while len(chosen) < count and apart.max() >= least_gap:
        gap = float(apart.max())
        chosen.append(cells[apart.argmax()])
        apart = np.minimum(apart, _lengths(cells - chosen[-1]))
    return np.array(chosen), gap


def _pairs_with_places(places: int, points: int) -> Iterator[tuple[Indices, Indices]]:
    for rows in _blocks(places, points):
        a, b = np.nonzero(rows[:, None] < np.arange(points))
        yield rows[a], b


def _tangent_pairs(corners: Points, before: Points, after: Points) -> Iterator[tuple[Indices, Indices]]:
    """The pairs of corners whose line passes by both, rather than pointing into either's obstacle."""

    def passes(at: Indices, dx: NDArray[np.floating], dy: NDArray[np.floating]) -> NDArray[np.bool_]:
        # A line is tangent if the corner's two neighbours are both to its left, or both to its right.
        cross_before = dx * before[at, 1] - dy * before[at, 0]
        cross_after = dx * after[at, 1] - dy * after[at, 0]
        return np.asarray(cross_before * cross_after >= -1e-6)

    for rows in _blocks(len(corners), len(corners)):
        dx = corners[rows[0] :, 0] - corners[rows, 0, None]
        dy = corners[rows[0] :, 1] - corners[rows, 1, None]
        i, j = np.nonzero(passes(rows[:, None], dx, dy))
        a = rows[i]
        b = j + rows[0]
        wanted = (a < b) & passes(b, dx[i, j], dy[i, j])
        yield a[wanted], b[wanted]


def _blocks(rows: int, columns: int) -> Iterator[Indices]:
    """The indices of the rows of a table of pairs, in blocks that are small enough for memory."""
    size = max(1, _PAIRS_AT_ONCE // max(columns, 1))
    return (np.arange(first, min(first + size, rows)) for first in range(0, rows, size))


def _needed_ways(shortest: NDArray[np.float64]) -> Iterator[tuple[int, int]]:
    """The pairs of places that need a way of their own, given the `shortest` length between each two.

    From the nearest pair up, a pair needs one if the ways chosen so far leave it too long a detour.
    """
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
