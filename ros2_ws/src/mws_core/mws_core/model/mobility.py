"""What decides which lanes a robot takes, and how long it needs for them."""

from typing import NamedTuple


class Mobility(NamedTuple):
    """Robots with equal mobilities have the same routes and travel times. The defaults take every lane in its time.

    Attributes:
        speed: Its top speed in m/s; None for no limit of its own.
        avoids: The tags of the lanes that it never takes.
        uses_lifts: Whether it rides in lifts.
        uses_ramps: Whether it can drive from one level to another.
    """

    speed: float | None = None
    avoids: frozenset[str] = frozenset()
    uses_lifts: bool = True
    uses_ramps: bool = True


UNLIMITED = Mobility()
