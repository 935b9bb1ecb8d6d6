"""What decides which lanes a robot takes, and how long it needs for them."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Mobility:
    """Robots with equal mobilities have the same routes and travel times. The defaults take every lane in its time.

    Attributes:
        speed: Its top speed in m/s; None for no limit of its own.
        avoids: The tags of the lanes that it never takes, sorted.
        uses_lifts: Whether it rides in lifts.
        uses_ramps: Whether it can drive from one level to another.
    """

    speed: float | None = None
    avoids: tuple[str, ...] = ()
    uses_lifts: bool = True
    uses_ramps: bool = True

    @property
    def is_sane(self) -> bool:
        """Whether a robot could have it. One that comes in a message has not been checked."""
        return self.speed is None or 0 < self.speed < math.inf


UNLIMITED = Mobility()
