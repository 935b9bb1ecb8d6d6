"""A site whose lanes take other times than stated, though robots still choose their routes by the stated ones."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from mws_core.model.site import Site
from mws_core.model.travel import Travel

_ROUTED = 100
"""Up to so many locations, each time is summed along the very route that a robot takes.

A larger site uses one shortest-path tree for each source. That is quicker, but of two equal routes may take the other.
"""


def retimed(site: Site, times: Mapping[tuple[str, str], float]) -> Site:
    """A copy of `site` in which some lanes take other `times`: seconds, by (source, target).

    The times are no field of the site, so `model_copy` and `without_lanes` drop them. Retime last.
    """
    if not times:
        return site
    copy = site.model_copy()
    vars(copy)["_travel"] = _RetimedTravel(site, times)
    return copy


def retimed_like(site: Site, model: Site) -> Site:
    """`site`, with each of its lanes slowed or quickened by the factor by which `model` has been retimed there."""
    travel = model._travel
    if not isinstance(travel, _RetimedTravel):
        return site
    factors = travel.factors()
    own = site._travel.lane_times
    return retimed(site, {lane: own[lane] * factors[lane] for lane in own.keys() & factors.keys()})


class _RetimedTravel(Travel):
    """Finds routes by the stated times, and then adds up the new times along them."""

    def __init__(self, site: Site, times: Mapping[tuple[str, str], float]) -> None:
        self._stated = site._travel
        self._times = times
        lane_times = {lane: times.get(lane, stated) for lane, stated in self._stated.lane_times.items()}
        super().__init__(list(site.locations), lane_times, site.travel_times)

    def factors(self) -> dict[tuple[str, str], float]:
        """By lane that has a new time: that time over the stated one."""
        stated = self._stated.lane_times
        return {lane: time / stated[lane] for lane, time in self._times.items() if stated.get(lane)}

    def route(self, source: str, target: str) -> list[str]:
        return self._stated.route(source, target)

    def _search(self, source: str) -> Any:
        if self._table is not None:
            row = zip(self._index, self._table[self._index[source]], strict=True)
            return [self._times.get((source, target), stated) for target, stated in row]
        if len(self._index) <= _ROUTED:
            return [self._time_along(self.route(source, target)) for target in self._index]
        return self._times_down_the_tree(source)

    def _time_along(self, route: list[str]) -> float:
        return sum(map(self.lane_times.__getitem__, itertools.pairwise(route))) if route else math.inf

    def _times_down_the_tree(self, source: str) -> list[float]:
        """The new seconds from `source` to each location, along the shortest-path tree of the stated times."""
        from scipy.sparse.csgraph import dijkstra

        names = list(self._index)
        _, found = dijkstra(self._stated._sparse, indices=self._index[source], return_predecessors=True)
        parents = found.tolist()
        times = {self._index[source]: 0.0}
        for target in range(len(names)):
            # Climb to the nearest ancestor whose time is known, then fill in the times on the way back down.
            unknown = []
            while target not in times and parents[target] >= 0:
                unknown.append(target)
                target = parents[target]
            for place in reversed(unknown):
                parent = parents[place]
                times[place] = times[parent] + self.lane_times[names[parent], names[place]]
        return [times.get(place, math.inf) for place in range(len(names))]
