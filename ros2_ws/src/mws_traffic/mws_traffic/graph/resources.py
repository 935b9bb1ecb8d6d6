"""What one robot at a time may use: points, cells, doors, lifts and mutex groups."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from mws_core import Lane, Location, Site
from mws_traffic.graph.geometry import near_pairs


class Resources:
    """The resources of a `site`. Two that lie nearer than `clearance` metres exclude each other.

    Points are given by their number in the site's order, and a path is a sequence of them.
    """

    def __init__(self, site: Site, clearance: float) -> None:
        self._site = site
        self._locations = list(site.locations.values())
        self._numbers: dict[Hashable, int] = {}
        self._of_point = [self._numbered([(n, n), *_groups_at(at)]) for n, at in enumerate(self._locations)]
        self._of_cell: dict[tuple[int, int], set[int]] = defaultdict(set)
        index = {name: n for n, name in enumerate(site.locations)}
        for lane in site.lanes:
            ends = _ends(index[lane.source], index[lane.target])
            self._of_cell[ends] |= self._numbered([ends, *self._groups_on(lane)])
        self._mutexes = sorted(
            {at.mutex for at in self._locations if at.mutex} | {lane.mutex for lane in site.lanes if lane.mutex}
        )
        self._exclusions = self._near_each_other(clearance) + sparse.identity(len(self._numbers), np.int32, "csr")

    def conflicts(self, paths: Sequence[Sequence[int]]) -> Any:
        """A sparse matrix over these `paths`: nonzero where two share a resource, or use two that are too near."""
        used = [list(self._used_by(path)) for path in paths]
        columns = np.fromiter(itertools.chain.from_iterable(used), np.int32)
        first = np.cumsum([0, *map(len, used)])
        uses = sparse.csr_matrix((np.ones(len(columns), np.int32), columns, first), (len(paths), len(self._numbers)))
        return sparse.csr_matrix(uses @ self._exclusions @ uses.T)

    def shared_mutex(self, paths: Iterable[Sequence[int]], others: Iterable[Sequence[int]]) -> str | None:
        """A mutex group that one of the `paths` and one of the `others` both use, or None."""
        if not self._mutexes:
            return None
        shared = set().union(*map(self._used_by, paths)) & set().union(*map(self._used_by, others))
        return next((name for name in self._mutexes if self._numbers["mutex", name] in shared), None)

    def _used_by(self, path: Sequence[int]) -> set[int]:
        points = (self._of_point[point] for point in path)
        cells = (self._of_cell[_ends(a, b)] for a, b in itertools.pairwise(path))
        return set().union(*points, *cells)

    def _numbered(self, keys: Iterable[Hashable]) -> set[int]:
        return {self._numbers.setdefault(key, len(self._numbers)) for key in keys}

    def _groups_on(self, lane: Lane) -> Iterator[Hashable]:
        yield from (("door", door) for door in lane.doors)
        if lane.mutex:
            yield "mutex", lane.mutex
        if lift := self._site.lift_of(lane):
            yield "lift", lift

    def _near_each_other(self, clearance: float) -> Any:
        """A sparse matrix over the resources. A lift ride lies on the levels of both its ends."""
        levels = {level: n for n, level in enumerate(self._site.levels)}
        spots = np.array([complex(at.x, at.y) for at in self._locations])
        pieces = np.array(
            [
                (self._numbers[a, b], a, b, levels[level])
                for a, b in [*((n, n) for n in range(len(spots))), *self._of_cell]
                for level in {self._locations[a].level, self._locations[b].level}
            ]
        )
        resource, start, end, level = pieces.T
        first, second = near_pairs(spots[start], spots[end], level, clearance)
        size = len(self._numbers)
        near = sparse.csr_matrix((np.ones(len(first), np.int32), (resource[first], resource[second])), (size, size))
        return near + near.T


def _ends(a: int, b: int) -> tuple[int, int]:
    """Both directions of a cell are one resource."""
    return min(a, b), max(a, b)


def _groups_at(location: Location) -> Iterator[Hashable]:
    if location.mutex:
        yield "mutex", location.mutex
    if location.lift:
        yield "lift", location.lift
