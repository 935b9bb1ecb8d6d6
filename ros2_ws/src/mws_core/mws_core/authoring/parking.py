"""Choosing places at which robots can wait without standing in each other's way.

The method is the project's own, and greedy. Each candidate gets its `Drawbacks`, which compare lexicographically: one
graver drawback outweighs all the lesser ones. The best is taken, the rest are judged again, and so on. Two textbook
tests do the work. `v` is on a quickest way from `a` to `b` if `time(a, v) + time(v, b) = time(a, b)`, and it cuts the
site if it is an articulation point of the lanes.

Invariant: after each choice, a candidate counts as on a way if it lies between a place and a chosen parking, or a
chosen parking lies between a place and it. Choices are never taken back, so the set need not be the best possible.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from mws_core.model.site import Site

_CLEARANCE = 0.6
"""The metres between two robots' centres that a parked robot should leave."""
_MOST_COMPARED = 200
"""On a large site, only this many places are sampled, and this many candidates (or one for each robot) compared."""


class Drawbacks(NamedTuple):
    """What speaks against parking at a location, from the gravest down, so that the least tuple is the best parking.

    Attributes:
        is_forbidden: It is in a lift, or is marked for passing through only.
        cuts_the_site: It is on a way, and without it the lanes fall into separate parts.
        is_on_a_way: It lies on a quickest way between two places, or it and a chosen parking block one another.
        is_not_marked: The site does not call it a `parking_spot`.
        is_beside_a_lane: A lane between two other locations passes within the clearance.
        is_no_dead_end: It has other than exactly one neighbour.
        is_no_charger: It has no charger, and neither "charger" nor "dock" in its name.
        is_a_destination: It is a place, where no other robot could deliver while one is parked.
    """

    is_forbidden: bool
    cuts_the_site: bool
    is_on_a_way: bool
    is_not_marked: bool
    is_beside_a_lane: bool
    is_no_dead_end: bool
    is_no_charger: bool
    is_a_destination: bool


def choose_parkings(site: Site, side: Collection[str], count: int, only_places: bool = False) -> dict[str, Drawbacks]:
    """The best locations to park at, in the order chosen, each with what still speaks against it.

    Args:
        site: The site.
        side: The locations to choose among, which must all reach each other: see `Site.side`.
        count: How many parkings are wanted. There are fewer if the side has too few candidates.
        only_places: Whether waypoints are ruled out.
    """
    lanes = nx.Graph(site.graph.subgraph(side))
    places = [name for name in site.places if name in side]
    dead_ends = {name for name in lanes if lanes.degree[name] == 1}
    marked = {name for name in side if site.locations[name].parking_spot}
    candidates = [
        name
        for name, at in site.locations.items()
        if name in side and (not at.waypoint or name in marked or name in dead_ends)
    ]
    if only_places:
        candidates = list(places)
    elif len(candidates) < count:
        candidates = [name for name in site.locations if name in side]
    candidates.sort(key=lambda name: (name not in marked, name not in dead_ends))
    candidates = candidates[: max(_MOST_COMPARED, count)]
    stride = math.ceil(len(places) / _MOST_COMPARED) or 1
    ends = places[::stride]
    ways = _Ways(site, [*candidates, *ends])
    cuts = set(nx.articulation_points(lanes))
    beside = _beside_lanes(site, candidates)
    ranked = {}
    for name in candidates:
        at = site.locations[name]
        is_on_a_way = name not in dead_ends and ways.pass_through(name, ends, ends)
        ranked[name] = Drawbacks(
            is_forbidden=bool(at.lift or at.passthrough),
            cuts_the_site=is_on_a_way and name in cuts,
            is_on_a_way=is_on_a_way,
            is_not_marked=name not in marked,
            is_beside_a_lane=name in beside,
            is_no_dead_end=name not in dead_ends,
            is_no_charger=not (at.charger or "charger" in name.lower() or "dock" in name.lower()),
            is_a_destination=not at.waypoint,
        )
    chosen: dict[str, Drawbacks] = {}
    while ranked and len(chosen) < count:
        name = min(ranked, key=ranked.__getitem__)
        chosen[name] = ranked.pop(name)
        if len(chosen) == count:
            break
        # Robots drive between the places and their parkings too, so one parking must not lie on the way to another.
        for other in ranked:
            if ways.pass_through(name, ends, [other]) or ways.pass_through(other, ends, [name]):
                ranked[other] = ranked[other]._replace(is_on_a_way=True)
    return chosen


class _Ways:
    """The quickest ways between some locations."""

    def __init__(self, site: Site, names: Sequence[str]) -> None:
        self._index = {name: i for i, name in enumerate(dict.fromkeys(names))}
        self._times = site.matrix(list(self._index))

    def pass_through(self, name: str, sources: Sequence[str], targets: Sequence[str]) -> bool:
        """Whether `name` lies on a quickest way from one of the other `sources` to one of the other `targets`."""
        via = self._index[name]
        rows = np.array([self._index[other] for other in sources if other != name], dtype=np.intp)[:, None]
        columns = np.array([self._index[other] for other in targets if other != name], dtype=np.intp)
        detours = self._times[rows, via] + self._times[via, columns] - self._times[rows, columns]
        return bool(((detours < 1e-6) & (rows != columns)).any())


def _beside_lanes(site: Site, names: Sequence[str]) -> set[str]:
    """Those of the locations that a lane between two others passes within the clearance."""
    if not site.lanes:
        return set()
    points = {name: complex(at.x, at.y) for name, at in site.locations.items()}
    sources = np.array([lane.source for lane in site.lanes])
    targets = np.array([lane.target for lane in site.lanes])
    levels = np.array([site.locations[lane.source].level for lane in site.lanes])
    starts = np.array([points[lane.source] for lane in site.lanes])
    spans = np.array([points[lane.target] for lane in site.lanes]) - starts
    spans[spans == 0] = 1e-9
    found = set()
    for name in names:
        # Dividing by a lane's span lays it on the real axis, from 0 to 1.
        along = (points[name] - starts) / spans
        near = np.abs((along - along.real.clip(0, 1)) * spans) < _CLEARANCE
        between_others = (sources[near] != name) & (targets[near] != name)
        on_its_level = levels[near] == site.locations[name].level
        if (between_others & on_its_level).any():
            found.add(name)
    return found
