"""What traffic control knows of one robot, besides its course in the timetable."""

import math
from dataclasses import dataclass, field

from mws_core.protocol.ways import WayGrant, WayRequest

OUT_OF_REACH = "out of reach"


@dataclass(frozen=True)
class Claim:
    """Room that a robot needs outside the timetable: where it turned out to be, or where a person is to put it."""

    points: tuple[str, ...]
    x: float
    y: float


@dataclass
class Record:
    """The part that is stored. Points are numbered as in the robot's epoch."""

    parking: str
    journal: str | None = None
    sequence: int = 0
    epoch: int = 0
    anchored: bool = False
    """Whether its course is of this epoch. Until it says where it is, it keeps that of the last."""
    first: int = 0
    """The number of its course's point; below 0 where the epoch began inside a hop."""
    passed: int = 0
    sent: int = 0
    """The last point that it has been told it may drive to."""
    claim: Claim | None = None
    put_at: Claim | None = None
    may_be_put: bool = False
    """Whether that place is kept for it."""
    removed: bool = False


@dataclass
class TrackedRobot:
    name: str
    record: Record
    heard_at: float
    request: WayRequest | None = None
    halted: str | None = None
    """Why it stands still, as in "stuck"."""
    moved_at: float = -math.inf
    """When it passed a point, or was free to set off."""
    review_at: float = -math.inf
    waiting_since: float | None = None
    predecessor: str | None = None
    """The robot that must leave before its next hop is granted."""
    gate: str | None = None
    """What it waits for at a door or a lift."""
    in_the_way: list[str] | None = field(default_factory=list)
    """The robots that keep it from its next stop or its parking. None where no open lanes lead there."""
    cut_off: tuple[str, ...] = ()
    arrival: float | None = None
    grant: WayGrant | None = None
    """The last one sent."""
    sent_at: float = -math.inf
    told_arrival: float | None = None

    @property
    def stops(self) -> tuple[str, ...]:
        return tuple(stop.place for stop in self.request.stops) if self.request else ()
