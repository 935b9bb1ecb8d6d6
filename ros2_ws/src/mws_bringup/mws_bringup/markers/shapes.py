"""What a picture of the fleet is made of, before it becomes ROS messages."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

Point = tuple[float, float]
Colour = tuple[float, float, float, float]

LAYERS = (
    "grants",
    "walls",
    "lanes",
    "one_way",
    "doors",
    "lifts",
    "chargers",
    "routes",
    "closed",
    "outages",
    "places",
    "stops",
    "waits",
    "alerts",
    "robots",
    "levels",
    "timeline",
)
"""The markers' namespaces, from the bottom up."""

BACKGROUND = (30 / 255, 32 / 255, 37 / 255, 1.0)
"""As in fleet.rviz."""
CHARGE = (0.15, 0.78, 0.3, 1.0)
DARK = (0.05, 0.05, 0.07, 1.0)


class Box(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float

    @staticmethod
    def around(centre: Point, width: float, height: float) -> "Box":
        return Box(centre[0] - width / 2, centre[1] - height / 2, width, height)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def top(self) -> float:
        return self.bottom + self.height

    @property
    def centre(self) -> Point:
        return self.left + self.width / 2, self.bottom + self.height / 2

    @property
    def corners(self) -> tuple[Point, Point]:
        return (self.left, self.bottom), (self.right, self.top)


@dataclass(frozen=True)
class Shape:
    """`lines` joins its points in pairs, `dots` puts a disc on each, and `text` is centred on its one point.
    `boxes` fills a rectangle for each pair of opposite corners.

    `size` is a line's width, a disc's diameter or a letter's height, in metres. Within a layer, a box lies over
    those with less `lift`, which runs from 0 to 3.
    """

    layer: str
    kind: Literal["lines", "dots", "text", "boxes"]
    points: tuple[Point, ...]
    size: float
    colour: Colour
    text: str = ""
    lift: int = 0


def shifted(point: Point, angle: float, distance: float) -> Point:
    return point[0] + distance * math.cos(angle), point[1] + distance * math.sin(angle)


def heading(a: Point, b: Point) -> float:
    return math.atan2(b[1] - a[1], b[0] - a[0])


def middle(a: Point, b: Point) -> Point:
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


def chevron(centre: Point, angle: float, size: float) -> tuple[Point, ...]:
    """The two lines of an arrow's head that points along `angle`."""
    tip = shifted(centre, angle, size / 2)
    return shifted(tip, angle + 2.6, size), tip, tip, shifted(tip, angle - 2.6, size)


def cross(centre: Point, angle: float, size: float) -> tuple[Point, ...]:
    """The two lines of an X on a lane that runs along `angle`."""
    return tuple(shifted(centre, angle + eighths * math.pi / 4, size / 2) for eighths in (1, 5, 3, 7))
