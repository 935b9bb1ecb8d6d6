"""A simulated floor of a site: its walls, its extent, and where each robot appears."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mws_core import InputError, Scenario, Site

ROBOT_RADIUS = 0.22
WALL_THICKNESS = 0.1
_CLEARANCE = ROBOT_RADIUS + WALL_THICKNESS / 2 + 0.05
_ROOM_AROUND_PLACES = 2.0
_ROOM_AROUND_WALLS = 0.3
_SPACING = 1.1
_LONGEST_SIDE = 400

Point = tuple[float, float]
Segment = tuple[Point, Point]


class Spawn(NamedTuple):
    x: float
    y: float
    yaw: float


@dataclass(frozen=True)
class Floor:
    """What the world and the map are both drawn from."""

    walls: tuple[Segment, ...]
    low: Point
    high: Point
    places: dict[str, Point]
    spawns: dict[str, Spawn]


def distance_to(wall: Segment, x: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
    """From each point to the centre line of a wall."""
    (ax, ay), (bx, by) = wall
    px, py, dx, dy = np.subtract(x, ax), np.subtract(y, ay), bx - ax, by - ay
    along = np.clip((px * dx + py * dy) / (dx * dx + dy * dy or 1), 0, 1)
    return np.asarray(np.hypot(px - along * dx, py - along * dy))


def floor_of(scenario: Scenario) -> Floor:
    """Return the level that the robots start on, fenced in if it has no walls. Raises InputError."""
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
    """Return a level with no robots on it. Raises InputError."""
    locations = {name: place for name, place in site.locations.items() if place.level == level}
    points = [(place.x, place.y) for place in locations.values()]
    low, high = _box(points, _ROOM_AROUND_PLACES)
    walls = tuple((wall.source, wall.target) for wall in site.walls if wall.level == level)
    if not walls:  # a lidar needs something to see
        walls = tuple(itertools.pairwise([low, (high[0], low[1]), high, (low[0], high[1]), low]))
    ends = [end for wall in walls for end in wall]
    if not all(np.min(ends, axis=0) < np.min(points, axis=0)) or not all(np.max(ends, axis=0) > np.max(points, axis=0)):
        ends += [low, high]
    low, high = _box(ends, _ROOM_AROUND_WALLS)
    if (side := max(high[0] - low[0], high[1] - low[1])) > _LONGEST_SIDE:
        raise InputError(f"the floor is {side:.0f} m long; at most {_LONGEST_SIDE} m can be simulated")
    return Floor(walls, low, high, {name: (p.x, p.y) for name, p in locations.items() if not p.waypoint}, {})


def cramped_places(floor: Floor) -> list[str]:
    """The places too near a wall for a simulated robot to stand on."""
    return [name for name, point in floor.places.items() if not _clear(floor.walls, *point)]


def _box(points: list[Point], margin: float) -> tuple[Point, Point]:
    xs, ys = zip(*points, strict=True)
    return (min(xs) - margin, min(ys) - margin), (max(xs) + margin, max(ys) + margin)


def _clear(walls: tuple[Segment, ...], x: ArrayLike, y: ArrayLike) -> bool:
    return all(distance_to(wall, x, y).min() >= _CLEARANCE for wall in walls)


def _free_spot(site: Site, start: str, walls: tuple[Segment, ...], taken: list[Spawn]) -> Spawn:
    """The start itself or, when a robot is there already, the nearest spot with a straight way to it."""
    place = site.locations[start]
    if not _clear(walls, place.x, place.y):
        raise InputError(f'the start "{start}" is within {_CLEARANCE:.2f} m of a wall: no room for a simulated robot')
    for ring, step in itertools.product(range(4), range(24)):
        angle = step * math.tau / 24
        x, y = place.x + ring * _SPACING * math.cos(angle), place.y + ring * _SPACING * math.sin(angle)
        apart = all(math.dist((x, y), other[:2]) >= _SPACING - 1e-6 for other in taken)
        if apart and _clear(walls, np.linspace(place.x, x, 20), np.linspace(place.y, y, 20)):
            return Spawn(x, y, place.yaw or 0.0)
    raise InputError(f'no room for another robot around "{start}"; give the robots starts of their own')
