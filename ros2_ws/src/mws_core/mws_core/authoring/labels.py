"""Writes names beside points of a picture, so that they cover one another as little as possible.

The method is greedy. Each name takes the first of some positions around its point at which it covers no earlier name,
or else the one at which it covers least. Sizes are in typographic points, and widths are estimated from the letters.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

_LETTER_WIDTH = 0.62
_LINE_HEIGHT = 1.25
"""Both as shares of the font's size."""
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_GAPS = (4, 14, 26)
"""Between a point and its name. Beyond the first, a line joins the two."""
_DOT = 3


class Label(NamedTuple):
    """A `text` for the point at `x` and `y` in metres, in a `colour` and a font of this `size`."""

    text: str
    x: float
    y: float
    colour: str
    size: float


def write_labels(axes: Axes, labels: Sequence[Label]) -> None:
    """Write the `labels`, the earlier ones in the better positions. The figure must have been laid out."""
    scale = 72 / axes.figure.dpi
    points = [axes.transData.transform((label.x, label.y)) * scale for label in labels]
    taken = [_box(x, y, 2 * _DOT, 2 * _DOT) for x, y in points]
    for label, (x, y) in zip(labels, points, strict=True):
        width = len(label.text) * _LETTER_WIDTH * label.size
        height = _LINE_HEIGHT * label.size
        reach = _box(x, y, 2 * (width + _GAPS[-1]), 2 * (height + _GAPS[-1]))
        near = [box for box in taken if box.overlaps(reach)]
        choices = []
        for gap in _GAPS:
            for right, up in _DIRECTIONS:
                offset = (right * (gap + width / 2), up * (gap + height / 2))
                box = _box(x + offset[0], y + offset[1], width, height)
                choices.append((math.fsum(_covered(box, other) for other in near), gap, offset, box))
        _, gap, offset, box = min(choices, key=lambda choice: choice[0])
        taken.append(box)
        axes.annotate(
            label.text,
            (label.x, label.y),
            xytext=offset,
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=label.size,
            color=label.colour,
            bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5},
            arrowprops={"arrowstyle": "-", "color": label.colour, "linewidth": 0.5} if gap > _GAPS[0] else None,
            parse_math=False,
        )


def _box(x: float, y: float, width: float, height: float) -> Bbox:
    return Bbox.from_bounds(x - width / 2, y - height / 2, width, height)


def _covered(one: Bbox, other: Bbox) -> float:
    shared = Bbox.intersection(one, other)
    return float(shared.width * shared.height) if shared else 0
