"""Shortest ways over a site, each computed when first asked for.

Times and routes come from Dijkstra's algorithm (1959), in networkx or SciPy. Reachability comes from a breadth-first
search in each direction: what a place both reaches and is reached by is its strongly connected component.

Checking a scenario needs only `reaches`. So networkx and SciPy, each slower to import than a file is to read, are
imported only when needed. Every cache has a budget, as a fleet runs for months and a site may have thousands of places.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import networkx as nx

K = TypeVar("K")
V = TypeVar("V")

_SMALL_SITE = 250
"""Up to so many locations, networkx finds every time of a site sooner than SciPy is imported."""
_QUERIED_TIMES = 500_000
"""The travel times kept for single queries, at 8 bytes each."""
_PLANNED_TIMES = 16_000_000
"""The travel times kept for `matrix`, which a planner asks for again with each change."""
_NAMES = 100_000
"""The names kept in each cache of dictionaries, lists or sets, at up to 100 bytes each."""


class _Cache(Generic[K, V]):
    """Holds values up to a total size, and starts afresh when it is full. Threads may share one."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._used = 0
        self._values: dict[K, V] = {}
        self.get = self._values.get

    def put(self, keys: Sequence[K], value: V, size: int) -> V:
        """Keep `value`, which takes `size` of the budget, under each of the `keys`, and return it."""
        if self._used + size > self._budget:
            self._values.clear()
            self._used = 0
        self._values.update(dict.fromkeys(keys, value))
        self._used += size
        return value


class _Component(NamedTuple):
    """Locations that all reach each other, with everything that they reach and that reaches them."""

    side: frozenset[str]
    downstream: set[str]
    upstream: set[str]


def _reached_from(start: str, neighbours: Mapping[str, list[str]]) -> set[str]:
    reached = {start}
    frontier = {start}
    while frontier:
        frontier = {other for name in frontier for other in neighbours.get(name, ())} - reached
        reached |= frontier
    return reached


class Travel:
    """The searches and caches behind the travel methods of a `Site`.

    Args:
        locations: The names of all locations.
        lane_times: By (source, target), the seconds of each lane in each direction that may be driven.
        table: Seconds from each location to each, in the order of `locations`. If given, it takes the place of lanes.
    """

    def __init__(
        self,
        locations: Sequence[str],
        lane_times: Mapping[tuple[str, str], float],
        table: Sequence[Sequence[float]] | None,
    ) -> None:
        self.lane_times = lane_times
        self._table = table
        self._index = {name: i for i, name in enumerate(locations)}
        self._queried_rows = _Cache[str, NDArray[np.float64]](_QUERIED_TIMES)
        self._planned_rows = _Cache[str, NDArray[np.float64]](_PLANNED_TIMES)
        self._named_rows = _Cache[str, dict[str, float]](_NAMES)
        self._routes = _Cache[tuple[str, str], list[str]](_NAMES)
        self._components = _Cache[str, _Component](max(_NAMES, 30 * len(locations)))

    @cached_property
    def graph(self) -> "nx.DiGraph[str]":
        """The lanes as a directed graph of location names. Each edge has a `time` in seconds."""
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(self._index)
        graph.add_edges_from((a, b, {"time": time}) for (a, b), time in self.lane_times.items())
        return graph

    @cached_property
    def _neighbours(self) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        """Where lanes lead from each location, and from where they lead to it."""
        after, before = defaultdict(list), defaultdict(list)
        for a, b in self.lane_times:
            after[a].append(b)
            before[b].append(a)
        return after, before

    @cached_property
    def _sparse(self) -> Any:
        from scipy.sparse import csr_matrix

        ends = np.array([(self._index[a], self._index[b]) for a, b in self.lane_times], dtype=np.int32).reshape(-1, 2)
        sources, targets = ends.T
        times = list(self.lane_times.values())
        size = len(self._index)
        return csr_matrix((times, (sources, targets)), shape=(size, size))

    def reaches(self, source: str, target: str) -> bool:
        """Whether a way leads from `source` to `target`; False if either is unknown."""
        if source not in self._index or target not in self._index:
            return False
        if known := self._components.get(target):
            return source in known.upstream
        return target in self._component(source).downstream

    def side(self, place: str) -> frozenset[str]:
        """The strongly connected component of `place`; empty if that is unknown."""
        return self._component(place).side if place in self._index else frozenset()

    def _component(self, place: str) -> _Component:
        if known := self._components.get(place):
            return known
        if self._table is None:
            after, before = self._neighbours
            downstream = _reached_from(place, after)
            upstream = _reached_from(place, before)
        else:
            downstream = upstream = set(self._index)
        side = frozenset(downstream & upstream)
        # All locations of a side share one entry, so most sites are searched once.
        component = _Component(side, downstream, upstream)
        return self._components.put(list(side), component, len(downstream) + len(upstream))

    def _row(self, source: str, keep_in: _Cache[str, NDArray[np.float64]]) -> NDArray[np.float64]:
        """The seconds from `source` to each location. A row that has to be searched for goes into `keep_in`."""
        row = self._planned_rows.get(source)
        if row is None:
            row = keep_in.get(source)
        if row is None:
            row = keep_in.put([source], np.asarray(self._search(source), dtype=np.float64), len(self._index))
        return row

    def _search(self, source: str) -> Any:
        position = self._index[source]
        if self._table is not None:
            return self._table[position]
        if len(self._index) <= _SMALL_SITE:
            import networkx as nx

            times = nx.single_source_dijkstra_path_length(self.graph, source, weight="time")
            return [times.get(name, math.inf) for name in self._index]
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self._sparse, indices=position)

    def time(self, source: str, target: str) -> float:
        """The seconds from `source` to `target`; infinite if there is no way, or `target` is unknown."""
        if target not in self._index:
            return math.inf
        return self._row(source, self._queried_rows).item(self._index[target])

    def times_from(self, source: str) -> dict[str, float]:
        """The seconds to each location that `source` reaches. The result is cached, so do not change it."""
        if known := self._named_rows.get(source):
            return known
        row = zip(self._index, self._row(source, self._queried_rows).tolist(), strict=True)
        times = {name: time for name, time in row if time < math.inf}
        return self._named_rows.put([source], times, len(times))

    def matrix(self, places: Sequence[str], out: NDArray[np.float64] | None = None) -> NDArray[np.float64]:
        """The seconds from each of `places` (a row) to each (a column); written into `out` if that is given."""
        columns = np.array([self._index[place] for place in places], dtype=np.intp)
        times = np.empty((len(places), len(places))) if out is None else out
        for i, place in enumerate(places):
            times[i] = self._row(place, self._planned_rows)[columns]
        return times

    def route(self, source: str, target: str) -> list[str]:
        """The locations on the quickest way along the lanes, both ends included; empty where there is no way."""
        route = self._routes.get((source, target))
        if route is None:
            route = self._search_route(source, target)
            self._routes.put([(source, target)], route, len(route) + 2)
        return list(route)

    def _search_route(self, source: str, target: str) -> list[str]:
        import networkx as nx

        try:
            return list(nx.bidirectional_dijkstra(self.graph, source, target, weight="time")[1])
        except nx.NetworkXNoPath:
            return []
