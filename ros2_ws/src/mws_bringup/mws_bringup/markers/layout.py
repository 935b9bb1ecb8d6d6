"""Where each level of a site is drawn, and how large the lettering is."""

import math
import statistics
from typing import NamedTuple

from mws_bringup.markers.shapes import Point
from mws_core import Site

_WIDE = 1.4
"""The shape of a window, as width over height."""


class Box(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float


def _box(points: list[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def _spacing(points: list[Point]) -> float:
    """The usual distance from a point to its nearest neighbour."""
    nearest = (min((math.dist(a, b) for b in points if b != a), default=math.inf) for a in points)
    return statistics.median(nearest) if points else math.inf


class Layout:
    """The first level keeps the site's coordinates, so that it lies on Nav2's map. The others lie apart."""

    def __init__(self, site: Site) -> None:
        self._site = site
        points = [(place.x, place.y, place.level) for place in site.locations.values()]
        points += [(*end, wall.level) for wall in site.walls for end in (wall.source, wall.target)]
        self.floor = _box([(x, y) for x, y, _ in points])
        levels = sorted({level for _, _, level in points}, key=lambda level: (len(level), level))
        gap = max(self.floor.width, self.floor.height, 5) * 0.15
        across, up = self.floor.width + gap, self.floor.height + gap
        columns = min(range(1, len(levels) + 1), key=lambda n: max(n * across, math.ceil(len(levels) / n) * up * _WIDE))
        self.offsets = {level: (i % columns * across, i // columns * up) for i, level in enumerate(levels)}
        self.whole = _box([self.on_level(level, (x, y)) for x, y, level in points])
        # Text grows with the zoom, so labels that overlap never part: where places are dense, letters must be small.
        legible = max(self.floor.width, self.floor.height * _WIDE) / 60
        self.letter = max(min(legible, _spacing([self.place(name) for name in site.places[:300]]) / 7), 0.15)

    def on_level(self, level: str, point: Point) -> Point:
        dx, dy = self.offsets[level]
        return point[0] + dx, point[1] + dy

    def place(self, name: str) -> Point:
        place = self._site.locations[name]
        return self.on_level(place.level, (place.x, place.y))

    def beside(self, name: str, point: Point) -> Point:
        """Where to draw a `point` that is on the level of the place `name`."""
        place = self._site.locations.get(name)
        return self.on_level(place.level, point) if place else point

    def same_level(self, a: str, b: str) -> bool:
        return self._site.locations[a].level == self._site.locations[b].level
