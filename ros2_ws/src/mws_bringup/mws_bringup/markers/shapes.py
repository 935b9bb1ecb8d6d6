"""What a picture of the fleet is made of, before it becomes ROS messages."""

import math
from dataclasses import dataclass
from typing import Literal

Point = tuple[float, float]
Colour = tuple[float, float, float, float]

LAYERS = ("walls", "lanes", "one_way", "lifts", "routes", "closed", "places", "stops", "alerts", "robots", "levels")
"""The markers' namespaces, from the bottom up."""


@dataclass(frozen=True)
class Shape:
    """`lines` joins its points in pairs, `dots` puts a disc on each, and `text` is centred on its one point.

    `size` is a line's width, a disc's diameter or a letter's height, in metres.
    """

    layer: str
    kind: Literal["lines", "dots", "text"]
    points: tuple[Point, ...]
    size: float
    colour: Colour
    text: str = ""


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
