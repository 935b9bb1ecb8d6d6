"""A site as traffic control sees it: hops, and which of them exclude each other.

A hop is what a robot is granted at once: one cell or, through a door or a lift, all cells up to the next point where
it may wait. Standing at point n is hop number n. A hop conflicts with all that standing at its ends conflicts with.

A hop through a lift is searched as a whole, so that no route plans a wait in the cabin. But it is driven as **legs**,
each a hop of its own: the way in, the ride and the way out. So the floors at both ends are free during the ride.
"""

import heapq
import itertools
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from mws_core.model.cells import Cells
from mws_core.model.mobility import UNLIMITED, Mobility
from mws_core.model.own_site import site_with
from mws_core.model.rides import ride_ends
from mws_core.model.waiting_points import waiting_points
from mws_traffic.graph.own_hops import Cell as Cell
from mws_traffic.graph.own_hops import Mask as Mask
from mws_traffic.graph.own_hops import OwnHops
from mws_traffic.graph.resources import Resources

_SHORTEST = 1e-3
"""Seconds. If hops could take no time, a ring of robots could rotate in the timetable, which none can begin."""


class Graph(NamedTuple):
    """The hops as arrays, for the compiled kernels.

    `source`, `target` and `duration` (seconds) are by hop, and `may_wait` is by point. The hops that leave point n are
    `leaving[first_leaving[n] : first_leaving[n + 1]]`. Those that conflict with a hop are listed in the same way, and
    so are its `legs`.
    """

    source: NDArray[np.int32]
    target: NDArray[np.int32]
    duration: NDArray[np.float64]
    first_leaving: NDArray[np.int32]
    leaving: NDArray[np.int32]
    first_conflict: NDArray[np.int32]
    conflicts: NDArray[np.int32]
    may_wait: Mask
    first_leg: NDArray[np.int32]
    legs: NDArray[np.int32]


