"""Which doors and lifts a robot needs on each cell."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mws_core import Site
from mws_core.model.rides import is_ride
from mws_core.model.waiting_points import waiting_points
from mws_core.rules.passage_lanes import passage_lanes
from mws_traffic.passages.interface import Kind

Ends = tuple[str, str]
"""The names of the points at the two ends of a lane or a cell."""


class Need(NamedTuple):
    """A door or a lift that must be open for a robot."""

    kind: Kind
    name: str
    level: str | None = None
    """Where a lift must stand open."""


class Layout:
    """Where the doors and lifts of a site are.

    A ride is the lane between a lift's cabins on two levels. It is driven once the lift has arrived, so it needs the
    lift at its far end.
    """

    def __init__(self, site: Site) -> None:
        """`site` has its lanes cut into cells. None of a door or a lift is cut."""
        self._site = site
        self._may_wait = dict(zip(site.locations, waiting_points(site), strict=True))
        self._needs: dict[Ends, list[Need]] = defaultdict(list)
        self._doors_round: dict[str, list[set[str]]] = defaultdict(list)
        self.rides: set[Ends] = set()
        self.lanes = passage_lanes(site)
        for lane in site.lanes:
            ends = lane.source, lane.target
            lift = site.lift_of(lane) if is_ride(site, lane) else None
            for source, target in (ends, ends[::-1]):
                self._doors_round[source].append(set(lane.doors))
                needs = self._needs[source, target]
                needs += [Need("door", door) for door in lane.doors]
                if lift:
                    self.rides.add((source, target))
                    needs.append(Need("lift", lift, site.locations[target].level))
                else:
                    needs += [*self._cabin(source), *self._cabin(target)]

    def needs_along(self, points: Sequence[str]) -> list[Need]:
        """What a robot needs to drive along these `points`, in order."""
        return [need for cell in itertools.pairwise(points) for need in self._needs.get(cell, ())]

    def needs_at(self, point: str) -> list[Need]:
        """What a robot needs to stand at a `point`: nothing, except in a cabin or a doorway."""
        if self._may_wait[point]:
            return []
        lanes = self._doors_round[point]
        doors = set.intersection(*lanes) if lanes else set()
        return [*self._cabin(point), *(Need("door", door) for door in sorted(doors))]

    def stretch_ends(self, way: Sequence[str], start: int) -> Iterator[int]:
        """The positions in `way` after `start` where a robot may be held: to wait, before a ride, and at the end."""
        for position in range(start + 1, len(way)):
            onward = tuple(way[position : position + 2])
            if len(onward) == 1 or self._may_wait[way[position]] or onward in self.rides:
                yield position

    def _cabin(self, point: str) -> list[Need]:
        at = self._site.locations[point]
        return [Need("lift", at.lift, at.level)] if at.lift else []
