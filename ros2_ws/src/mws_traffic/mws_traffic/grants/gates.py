"""What holds a robot back inside its own grant: a door that has yet to open, or a lift that has yet to come."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol


class Passable(NamedTuple):
    """How far the doors and lifts let a robot go."""

    cells: int
    """How many cells of its way the robot may drive."""
    detail: str | None = None
    """What it waits for after those, as in "waits for the door lab_door to open"."""


class Gates(Protocol):
    """What the controller asks of a site's doors and lifts.

    They are resources in the timetable, so a robot that is asked about already has them to itself. No method blocks.
    Call the controller's `tick` when a door or a lift has news.
    """

    def passable(self, robot: str, way: Sequence[str], sent: int) -> Passable:
        """Get ready what lies on a robot's `way`, and let go of all else that it had.

        `way` is the points that it holds, from the last one that it passed: none if it is off the lanes. It has been
        told that it may drive the first `sent` cells, which cannot be taken back. This is called for every robot after
        each start, whenever its way changes, and on every tick while it is held back. A robot that has halted is
        asked about only as far as it has been told.
        """

    def out_of_service(self) -> Mapping[tuple[str, str], str]:
        """By its ends, why no robot can use a lane just now. It counts as closed."""

    def open_cabins(self) -> Mapping[str, str]:
        """By the name of each lift that is out of service but stands open, its level. A robot may leave it there."""

    def tick(self) -> float:
        """Repeat requests and notice silence. Return the seconds until that is next due."""


class OpenGates:
    """Every door and lift is ready at once. What one takes is part of its lane's time."""

    def passable(self, robot: str, way: Sequence[str], sent: int) -> Passable:
        """Let the robot drive all of its `way`."""
        return Passable(len(way))

    def out_of_service(self) -> Mapping[tuple[str, str], str]:
        """No lane ever is."""
        return {}

    def open_cabins(self) -> Mapping[str, str]:
        """No lift ever fails."""
        return {}

    def tick(self) -> float:
        """Nothing is ever due."""
        return math.inf
