"""A robot's visit at a charger, and what waiting for one takes from its battery."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from mws_core import Site
from mws_core.model.battery import JOULES_PER_WH, Battery

SHORTEST_VISIT = 60.0
"""The seconds of charging that are worth a drive."""
_LARGEST_ALLOWANCE = 0.25
"""A share of what a full battery has above its reserve."""


@dataclass(frozen=True)
class ChargerVisit:
    """A charge that is settled: the solver plans around it. Times are seconds from the plan's origin.

    Attributes:
        charger: Its place.
        origin: Where the base is once it is `free`.
        free: When the base is at `origin`, with nothing else to do.
        waiting_place: Where the robot waits until its `departure`; empty if it drives to the charger at once.
        departure: When it sets off for the charger.
        start: When it plugs in.
        seconds: How long it then charges.
        may_plug_in: Whether every robot before it has unplugged.
        is_last: Whether no robot waits behind it.
    """

    charger: str
    origin: str
    free: float
    waiting_place: str
    departure: float
    start: float
    seconds: float
    may_plug_in: bool
    is_last: bool

    @property
    def end(self) -> float:
        """When it unplugs."""
        return self.start + self.seconds


def changeover(site: Site, place: str) -> float:
    """The seconds for one robot to drive out of a dead end, and the next one in. None are counted on a through way."""
    graph = site.graph
    way = [place]
    while len(onward := set(graph[way[-1]]) - set(way[-2:])) == 1 and not onward & set(way):
        way += onward
    return 2 * sum(site.leg_times(way))


def slow_changeover(site: Site, charger: str, waiting_place: str) -> float:
    """The seconds that a changeover may take, as the robot that leaves meets the one from `waiting_place`."""
    return max(changeover(site, charger), min(site.travel(waiting_place, charger), SHORTEST_VISIT))


def waiting_allowance(battery: Battery, home: str, chargers: Collection[str], robots: int, site: Site) -> float:
    """The share of its capacity that a robot needs to wait for a visit, if not at the charger itself.

    It drives home and back, and stands through a short visit of each robot before it.

    Args:
        battery: With the drain that plans count on.
        home: Where it waits.
        chargers: The places at which it may charge.
        robots: How many robots of the fleet have a battery.
        site: The open lanes.
    """
    if robots < 2 or not chargers:
        return 0
    nearest = min(chargers, key=lambda place: site.travel(home, place))
    round_trip = site.travel(home, nearest) + site.travel(nearest, home)
    if math.isinf(round_trip):
        return 0
    ahead = math.ceil(robots / len(chargers)) - 1
    wait = ahead * (SHORTEST_VISIT + slow_changeover(site, nearest, home))
    joules = round_trip * battery.moving + wait * battery.idle
    return min(joules / (battery.capacity * JOULES_PER_WH), _LARGEST_ALLOWANCE * (1 - battery.reserve))
