"""Places each text on the map where it hides least.

This is greedy point-feature label placement on a grid of costs. Labels are placed one at a time, each in the cheapest
of eight directions on the nearest ring around its anchor that has space. A placed label is never moved for a later one,
so the most needed should be written first.
"""

import copy
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mws_bringup.markers.shapes import BACKGROUND, Box, Colour, Point, Shape

SPACE_WIDTH = 0.27
"""In letter heights."""
_CELLS_IN_A_LETTER = 5
_TAKEN = 1000.0
"""The cost of a cell that holds text or a robot, or lies off the map. One with a line through it costs 1."""
_SMALL = 0.5
"""The size of a label for which there is no space. It can be read by zooming in."""

# Where a label may lie from its anchor, the best first.
_BELOW_FIRST = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
_ABOVE_FIRST = tuple((x, -y) for x, y in _BELOW_FIRST)
_STRAIGHT = 4
"""So many of those lie straight beside the anchor. Any other label has a line to it."""
_STEPS_AWAY = (0, 1.2, 2.6, 4.5)
"""In letter heights."""


def text_width(text: str, size: float) -> float:
    """The width of the longest line of `text`, in the unit of `size`, which is the height of a line.

    It is near enough for RViz's font, Liberation Sans, whose markers can be aligned only by their centres.
    """

    def width(letter: str) -> float:
        if letter == " ":
            return SPACE_WIDTH
        if letter in "'ijl|!,./:;I[]ft()-r":
            return 0.25
        if letter in "MWm%@":
            return 0.76
        return 0.62 if letter.isupper() or letter == "w" else 0.49

    return size * max(sum(map(width, line)) for line in text.split("\n"))


@dataclass(frozen=True)
class Label:
    """Texts one under another, which name a point of the map.

    Args:
        layer: One of `shapes.LAYERS`.
        anchor: The point.
        clearance: Metres to keep away from it.
        parts: Each text with its colour, from the top.
        size: The height of a line, in metres.
    """

    layer: str
    anchor: Point
    clearance: float
    parts: Sequence[tuple[str, Colour]]
    size: float

    def extent(self, size: float) -> tuple[float, float]:
        """The label's width and height in metres, with lines that are `size` metres high."""
        width = max(text_width(text, size) for text, _ in self.parts)
        lines = sum(text.count("\n") + 1 for text, _ in self.parts)
        return width + size * 0.4, lines * size


class Page:
    """What already lies where in the `area` of the map, as a grid of costs. `letter` is the text height in metres."""

    def __init__(self, area: Box, letter: float) -> None:
        self._area = area
        self._letter = letter
        self._cell = letter / _CELLS_IN_A_LETTER
        self._costs = np.zeros((math.ceil(area.width / self._cell), math.ceil(area.height / self._cell)), np.float32)
        self._spots: dict[str, int] = {}

    def overlay(self) -> "Page":
        """A page to add one picture's labels to. All overlays share the memory of where each label was."""
        page = copy.copy(self)
        page._costs = self._costs.copy()
        return page

    def add_lines(self, points: Sequence[Point]) -> None:
        """Note lines, given as pairs of points, which a label should rather not cover."""
        cells = (np.reshape(points, (-1, 2, 2)) - self._area[:2]) / self._cell
        for start, end in cells:
            along = np.linspace(start, end, int(np.abs(end - start).max()) + 2).astype(int)
            along = along[((along >= 0) & (along < self._costs.shape)).all(axis=1)]
            self._costs[along[:, 0], along[:, 1]] = 1

    def take(self, box: Box) -> None:
        """Keep later labels off `box`."""
        self._costs[self._cells(box)[0]] = _TAKEN

    def write(self, label: Label, key: str, vital: bool = False) -> list[Shape]:
        """Put a label where it hides least. Unless it is `vital`, it shrinks rather than hide another.

        It stays where it was under the same `key` for as long as that is free, so that it does not flit about.
        """
        for size in (label.size,) if vital else (label.size, label.size * _SMALL):
            boxes = list(self._candidates(label, size, _ABOVE_FIRST if vital else _BELOW_FIRST))
            spot = self._spots.get(key, len(boxes))
            if spot >= len(_BELOW_FIRST) or self._cost(boxes[spot]) >= _TAKEN:
                spot = self._best(boxes)
            if self._cost(boxes[spot]) < _TAKEN:
                break
        self._spots[key] = spot
        self.take(boxes[spot])
        return list(self._shapes(label, size, boxes[spot], far=spot >= _STRAIGHT))

    def _best(self, boxes: list[Box]) -> int:
        """The cheapest in the nearest ring that has space."""
        costs: list[float] = []
        for first in range(0, len(boxes), len(_BELOW_FIRST)):
            costs += map(self._cost, boxes[first : first + len(_BELOW_FIRST)])
            if min(costs) < _TAKEN:
                break
        return costs.index(min(costs))

    def _candidates(self, label: Label, size: float, directions: Iterable[tuple[int, int]]) -> Iterator[Box]:
        width, height = label.extent(size)
        x, y = label.anchor
        for step in _STEPS_AWAY:
            gap = label.clearance + self._cell + step * self._letter
            for right, up in directions:
                centre = x + right * (gap + width / 2), y + up * (gap + height / 2)
                yield Box.around(centre, width, height)

    def _cells(self, box: Box) -> tuple[tuple[slice, slice], int]:
        """The cells of a box, and how many it would have if none were off the map."""
        left, right = (round((x - self._area.left) / self._cell) for x in (box.left, box.right))
        bottom, top = (round((y - self._area.bottom) / self._cell) for y in (box.bottom, box.top))
        cells = slice(max(left, 0), max(right, 0)), slice(max(bottom, 0), max(top, 0))
        return cells, (right - left) * (top - bottom)

    def _cost(self, box: Box) -> float:
        cells, count = self._cells(box)
        costs = self._costs[cells]
        return float(costs.sum()) + (count - costs.size) * _TAKEN

    def _shapes(self, label: Label, size: float, box: Box, far: bool) -> Iterator[Shape]:
        # The plate hides the routes and walls that would run through the letters.
        yield Shape(label.layer, "boxes", box.corners, 0, BACKGROUND)
        if far:
            x, y = label.anchor
            nearest = min(max(x, box.left), box.right), min(max(y, box.bottom), box.top)
            yield Shape(label.layer, "lines", (label.anchor, nearest), size * 0.07, label.parts[0][1])
        top = box.top
        for text, colour in label.parts:
            height = (text.count("\n") + 1) * size
            centre = box.left + size * 0.2 + text_width(text, size) / 2, top - height / 2
            yield Shape(label.layer, "text", (centre,), size, colour, text)
            top -= height
