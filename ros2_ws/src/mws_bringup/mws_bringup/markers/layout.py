"""Where each level of a site and the timeline are drawn, and how large the lettering is."""

import math
from collections import defaultdict

from mws_bringup.markers.shapes import Box, Point
from mws_core import Site

__all__ = ["LETTER_PIXELS", "VIEW_PIXELS", "Box", "Layout"]

VIEW_PIXELS = (1210, 800)
"""What the window of fleet.rviz leaves for the picture, beside its panel."""
LETTER_PIXELS = 15
"""The height of a line of text, when the whole picture fills that window."""
ROW_PIXELS = 21
_MARGIN_PIXELS = (100, 80)
"""Around each level, for the labels at its edge and its title."""
_TIMELINE_PIXELS = 450
"""The width of a timeline that stands beside the map."""
_SMALLEST_FLOOR = 5.0


def _around(points: list[Point]) -> Box:
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def _spaces_for_the_map(rows: int) -> list[tuple[float, float]]:
    """In pixels: what is left by a timeline to the right of the map, and by one under it if that is low enough."""
    width, height = VIEW_PIXELS
    if not rows:
        return [(width, height)]
    under = (rows + 2) * ROW_PIXELS
    spaces: list[tuple[float, float]] = [(width - _TIMELINE_PIXELS, height)]
    if under <= height * 0.45:
        spaces.append((width, height - under))
    return spaces


class Layout:
    """Arranges the levels of a site and the timeline so that they fill RViz's window.

    Text grows with the zoom, so its size is chosen to be legible in the whole view. The first level keeps the site's
    coordinates, so that it lies on Nav2's map. The others lie apart. All positions are in metres.
    """

    def __init__(self, site: Site, rows: int = 0) -> None:
        """`rows` is the number of rows in the timeline."""
        self._site = site
        points: dict[str, list[Point]] = defaultdict(list)
        for place in site.locations.values():
            points[place.level].append((place.x, place.y))
        for wall in site.walls:
            points[wall.level] += wall.source, wall.target
        floors = {level: _around(points[level]) for level in sorted(points, key=lambda level: (len(level), level))}
        longest = max(_SMALLEST_FLOOR, *(floor.width for floor in floors.values()))
        deepest = max(_SMALLEST_FLOOR, *(floor.height for floor in floors.values()))

        def cell(space: tuple[float, float], columns: int) -> tuple[float, float]:
            return space[0] / columns, space[1] / math.ceil(len(floors) / columns)

        def fit(space: tuple[float, float], columns: int) -> float:
            across, up = cell(space, columns)
            # A tower of many levels cannot afford whole margins.
            across = max(across - _MARGIN_PIXELS[0], across / 2)
            up = max(up - _MARGIN_PIXELS[1], up / 2)
            return min(across / longest, up / deepest)

        # Try each place for the timeline with each number of columns of levels, and keep what draws the site largest.
        choices = [(space, columns) for space in _spaces_for_the_map(rows) for columns in range(1, len(floors) + 1)]
        space, columns = max(choices, key=lambda choice: fit(*choice))
        self.pixel = 1 / fit(space, columns)
        """The metres that one pixel of the window covers."""
        self.letter = LETTER_PIXELS * self.pixel
        """The height of a line of text, in metres."""
        across, up = (pixels * self.pixel for pixels in cell(space, columns))

        self.floor = next(iter(floors.values()))
        x, y = self.floor.centre
        self.offsets: dict[str, Point] = {}
        """By level, the metres by which it is shifted in the picture."""
        self.titles: dict[str, Point] = {}
        """By level, where its name is written."""
        for i, (level, floor) in enumerate(floors.items()):
            centre = x + i % columns * across, y + i // columns * up
            self.offsets[level] = centre[0] - floor.centre[0], centre[1] - floor.centre[1]
            self.titles[level] = centre[0], centre[1] + floor.height / 2 + self.letter * 1.6

        self.map = Box(x - across / 2, y - up / 2, space[0] * self.pixel, space[1] * self.pixel)
        width, height = (pixels * self.pixel for pixels in VIEW_PIXELS)
        self.whole = Box(self.map.left, self.map.top - height, width, height)
        if space[0] < VIEW_PIXELS[0]:
            self.timeline = Box(self.map.right, self.whole.bottom, width - self.map.width, height)
        else:
            self.timeline = Box(self.whole.left, self.whole.bottom, width, height - self.map.height)

    def on_level(self, level: str, point: Point) -> Point:
        """Where to draw a `point` that is in the coordinates of `level`."""
        dx, dy = self.offsets[level]
        return point[0] + dx, point[1] + dy

    def place(self, name: str) -> Point:
        """Where to draw the place `name`."""
        place = self._site.locations[name]
        return self.on_level(place.level, (place.x, place.y))

    def beside(self, name: str, point: Point) -> Point:
        """Where to draw a `point` that is on the level of the place `name`."""
        place = self._site.locations.get(name)
        return self.on_level(place.level, point) if place else point

    def same_level(self, a: str, b: str) -> bool:
        """Whether the places `a` and `b` are on one level."""
        return self._site.locations[a].level == self._site.locations[b].level
