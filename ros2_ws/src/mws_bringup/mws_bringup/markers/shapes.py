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
    "stations",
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
    """An upright rectangle in the picture, in metres."""

    left: float
    bottom: float
    width: float
    height: float

    @staticmethod
    def around(centre: Point, width: float, height: float) -> "Box":
        """The box of this `width` and `height` whose middle is `centre`."""
        return Box(centre[0] - width / 2, centre[1] - height / 2, width, height)

    @property
    def right(self) -> float:
        """The largest x."""
        return self.left + self.width

    @property
    def top(self) -> float:
        """The largest y."""
        return self.bottom + self.height

    @property
    def centre(self) -> Point:
        """The point in the middle."""
        return self.left + self.width / 2, self.bottom + self.height / 2

    @property
    def corners(self) -> tuple[Point, Point]:
        """The bottom left and top right corners, as a `boxes` shape takes them."""
        return (self.left, self.bottom), (self.right, self.top)


@dataclass(frozen=True)
class Shape:
    """One marker of the picture.

    Args:
        layer: One of `LAYERS`.
        kind: `lines` joins the points in pairs, `dots` puts a disc on each, `text` is centred on its one point, and
            `boxes` fills a rectangle for each pair of opposite corners.
        points: In metres.
        size: A line's width, a disc's diameter or a letter's height, in metres.
        colour: Red, green, blue and opacity, each from 0 to 1.
        text: What a `text` says.
        lift: From 0 to 3. Within a layer, a box lies over those with less.
    """

    layer: str
    kind: Literal["lines", "dots", "text", "boxes"]
    points: tuple[Point, ...]
    size: float
    colour: Colour
    text: str = ""
    lift: int = 0


def shifted(point: Point, angle: float, distance: float) -> Point:
    """The point that lies `distance` from `point` along `angle`, in radians anticlockwise from the x axis."""
    return point[0] + distance * math.cos(angle), point[1] + distance * math.sin(angle)


def heading(a: Point, b: Point) -> float:
    """The direction from `a` to `b`, in radians anticlockwise from the x axis."""
    return math.atan2(b[1] - a[1], b[0] - a[0])


def middle(a: Point, b: Point) -> Point:
    """The point half way between `a` and `b`."""
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


def chevron(centre: Point, angle: float, size: float) -> tuple[Point, ...]:
    """The two lines, each `size` long, of an arrow's head at `centre` that points along `angle` (radians)."""
    tip = shifted(centre, angle, size / 2)
    return shifted(tip, angle + 2.6, size), tip, tip, shifted(tip, angle - 2.6, size)


def cross(centre: Point, angle: float, size: float) -> tuple[Point, ...]:
    """The two lines, each `size` long, of an X at `centre` on a lane that runs along `angle` (radians)."""
    return tuple(shifted(centre, angle + eighths * math.pi / 4, size / 2) for eighths in (1, 5, 3, 7))