class Roadmap:
    """The hops of a site that has been cut into `cells`, for robots of these `mobilities`.

    Points are numbered in the site's order: `names` and `index` translate. A hop keeps its number for as long as the
    roadmap lives, though `open_hops` may add more.
    """

    def __init__(self, cells: Cells, mobilities: Iterable[Mobility] = ()) -> None:
        site = cells.site
        self.cells = cells
        self.names = list(site.locations)
        self.index = {name: n for n, name in enumerate(self.names)}
        self.may_wait = waiting_points(site)
        self._resources = Resources(site, cells.clearance)
        self.cell_times: dict[Mobility, dict[Cell, float]] = {}
        """By each known mobility, the seconds of each cell that its robots take."""
        self._own_hops: dict[Mobility, OwnHops] = {}
        for mobility in (UNLIMITED, *mobilities):
            self.allow_for(mobility)
        self._onward: list[dict[int, float]] = [{} for _ in self.names]
        for (source, target), time in self.cell_times[UNLIMITED].items():
            self._onward[source][target] = time
        self._rides = {(self.index[a], self.index[b]) for a, b in ride_ends(site)}
        self.paths: list[tuple[int, ...]] = []
        """By hop, the points that it passes."""
        self.hop_of: dict[tuple[int, ...], int] = {}
        self.legs: list[tuple[int, ...]] = []
        """By hop, the hops as which it is driven. That is only itself, unless it leads through a lift."""
        stays = [(point,) for point in range(len(self.names))]
        steps = [(source, target) for source, onward in enumerate(self._onward) for target in onward]
        self._add([*stays, *steps, *self._all_passages(())])

    def allow_for(self, mobility: Mobility) -> None:
        """Make a `mobility` known. Call `open_hops` next, as its robots may need passages of their own."""
        if mobility in self.cell_times:
            return
        own = site_with(mobility, self.cells.site)
        ways = {(lane.source, lane.target) for lane in own.lanes}
        ways |= {(lane.target, lane.source) for lane in own.lanes if not lane.one_way}
        times = self.cell_times[mobility] = {}
        for target, sources in self.cells.leading_to.items():
            for source in sources:
                if source != target and (source, target) in ways:
                    [time] = own.leg_times([source, target])
                    times[self.index[source], self.index[target]] = max(time, _SHORTEST)

    def own_hops(self, mobility: Mobility) -> OwnHops:
        """The hops as the robots of a known `mobility` find them."""
        own = self._own_hops.get(mobility)
        if own is None:
            own = OwnHops(self.paths, len(self.names), self.cell_times[mobility], self.cell_times[UNLIMITED])
            self._own_hops[mobility] = own
        return own

    def times_to(self, point: int) -> NDArray[np.float64]:
        """The seconds to `point` from each point, with every lane open and free, for a robot with no limits."""
        return self.own_hops(UNLIMITED).times_to(point)

    def open_hops(self, barred: Collection[Cell]) -> Mask:
        """By hop, whether it avoids the `barred` cells. New hops are added where a passage has a way round them."""
        self._add(self._all_passages(barred))
        if not barred:
            return np.ones(len(self.paths), np.bool_)
        return np.array([not any(cell in barred for cell in itertools.pairwise(path)) for path in self.paths])

    def conflict_mask(self, hops: Iterable[int]) -> Mask:
        """By hop, whether it conflicts with any of these `hops`. Its first entries are thus by point."""
        graph = self.graph
        mask = np.zeros(len(self.paths), np.bool_)
        for hop in hops:
            mask[graph.conflicts[graph.first_conflict[hop] : graph.first_conflict[hop + 1]]] = True
        return mask

    def shared_mutex(self, hops: Iterable[int], others: Iterable[int]) -> str | None:
        """The name of a mutex group in which some of the `hops` and some of the `others` lie, or None."""
        return self._resources.shared_mutex((self.paths[hop] for hop in hops), (self.paths[hop] for hop in others))

    def reached_from(self, point: int, usable: Mask) -> Mask:
        """By point, whether the `usable` hops lead there from `point`."""
        reached = np.zeros(len(self.names), np.bool_)
        reached[csgraph.breadth_first_order(self._links(usable), point, return_predecessors=False)] = True
        return reached

    def times_from(self, point: int, usable: Mask) -> NDArray[np.float64]:
        """By point, about the seconds to it from `point` over the `usable` hops; infinite where they lead no way."""
        graph = self.graph
        ends = graph.source[usable], graph.target[usable]
        times = sparse.csr_matrix((graph.duration[usable], ends), (len(self.names),) * 2)
        return np.asarray(csgraph.dijkstra(times, indices=point))

    def sides(self, usable: Mask) -> NDArray[np.int32]:
        """By point, the number of its side: its strongly connected component over the `usable` hops."""
        return np.asarray(csgraph.connected_components(self._links(usable), connection="strong")[1])

    def lay_bys(self) -> Mask:
        """By point, whether a robot is likely to be out of the way there: a dead end, or a point marked for that."""
        lay_bys = self.graph.may_wait.copy()
        for point, (name, at) in enumerate(self.cells.site.locations.items()):
            neighbours = {*self._onward[point], *(self.index[other] for other in self.cells.leading_to[name])}
            lay_bys[point] &= at.holding_point or at.parking_spot or len(neighbours) == 1
        return lay_bys

    def _links(self, usable: Mask) -> Any:
        graph = self.graph
        ends = graph.source[usable], graph.target[usable]
        return sparse.csr_matrix((np.ones(len(ends[0])), ends), (len(self.names),) * 2)

    def _all_passages(self, barred: Collection[Cell]) -> Iterator[tuple[int, ...]]:
        """The passages round the `barred` cells and, for each mobility, also round those that it does not take."""
        cells = self.cell_times[UNLIMITED].keys()
        for not_taken in dict.fromkeys(frozenset(cells - own.keys()) for own in self.cell_times.values()):
            yield from self._passages(not_taken.union(barred))

    def _passages(self, barred: Collection[Cell]) -> Iterator[tuple[int, ...]]:
        """The paths of several cells on which a robot may wait nowhere but at the ends.

        Between two points, that is the quickest by each lift, and the quickest by none.
        """
        locations = list(self.cells.site.locations.values())
        for source, onward in enumerate(self._onward):
            if all(self.may_wait[target] for target in onward):
                continue
            frontier: list[tuple[float, tuple[int, ...]]] = [(0, (source,))]
            seen = set()
            while frontier:
                time, path = heapq.heappop(frontier)
                end = path[-1]
                cabin = next((a for a, b in itertools.pairwise(path) if (a, b) in self._rides), None)
                if (end, cabin) in seen:
                    continue
                seen.add((end, cabin))
                if len(path) > 2 and (self.may_wait[end] or not locations[end].waypoint):
                    yield path
                if end == source or not self.may_wait[end]:
                    for target, step in self._onward[end].items():
                        if (end, target) not in barred and target not in path:
                            heapq.heappush(frontier, (time + step, (*path, target)))

    def _add(self, paths: Iterable[tuple[int, ...]]) -> None:
        whole = [path for path in paths if path not in self.hop_of]
        legs = [leg for path in whole for leg in self._legs_of(path) if leg not in self.hop_of]
        new = list(dict.fromkeys([*whole, *legs]))
        if not new:
            return
        self.hop_of.update(zip(new, itertools.count(len(self.paths))))
        self.paths += new
        self.legs += [tuple(self.hop_of[leg] for leg in self._legs_of(path)) for path in new]
        self.targets = [path[-1] for path in self.paths]
        self._own_hops.clear()
        self.durations = self.own_hops(UNLIMITED).durations
        self.without_rides: Mask = np.array([self._rides.isdisjoint(itertools.pairwise(path)) for path in self.paths])
        """By hop, whether it takes no lift."""
        self.graph = graph = self._as_arrays()
        bounds = graph.first_conflict.tolist()
        self.conflicts = lru_cache(20_000)(
            lambda hop: frozenset(graph.conflicts[bounds[hop] : bounds[hop + 1]].tolist())
        )
        """Gives for a hop the set of those that conflict with it, itself included."""

    def _legs_of(self, path: tuple[int, ...]) -> list[tuple[int, ...]]:
        """The pieces of a path that is cut before and after each ride."""
        cuts = {0, len(path) - 1}
        for position, cell in enumerate(itertools.pairwise(path)):
            if cell in self._rides:
                cuts |= {position, position + 1}
        return [path[first : last + 1] for first, last in itertools.pairwise(sorted(cuts))] or [path]

    def _as_arrays(self) -> Graph:
        points = len(self.names)
        source = np.array([path[0] for path in self.paths], np.int32)
        target = np.array(self.targets, np.int32)
        leaving = points + np.argsort(source[points:], kind="stable")
        conflicts = self._resources.conflicts(self.paths)
        return Graph(
            source=source,
            target=target,
            duration=self.own_hops(UNLIMITED).duration,
            first_leaving=np.searchsorted(source[leaving], np.arange(points + 1)).astype(np.int32),
            leaving=leaving.astype(np.int32),
            first_conflict=conflicts.indptr.astype(np.int32),
            conflicts=conflicts.indices.astype(np.int32),
            may_wait=np.array(self.may_wait),
            first_leg=np.cumsum([0, *map(len, self.legs)], dtype=np.int32),
            legs=np.fromiter(itertools.chain.from_iterable(self.legs), np.int32),
        )
