"""Journeys that are longer than one charge: a robot goes from charger to charger, as in a relay."""

import itertools
import math
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from mws_core.model.battery import Battery
from mws_core.model.problem import RobotState
from mws_core.model.site import Site
from mws_core.rules.energy import first_charge, way_to_charger

# Most sites need no relay, and networkx is slower to import than a scenario is to read.
if TYPE_CHECKING:
    import networkx as nx

_ROUNDING = 1e-6
_SHORT_HOPS = 0.01
"""The share by which a hop over the whole range counts as longer, so that a charger on the way is not passed by."""
_ORIGIN = 0
_TARGET = 1
"""The ends of a journey, as nodes that no charger's name can equal."""


def full_range(battery: Battery) -> float:
    """The seconds that a full `battery` can drive above its reserve."""
    return battery.above_reserve(1) / battery.moving if battery.moving else math.inf


def range_left(battery: Battery, state: RobotState) -> float:
    """The seconds that a robot can drive on from the location of its `state`; negative under its reserve."""
    spent = state.driving * battery.driving + state.base_free * battery.idle
    joules = battery.above_reserve(first_charge(battery, state)) - spent
    return joules / battery.moving if battery.moving else math.inf


class Relays:
    """The hops between chargers that a full battery can drive.

    Args:
        battery: The robot's.
        chargers: The places at which it may charge.
        site: With only the lanes that it may take.
    """

    def __init__(self, battery: Battery, chargers: Collection[str], site: Site) -> None:
        self._chargers = chargers
        self._site = site
        self._range = full_range(battery)

    def reachable(self, origin: str, first_range: float) -> set[str]:
        """The chargers that a robot can get to from `origin`, with a charge for `first_range` seconds of driving."""
        first = self._first(origin, first_range)
        if len(first) == len(self._chargers):
            return set(first)
        import networkx as nx

        reachable: set[str] = nx.descendants(self._hops(origin, first), _ORIGIN)
        return reachable

    def on_the_way(self, origin: str, target: str, first_range: float) -> list[str]:
        """The chargers to call at, in order, between `origin` and `target`; none if no call is needed or helps.

        The robot sets off with a charge for `first_range` seconds of driving, and must get on from `target` to a
        charger.
        """
        travel = self._site.travel
        onward = way_to_charger(self._site, target, self._chargers)
        if travel(origin, target) + onward <= first_range + _ROUNDING:
            return []
        import networkx as nx

        hops = self._hops(origin, self._first(origin, first_range))
        for place in self._chargers:
            if self._is_in_range(travel(place, target) + onward):
                hops.add_edge(place, _TARGET, weight=self._weight(place, target))
        try:
            way: list[str] = nx.dijkstra_path(hops, _ORIGIN, _TARGET)[1:-1]
        except nx.NetworkXNoPath:
            return []
        return way

    def _first(self, origin: str, first_range: float) -> list[str]:
        """A robot that is too low for any charger goes to the nearest all the same."""
        limit = max(first_range, way_to_charger(self._site, origin, self._chargers)) + _ROUNDING
        ways = {place: self._site.travel(origin, place) for place in self._chargers}
        return [place for place, way in ways.items() if way <= limit and way < math.inf]

    def _hops(self, origin: str, first: Collection[str]) -> "nx.DiGraph[Any]":
        import networkx as nx

        hops: nx.DiGraph[Any] = nx.DiGraph()
        hops.add_nodes_from((_ORIGIN, _TARGET))
        for place in first:
            hops.add_edge(_ORIGIN, place, weight=self._weight(origin, place))
        for source, target in itertools.permutations(self._chargers, 2):
            if self._is_in_range(self._site.travel(source, target)):
                hops.add_edge(source, target, weight=self._weight(source, target))
        return hops

    def _is_in_range(self, seconds: float) -> bool:
        return seconds <= self._range + _ROUNDING and seconds < math.inf

    def _weight(self, source: str, target: str) -> float:
        seconds = self._site.travel(source, target)
        return seconds * (1 + _SHORT_HOPS * seconds / max(self._range, 1))
