"""Which doors a lane passes through, by the textbook intersection of two segments. A point is x + yj, in metres."""

from collections.abc import Iterable
from typing import NamedTuple

# A lane that ends on a door's line passes through it, however its coordinates were rounded.
_SLACK = 1e-9


class Doorway(NamedTuple):
    """A door by its `name`, as the line between its two posts, `start` and `end`."""

    name: str
    start: complex
    end: complex


def doors_crossed(start: complex, end: complex, doorways: Iterable[Doorway]) -> tuple[str, ...]:
    """The names of the `doorways` on the straight way from `start` to `end`, in the order that it meets them."""
    lane = end - start
    met = []
    for doorway in doorways:
        leaf = doorway.end - doorway.start
        determinant = _cross(lane, leaf)
        if abs(determinant) < _SLACK:
            continue
        along_lane = _cross(doorway.start - start, leaf) / determinant
        along_door = _cross(doorway.start - start, lane) / determinant
        if all(-_SLACK <= share <= 1 + _SLACK for share in (along_lane, along_door)):
            met.append((along_lane, doorway.name))
    return tuple(dict.fromkeys(name for _, name in sorted(met)))


def _cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real
