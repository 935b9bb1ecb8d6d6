"""The picture of traffic control: where each robot may drive, and who waits for whom."""

import itertools
import math
from collections.abc import Iterator

from mws_bringup.markers.layout import Layout
from mws_bringup.markers.shapes import BACKGROUND, Colour, Point, Shape, chevron, heading, shifted
from mws_bringup.markers.site_shapes import ROBOT_SIZE
from mws_core.protocol.ways import RobotWay

WAITING = (1.0, 0.8, 0.2, 1.0)
_TINT = 0.3
_NARROWEST = 0.8
"""In letter heights: on a large site, the true width would be hidden by the route."""


def grant_shapes(way: RobotWay, clearance: float, layout: Layout, colour: Colour) -> Iterator[Shape]:
    """A robot's grant as a band of its `colour`, `clearance` metres wide. A ride in a lift has only its two ends."""
    points = [point for point in way.granted if point.level in layout.offsets]
    spots = [layout.on_level(point.level, (point.x, point.y)) for point in points]
    legs: list[Point] = []
    for (a, start), (b, end) in itertools.pairwise(zip(points, spots, strict=True)):
        if a.level == b.level:
            legs += start, end
    width = max(clearance, layout.letter * _NARROWEST)
    # Blended here: where translucent markers overlap, RViz would show a darker patch.
    red, green, blue = (dark + (bright - dark) * _TINT for dark, bright in zip(BACKGROUND[:3], colour[:3], strict=True))
    tint = red, green, blue, 1.0
    yield Shape("grants", "lines", tuple(legs), width, tint)
    yield Shape("grants", "dots", tuple(spots), width, tint)


def wait_arrow(waiter: Point, blocker: Point, letter: float) -> Shape:
    """An arrow from the robot at `waiter` to the one at `blocker`. `letter` is the height of text, in metres."""
    angle = heading(waiter, blocker)
    gap = min(letter * ROBOT_SIZE * 0.7, math.dist(waiter, blocker) / 3)
    tip = shifted(blocker, angle, -gap)
    head = chevron(shifted(tip, angle, -letter * 0.35), angle, letter * 0.7)
    return Shape("waits", "lines", (shifted(waiter, angle, gap), tip, *head), letter * 0.16, WAITING)
