"""Where a robot may stand on standby. Such a place is a **post**."""

import math
from collections.abc import Collection
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from mws_core import Scenario, Site
from mws_core.model.rides import is_ride, ride_ends
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.rules.destinations import docks

MOST_POSTS = 120
"""A larger site offers the places that orders call to, and a sample of the rest."""
_LONGEST_DETOUR = 2
"""A robot is in nobody's way if going round it takes at most so many times as long as going through its place."""


class Posts:
    """The posts of a `scenario`, whose open lanes are those of `site`.

    A post is never a waypoint, a dock, a lift, a `passthrough` point or in a `mutex` group. Under traffic control it is
    also a clearance away from all other lanes, and is a dead end or has a short way round it.
    """

    def __init__(self, scenario: Scenario, site: Site) -> None:
        self.site = site
        self._clearance = scenario.traffic.clearance if scenario.traffic else None
        named = scenario.dispatch.standby_at
        usual = set(site.places) - set(docks(scenario))
        self._wanted = usual if named is None else set(named) - site.chargers.keys()
        self._is_named = named is not None
        self._verdicts: dict[str, bool] = {}
        self._unaided = site.without_lanes(_worked_by_people(site, scenario.traffic))

    def allows(self, place: str, called: Collection[str]) -> bool:
        """Whether a robot may stand at `place`, where orders are expected to call to the places `called`.

        Under traffic control, a place on the open floor is used only if it is called to, or meant for waiting.
        """
        if place not in self._wanted:
            return False
        if self._clearance is not None and not (self._is_named or place in called or self._is_for_waiting(place)):
            return False
        if place not in self._verdicts:
            self._verdicts[place] = self._is_out_of_the_way(place)
        return self._verdicts[place]

    def needs_a_person(self, origin: str, post: str) -> bool:
        """Whether a person must work a door or a lift between `origin` and `post`. Nobody is asked to, for standby."""
        return self._unaided is not self.site and not self._unaided.reaches(origin, post)

    def around(self, called: Collection[str]) -> list[str]:
        """The posts to choose from, where orders are expected to call to the places `called`."""
        others = [place for place in self.site.locations if place in self._wanted and place not in called]
        stride = math.ceil(len(others) / max(1, MOST_POSTS - len(called)))
        return [place for place in (*called, *others[:: max(1, stride)]) if self.allows(place, called)]

    def _is_for_waiting(self, place: str) -> bool:
        location = self.site.locations[place]
        is_dead_end = len(set(nx.all_neighbors(self.site.graph, place))) == 1
        return is_dead_end or location.parking_spot or location.holding_point

    def _is_out_of_the_way(self, place: str) -> bool:
        location = self.site.locations[place]
        if location.lift or location.passthrough or location.mutex or place in self._cabins:
            return False
        if self._clearance is None:
            return True
        return self._distance_to_other_lanes(place) >= self._clearance and self._has_way_round(place)

    def _has_way_round(self, place: str) -> bool:
        graph = self.site.graph
        without = nx.restricted_view(graph, [place], [])
        for source in graph.predecessors(place):
            onward = [target for target in graph.successors(place) if target != source]
            if not onward:
                continue
            through = {target: sum(self.site.leg_times([source, place, target])) for target in onward}
            longest = _LONGEST_DETOUR * max(through.values())
            around = nx.single_source_dijkstra_path_length(without, source, cutoff=longest, weight="time")
            if any(around.get(target, math.inf) > _LONGEST_DETOUR * time for target, time in through.items()):
                return False
        return True

    def _distance_to_other_lanes(self, place: str) -> float:
        """In metres. Of a lane that ends at `place`, the far end counts."""
        location = self.site.locations[place]
        point = complex(location.x, location.y)
        sources, targets = self._lane_ends[location.level]
        others = (sources != point) | (targets != point)
        sources, targets = sources[others], targets[others]
        sources = np.where(sources == point, targets, sources)
        spans = np.where(targets == point, 0, targets - sources)
        # The real part of the quotient is the projection onto a lane, as a share of its length.
        along = np.divide(point - sources, spans, out=np.zeros_like(spans), where=spans != 0).real.clip(0, 1)
        return float(np.abs(point - sources - along * spans).min(initial=math.inf))

    @cached_property
    def _cabins(self) -> set[str]:
        return {cabin for cabin, _ in ride_ends(self.site)}

    @cached_property
    def _lane_ends(self) -> dict[str, NDArray[np.complex128]]:
        """By level, a row of its lanes' sources and a row of their targets, each point as x + iy."""
        ends: dict[str, list[tuple[complex, complex]]] = {level: [] for level in self.site.levels}
        for lane in self.site.lanes:
            source = self.site.locations[lane.source]
            target = self.site.locations[lane.target]
            if source.level == target.level:
                ends[source.level].append((complex(source.x, source.y), complex(target.x, target.y)))
        return {level: np.array(pairs, np.complex128).reshape(-1, 2).T for level, pairs in ends.items()}


def _worked_by_people(site: Site, traffic: TrafficSettings | None) -> list[tuple[str, str]]:
    """The ends of each lane with a door or a lift that a person works."""
    if traffic is None:
        return []
    found = []
    for lane in site.lanes:
        drivers = [traffic.driver_of_door(door) for door in lane.doors]
        if is_ride(site, lane):
            drivers.append(traffic.driver_of_lift(site.lift_of(lane)))
        if any(driver.type == "person" for driver in drivers):
            found.append((lane.source, lane.target))
    return found
