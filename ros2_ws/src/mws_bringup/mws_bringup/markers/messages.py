"""Turns shapes into a MarkerArray."""

import unicodedata
from collections.abc import Callable

from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

from mws_bringup.markers.labels import SPACE_WIDTH
from mws_bringup.markers.shapes import LAYERS, Shape
from mws_bringup.markers.view import MAP_FRAME

FRAME = MAP_FRAME
_LAYER_STEP = 0.02
_TYPES = {
    "lines": Marker.LINE_LIST,
    "dots": Marker.SPHERE_LIST,
    "text": Marker.TEXT_VIEW_FACING,
    "boxes": Marker.TRIANGLE_LIST,
}
_UNACCENTED = str.maketrans({"ß": "ss", "æ": "ae", "Æ": "Ae", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"})


class MarkerWriter:
    """Makes marker arrays in the coordinate frame `frame`, after passing each shape through `move`.

    Each array clears the last and holds the whole picture, so one is enough for a late or a lossy subscriber.
    """

    def __init__(self, frame: str = FRAME, move: Callable[[Shape], Shape] = lambda shape: shape) -> None:
        self._frame = frame
        self._move = move
        self._built: dict[Shape, Marker] = {}
        self._clear = Marker(action=Marker.DELETEALL)
        self._clear.header.frame_id = frame

    def write(self, shapes: list[Shape]) -> MarkerArray:
        """The array that replaces the picture with `shapes`."""
        # Building messages is the slow part, and most shapes stay as they were.
        self._built = {shape: self._built.get(shape) or _marker(self._move(shape), self._frame) for shape in shapes}
        for number, marker in enumerate(self._built.values(), 1):
            marker.id = number
        return MarkerArray(markers=[self._clear, *self._built.values()])


def _marker(shape: Shape, frame: str) -> Marker:
    # The stamp stays 0, which RViz reads as "the latest", whatever clock it runs on.
    marker = Marker(ns=shape.layer, type=_TYPES[shape.kind])
    marker.header.frame_id = frame
    marker.color.r, marker.color.g, marker.color.b, marker.color.a = map(float, shape.colour)
    size = float(shape.size)
    z = LAYERS.index(shape.layer) * _LAYER_STEP
    points = [Point(x=float(x), y=float(y), z=z) for x, y in shape.points]
    match shape.kind:
        case "text":
            marker.text = _ascii(shape.text)
            marker.pose.position = points[0]
            marker.pose.position.z = len(LAYERS) * _LAYER_STEP + size * 3
            marker.scale.x = size * SPACE_WIDTH * 2  # RViz draws a space half as wide as this
            marker.scale.z = size
        case "dots":
            marker.points = points
            marker.scale.x = marker.scale.y = size
            marker.scale.z = _LAYER_STEP / 2
        case "lines":
            marker.points = points
            marker.scale.x = size
            marker.pose.position.z = _LAYER_STEP / 2  # over the discs of its own layer
        case "boxes":
            marker.points = _triangles(points)
            # With a colour for each face, RViz does not shade them.
            marker.colors = [marker.color] * len(points)
            marker.scale.x = marker.scale.y = marker.scale.z = 1.0
            marker.pose.position.z = (shape.lift - 2) * _LAYER_STEP / 5
    return marker


def _triangles(corners: list[Point]) -> list[Point]:
    points = []
    for low, high in zip(corners[::2], corners[1::2], strict=True):
        points += [low, Point(x=high.x, y=low.y, z=low.z), high, low, high, Point(x=low.x, y=high.y, z=low.z)]
    return points


def _ascii(text: str) -> str:
    """RViz looks a glyph up for each byte, so it cannot draw anything else."""
    letters = unicodedata.normalize("NFKD", text.translate(_UNACCENTED))
    return "".join(c if " " <= c <= "~" or c == "\n" else "?" for c in letters if not unicodedata.combining(c))
