"""A simulated floor of a site: its walls, its extent, and where each robot appears."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mws_core import InputError, Scenario, Site

# All in metres.
ROBOT_RADIUS = 0.22
WALL_THICKNESS = 0.1
_WALL_DISTANCE = ROBOT_RADIUS + WALL_THICKNESS / 2 + 0.05
_MARGIN_AROUND_PLACES = 2.0
_MARGIN_AROUND_WALLS = 0.3
_SPACING = 1.1  # between robots that share a start
_MAX_LENGTH = 400

Point = tuple[float, float]
Segment = tuple[Point, Point]


class Spawn(NamedTuple):
    """Where a robot appears: metres in the site's coordinates, and a heading in radians."""

    x: float
    y: float
    yaw: float


@dataclass(frozen=True)
class Floor:
    """One level, from which the world and the map are both drawn. Coordinates are the site's, in metres.

    Args:
        walls: The two ends of each wall's centre line.
        low: The corner of the floor with the least x and y.
        high: The opposite corner.
        places: Where each place is, by name. Waypoints are left out.
        spawns: Where each robot appears, by name.
    """

    walls: tuple[Segment, ...]
    low: Point
    high: Point
    places: dict[str, Point]
    spawns: dict[str, Spawn]


def distance_to(wall: Segment, x: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
    """The metres from each point, given by `x` and `y`, to the centre line of `wall`."""
    (ax, ay), (bx, by) = wall
    px, py = np.subtract(x, ax), np.subtract(y, ay)
    dx, dy = bx - ax, by - ay
    along = np.clip((px * dx + py * dy) / (dx * dx + dy * dy or 1), 0, 1)
    return np.asarray(np.hypot(px - along * dx, py - along * dy))


def floor_of(scenario: Scenario) -> Floor:
    """Return the level that the robots start on, with a spot for each robot. Raises InputError."""
    site = scenario.site
    levels = sorted({site.locations[robot.start].level for robot in scenario.robots})
    if len(levels) > 1:
        raise InputError(f"one level is simulated, but the robots start on {' and '.join(map(repr, levels))}")
    floor = empty_floor(site, levels[0])
    spawns: dict[str, Spawn] = {}
    for robot in scenario.robots:
        spawns[robot.name] = _free_spot(site, robot.start, floor.walls, list(spawns.values()))
    return replace(floor, spawns=spawns)


def empty_floor(site: Site, level: str) -> Floor:
    """Return `level` with no robots on it, fenced in if it has no walls. Raises InputError if it is too large."""
    locations = {name: place for name, place in site.locations.items() if place.level == level}
    points = [(place.x, place.y) for place in locations.values()]
    low, high = _box(points, _MARGIN_AROUND_PLACES)
    walls = tuple((wall.source, wall.target) for wall in site.walls if wall.level == level)
    if not walls:  # a lidar needs something to see
        walls = tuple(itertools.pairwise([low, (high[0], low[1]), high, (low[0], high[1]), low]))
    ends = [end for wall in walls for end in wall]
    reach_below = all(np.min(ends, axis=0) < np.min(points, axis=0))
    reach_above = all(np.max(ends, axis=0) > np.max(points, axis=0))
    if not (reach_below and reach_above):  # some location lies outside the walls' bounding box
        ends += [low, high]
    low, high = _box(ends, _MARGIN_AROUND_WALLS)
    length = max(high[0] - low[0], high[1] - low[1])
    if length > _MAX_LENGTH:
        raise InputError(f"the floor is {length:.0f} m long; at most {_MAX_LENGTH} m can be simulated")
    places = {name: (place.x, place.y) for name, place in locations.items() if not place.waypoint}
    return Floor(walls, low, high, places, spawns={})


def cramped_places(floor: Floor) -> list[str]:
    """The places too near a wall for a simulated robot to stand on."""
    return [name for name, point in floor.places.items() if not _clear(floor.walls, *point)]


def _box(points: list[Point], margin: float) -> tuple[Point, Point]:
    xs, ys = zip(*points, strict=True)
    return (min(xs) - margin, min(ys) - margin), (max(xs) + margin, max(ys) + margin)


def _clear(walls: tuple[Segment, ...], x: ArrayLike, y: ArrayLike) -> bool:
    return all(distance_to(wall, x, y).min() >= _WALL_DISTANCE for wall in walls)


def _free_spot(site: Site, start: str, walls: tuple[Segment, ...], taken: list[Spawn]) -> Spawn:
    """The start itself or, when a robot is there already, the nearest spot with a straight way to it."""
    place = site.locations[start]
    if not _clear(walls, place.x, place.y):
        raise InputError(
            f'the start "{start}" is within {_WALL_DISTANCE:.2f} m of a wall: no room for a simulated robot'
        )
    for ring, step in itertools.product(range(4), range(24)):
        angle = step * math.tau / 24
        x = place.x + ring * _SPACING * math.cos(angle)
        y = place.y + ring * _SPACING * math.sin(angle)
        apart = all(math.dist((x, y), other[:2]) >= _SPACING - 1e-6 for other in taken)
        if apart and _clear(walls, np.linspace(place.x, x, 20), np.linspace(place.y, y, 20)):
            return Spawn(x, y, place.yaw or 0.0)
    raise InputError(f'no room for another robot around "{start}"; give the robots starts of their own')
