"""Where the robots and chargers stand that a choice adds to a scenario.

A **spot** is a location that nobody needs: no order goes there, and nobody parks or charges there. Under traffic
control it must also leave the conditions of `mws_traffic.conditions` as they were. Where the site has too few, a
**bay** is assumed: a short dead end off a corner of the lanes, clear of the walls.
"""

import cmath
import itertools
import math
from collections.abc import Collection, Iterator

import numpy as np

from mws_core import Lane, Location, Robot, Scenario, Site
from mws_core.authoring.parking import choose_parkings
from mws_core.model.own_site import site_for
from mws_core.rules.reachability import home_of
from mws_traffic.conditions import traffic_warnings
from mws_traffic.graph.geometry import near_pairs

_BAY_LENGTH = 2.5
"""In clearances."""
_DIRECTIONS = 8
_SPARE_TRIES = 20
"""So many more locations, and then corners, are tried than are wanted. Each try builds a roadmap."""


def free_spots(scenario: Scenario, count: int, needed: Collection[str]) -> tuple[Site, list[str]]:
    """Up to `count` spots that the scenario's last robot can reach, and the site with the bays that are among them.

    `needed` has the places that orders go to.
    """
    if count <= 0 or scenario.site.travel_times is not None:
        return scenario.site, []
    fleet = _GrowingFleet(scenario)
    for place in itertools.islice(_unused_locations(scenario, needed), count + _SPARE_TRIES):
        if len(fleet.spots) < count:
            fleet.try_parking(fleet.site, place)
    if scenario.traffic:
        for corner in _corners(scenario, needed)[: count + _SPARE_TRIES]:
            if len(fleet.spots) < count and corner not in fleet.spots:
                fleet.try_a_bay(corner, scenario.traffic.clearance)
    return fleet.site, fleet.spots


def copy_of(robot: Robot, name: str, place: str) -> Robot:
    """A robot like `robot`, with this `name`, that starts and parks at `place`."""
    return robot.model_copy(update={"name": name, "start": place, "parking": place, "end": None})


class _GrowingFleet:
    """A scenario with a robot parked at each of the `spots` found so far."""

    def __init__(self, scenario: Scenario) -> None:
        self.spots: list[str] = []
        self._scenario = scenario
        self._warnings = set(traffic_warnings(scenario))

    @property
    def site(self) -> Site:
        return self._scenario.site

    def try_parking(self, site: Site, place: str) -> bool:
        """Keep `place` of `site` as a spot, unless a robot that parks there would be in the way."""
        robots = self._scenario.robots
        parked = copy_of(robots[-1], f"robot at {place}", place)
        grown = self._scenario.model_copy(update={"site": site, "robots": (*robots, parked)})
        warnings = set(traffic_warnings(grown))
        is_in_the_way = any(f'"{place}"' in warning for warning in warnings - self._warnings)
        if not is_in_the_way:
            self._scenario = grown
            self._warnings = warnings
            self.spots.append(place)
        return not is_in_the_way

    def try_a_bay(self, corner: str, clearance: float) -> None:
        """Add a bay at the location `corner`, if there is room for one."""
        site = self.site
        at = site.locations[corner]
        name = f"bay off {corner}"
        for point in _bay_points(site, at, clearance):
            bay = Location(x=round(point.real, 2), y=round(point.imag, 2), level=at.level, waypoint=True)
            lanes = (*site.lanes, Lane.model_validate({"from": corner, "to": name}))
            grown = site.model_copy(update={"locations": {**site.locations, name: bay}, "lanes": lanes})
            if self.try_parking(grown, name):
                return


def _taken(scenario: Scenario, needed: Collection[str]) -> set[str]:
    site = scenario.site
    homes = {place for robot in scenario.robots for place in (robot.start, home_of(robot, site))}
    return {*needed, *homes, *site.chargers, *site.refills, *(station.location for station in scenario.stations)}


def _unused_locations(scenario: Scenario, needed: Collection[str]) -> Iterator[str]:
    """Those that are marked for parking or on nobody's way, the best first."""
    site = scenario.site
    own = site_for(scenario.robots[-1], site)
    side = own.side(home_of(scenario.robots[-1], site))
    taken = _taken(scenario, needed)
    for name, drawbacks in choose_parkings(own, side, min(len(side), len(taken) + _SPARE_TRIES)).items():
        is_a_parking = not (drawbacks.is_not_marked and drawbacks.is_no_dead_end)
        if name not in taken and is_a_parking and not drawbacks.is_forbidden:
            yield name


def _corners(scenario: Scenario, needed: Collection[str]) -> list[str]:
    """The locations that a bay may lead off, from the last robot's home outwards."""
    site = scenario.site
    own = site_for(scenario.robots[-1], site)
    home = home_of(scenario.robots[-1], site)
    parked = _taken(scenario, ()) - {station.location for station in scenario.stations}
    corners = [name for name in own.side(home) if name not in parked and not site.locations[name].lift]
    return sorted(corners, key=lambda name: (name in needed, own.travel(home, name), name))


def _bay_points(site: Site, corner: Location, clearance: float) -> Iterator[complex]:
    """The points around `corner` that are clear of every lane, and to which no wall bars the way."""
    points = {name: complex(at.x, at.y) for name, at in site.locations.items() if at.level == corner.level}
    here = (lane for lane in site.lanes if lane.source in points and lane.target in points)
    lanes = [(points[lane.source], points[lane.target]) for lane in here]
    walls = [(complex(*wall.source), complex(*wall.target)) for wall in site.walls if wall.level == corner.level]
    start = complex(corner.x, corner.y)
    for direction in range(_DIRECTIONS):
        point = start + cmath.rect(_BAY_LENGTH * clearance, math.tau * direction / _DIRECTIONS)
        if _is_clear((point, point), lanes, 2 * clearance) and _is_clear((start, point), walls, clearance / 2):
            yield point


def _is_clear(piece: tuple[complex, complex], others: list[tuple[complex, complex]], metres: float) -> bool:
    starts, ends = np.array([piece, *others]).T
    first, second = near_pairs(starts, ends, np.zeros(len(starts), np.intp), metres)
    return not ((first == 0) != (second == 0)).any()
