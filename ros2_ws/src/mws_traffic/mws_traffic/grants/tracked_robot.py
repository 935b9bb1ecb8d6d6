"""What traffic control knows of one robot, besides its course in the timetable."""

import math
from dataclasses import dataclass, field
from typing import Annotated

from pydantic import Field

from mws_core.protocol.ways import WayGrant, WayRequest

OUT_OF_REACH = "out of reach"
"""Why a robot counts as halted when it has been silent for too long."""


@dataclass(frozen=True)
class Footprint:
    """Space that a robot needs outside the timetable: where it was found, or where a person is to put it.

    The robot is on the way along `points`, at (`x`, `y`) in metres.
    """

    points: tuple[str, ...]
    x: float
    y: float


@dataclass
class Record:
    """The part of a tracked robot that is stored, as JSON. Points are numbered as in the robot's epoch."""

    parking: str
    journal: str | None = None
    """The identity of the robot's journal. None until it has been heard."""
    sequence: int = 0
    """The number of the newest request that was believed."""
    epoch: int = 0
    """Rises each time that the robot gives its grant back."""
    anchored: bool = False
    """Whether its course is of this epoch. After a new one begins, it keeps its old course until it says where it is.
    """
    first: int = 0
    """The number of its course's point; below 0 where the epoch began inside a hop."""
    passed: int = 0
    """The last point that it has reported passing."""
    sent: int = 0
    """The last point that it has been told it may drive to."""
    found_at: Annotated[Footprint | None, Field(alias="claim")] = None
    """Where it is, for as long as it cannot be given that place in the timetable. The alias is the stored key."""
    put_at: Footprint | None = None
    """Where an operator wants to put it, in a rescue."""
    may_be_put: bool = False
    """Whether that place is kept for it."""
    removed: bool = False
    """Whether an operator has declared it off the lanes."""


@dataclass
class TrackedRobot:
    """One robot's stored `record`, and what is learnt or worked out again after a restart. Times are by the clock."""

    name: str
    record: Record
    heard_at: float
    request: WayRequest | None = None
    """The newest that was believed, with only the stops that can be routed."""
    halted: str | None = None
    """Why it stands still, as in "stuck"."""
    moved_at: float = -math.inf
    """When it passed a point, or was free to set off."""
    reroute_at: float = -math.inf
    """When its route is next searched again."""
    waiting_since: float | None = None
    """Since when it has waited for another robot, or lacked a complete route."""
    predecessor: str | None = None
    """The robot that must leave before its next hop is granted."""
    gate: str | None = None
    """What it waits for at a door or a lift."""
    in_the_way: list[str] | None = field(default_factory=list)
    """The robots that keep it from its next stop or its parking. None where no open lanes lead there."""
    cut_off: tuple[str, ...] = ()
    """The locations that halted robots, or broken doors and lifts, keep it from."""
    arrival: float | None = None
    """When it is expected at its next stop or, with none, at the end of its route. None if that is not in sight."""
    stop_arrivals: tuple[tuple[str, float], ...] = ()
    """The place of each stop that its route serves, and when it is expected there."""
    grant: WayGrant | None = None
    """The last one sent."""
    sent_at: float = -math.inf
    told_arrival: float | None = None
    """The `arrival` as it was when the last grant was sent."""
    at_gate_since: float | None = None
    """Since when it has stood waiting for a door or a lift."""
    blocked_way: list[int] = field(default_factory=list)
    """The hops of the way that those `in_the_way` keep it from."""
    told_stop_arrivals: tuple[tuple[str, float], ...] = ()
    """Likewise, the `stop_arrivals`."""
    shelter: str | None = None
    """In an alarm, the location at which it is to wait."""
    makes_way: bool = False
    """On standby, it leaves its post for another robot, until its route is next searched."""

    @property
    def on_standby(self) -> bool:
        """Whether its only stop is a post, at which it waits for orders."""
        return self.request is not None and len(self.request.stops) == 1 and self.request.stops[0].standby

    @property
    def stops(self) -> tuple[str, ...]:
        """The places that it wants to stop at, in order. None while it makes way."""
        if self.makes_way and self.on_standby:
            return ()
        return tuple(stop.place for stop in self.request.stops) if self.request else ()
