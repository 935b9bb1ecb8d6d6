"""Turns shapes into a MarkerArray."""

import unicodedata

from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

from mws_bringup.markers.shapes import LAYERS, Shape

FRAME = "map"
_LAYER_STEP = 0.02
_TYPES = {"lines": Marker.LINE_LIST, "dots": Marker.SPHERE_LIST, "text": Marker.TEXT_VIEW_FACING}
_UNACCENTED = str.maketrans({"ß": "ss", "æ": "ae", "Æ": "Ae", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"})


class MarkerWriter:
    """Each array clears the last and holds the whole picture, so one is enough for a late or a lossy subscriber."""

    def __init__(self) -> None:
        self._built: dict[Shape, Marker] = {}
        self._clear = Marker(action=Marker.DELETEALL)
        self._clear.header.frame_id = FRAME

    def write(self, shapes: list[Shape]) -> MarkerArray:
        # Building messages is the dear part, and most shapes stay as they were.
        self._built = {shape: self._built.get(shape) or _marker(shape) for shape in shapes}
        for number, marker in enumerate(self._built.values(), 1):
            marker.id = number
        return MarkerArray(markers=[self._clear, *self._built.values()])


def _marker(shape: Shape) -> Marker:
    # The stamp stays 0, which RViz reads as "the latest", whatever clock it runs on.
    marker = Marker(ns=shape.layer, type=_TYPES[shape.kind])
    marker.header.frame_id = FRAME
    marker.color.r, marker.color.g, marker.color.b, marker.color.a = map(float, shape.colour)
    size, z = float(shape.size), LAYERS.index(shape.layer) * _LAYER_STEP
    points = [Point(x=float(x), y=float(y), z=z) for x, y in shape.points]
    marker.scale.x = size
    if shape.kind == "text":
        marker.text, marker.pose.position = _ascii(shape.text), points[0]
        marker.pose.position.z += size * 1.5
        marker.scale.x, marker.scale.z = size * 0.3, size  # x is the width of a space
        return marker
    marker.points = points
    if shape.kind == "dots":
        marker.scale.y, marker.scale.z = size, _LAYER_STEP / 2
    else:
        marker.pose.position.z = _LAYER_STEP / 2  # over the discs of its own layer
    return marker


def _ascii(text: str) -> str:
    """RViz looks a glyph up for each byte, so it cannot draw anything else."""
    letters = unicodedata.normalize("NFKD", text.translate(_UNACCENTED))
    return "".join(c if " " <= c <= "~" or c == "\n" else "?" for c in letters if not unicodedata.combining(c))
