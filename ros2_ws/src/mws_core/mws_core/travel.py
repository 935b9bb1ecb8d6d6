"""Shortest ways over a site, each computed when first asked for.

Checking a scenario needs only `reaches`, so networkx and SciPy, each slower to import than a file is to read, wait.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mws_core.site import Site

if TYPE_CHECKING:
    import networkx as nx

# Up to here networkx finds every time of a site sooner than SciPy is imported.
_SMALL_SITE = 250


def _flood(start: str, neighbours: dict[str, list[str]]) -> set[str]:
    reached, edge = {start}, {start}
    while edge:
        edge = {other for name in edge for other in neighbours.get(name, ())} - reached
        reached |= edge
    return reached


class Travel:
    """The caches behind a Site's travel methods."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._index = {name: i for i, name in enumerate(site.locations)}
        self._rows: dict[str, NDArray[np.float64]] = {}
        self._named_rows: dict[str, dict[str, float]] = {}
        self._downstream: dict[str, set[str]] = {}
        self._upstream: dict[str, set[str]] = {}

    @cached_property
    def _lane_times(self) -> dict[tuple[str, str], float]:
        site = self._site
        times: dict[tuple[str, str], float] = {}
        for lane in site.lanes:
            a, b = site.locations[lane.source], site.locations[lane.target]
            time = math.hypot(a.x - b.x, a.y - b.y) / site.speed if lane.time is None else lane.time
            for way in [(lane.source, lane.target)] + ([] if lane.one_way else [(lane.target, lane.source)]):
                times[way] = min(time, times.get(way, time))
        return times

    @cached_property
    def graph(self) -> "nx.DiGraph[str]":
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(self._index)
        graph.add_edges_from((a, b, {"time": time}) for (a, b), time in self._lane_times.items())
        return graph

    @cached_property
    def _neighbours(self) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
        """Where lanes lead from each location, and from where they lead to it."""
        after, before = defaultdict(list), defaultdict(list)
        for a, b in self._lane_times:
            after[a].append(b)
            before[b].append(a)
        return after, before

    @cached_property
    def _sparse(self) -> Any:
        from scipy.sparse import csr_matrix

        ends = np.array([(self._index[a], self._index[b]) for a, b in self._lane_times], dtype=np.int32).reshape(-1, 2)
        return csr_matrix((list(self._lane_times.values()), (ends[:, 0], ends[:, 1])), shape=(len(self._index),) * 2)

    def reaches(self, source: str, target: str) -> bool:
        if source not in self._index or target not in self._index:
            return False
        if self._site.travel_times is not None:
            return True
        if target in self._upstream:
            return source in self._upstream[target]
        if source not in self._downstream:
            downstream, upstream = (_flood(source, neighbours) for neighbours in self._neighbours)
            # Locations that reach each other share both sets, so most sites are flooded once.
            for name in downstream & upstream:
                self._upstream[name], self._downstream[name] = upstream, downstream
        return target in self._downstream[source]

    def _row(self, source: str) -> NDArray[np.float64]:
        if source not in self._rows:
            self._rows[source] = np.asarray(self._search(source), dtype=np.float64)
        return self._rows[source]

    def _search(self, source: str) -> Any:
        position = self._index[source]
        if self._site.travel_times is not None:
            return self._site.travel_times[position]
        if len(self._index) <= _SMALL_SITE:
            import networkx as nx

            times = nx.single_source_dijkstra_path_length(self.graph, source, weight="time")
            return [times.get(name, math.inf) for name in self._index]
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self._sparse, indices=position)

    def time(self, source: str, target: str) -> float:
        return self._row(source).item(self._index[target]) if target in self._index else math.inf

    def times_from(self, source: str) -> dict[str, float]:
        if source not in self._named_rows:
            row = zip(self._index, self._row(source).tolist(), strict=True)
            self._named_rows[source] = {name: time for name, time in row if time < math.inf}
        return self._named_rows[source]

    def matrix(self, places: Sequence[str]) -> NDArray[np.float64]:
        columns = np.array([self._index[place] for place in places], dtype=np.intp)
        return np.array([self._row(place)[columns] for place in places], np.float64).reshape(len(places), len(places))

    def route(self, source: str, target: str) -> list[str]:
        import networkx as nx

        try:
            return list(nx.bidirectional_dijkstra(self.graph, source, target, weight="time")[1])
        except nx.NetworkXNoPath:
            return []
