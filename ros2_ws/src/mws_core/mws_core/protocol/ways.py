"""What robots and traffic control tell each other, and what people are shown of it.

A **point** is a location, or the end of a cell of a long lane. A robot begins a new **epoch** each time that it gives
up its grant. Within an epoch, the points of its route are numbered from 0.
"""

from dataclasses import dataclass

from mws_core.model.mobility import Mobility


@dataclass(frozen=True)
class WayStop:
    """A `place` at which a robot means to stand.

    Its work there can begin in `ready_in` seconds, and takes `duration` seconds. Both are estimates, which only shape
    the timetable. It is `urgent` if an item ages until then, its job is booked for a time, or a low battery is to
    be charged there. An item for it goes stale in `stale_in` seconds, unless that is 0. On `standby`, the robot only
    waits there for orders, for any length of time, and makes way for any other.
    """

    place: str
    ready_in: float = 0
    duration: float = 0
    urgent: bool = False
    standby: bool = False
    stale_in: float = 0


@dataclass(frozen=True)
class WayArrival:
    """The timetable has a robot at its stop at `place` in `arrives_in` seconds; 0 if it is there."""

    place: str
    arrives_in: float = 0


@dataclass(frozen=True)
class WayRequest:
    """What a robot holds of the lanes, and where it wants to go.

    Attributes:
        journal: The identity of its journal, within which `sequence` rises with each request.
        epoch: The robot ignores the grants of earlier epochs.
        passed: The number of the first point in `held`. The robot needs nothing before it.
        held: The points from there to the end of its grant; empty while it cannot say where it is.
        x: Metres in the site's frame, as is `y`.
        stops: Its next stops, in order.
        halted: Why it will not drive, such as "paused" or "stuck"; else empty.
        put_at: The place of a rescue, which takes effect once that place is clear; else empty.
        heard: The `revision` of the last grant that it heard.
        alarm: It has heard that the alarm is on.
        mobility: Which lanes it takes, and how fast. With None, the scenario of traffic control says that.
    """

    robot: str
    journal: str
    sequence: int
    epoch: int
    passed: int = 0
    held: tuple[str, ...] = ()
    x: float = 0
    y: float = 0
    stops: tuple[WayStop, ...] = ()
    parking: str = ""
    halted: str = ""
    put_at: str = ""
    heard: int = 0
    alarm: bool = False
    mobility: Mobility | None = None


@dataclass(frozen=True)
class WayGrant:
    """How far a robot may drive. It is stored before it is sent, and within an epoch it only grows.

    Attributes:
        first: The number of the first of the `points`.
        points: Empty until the robot can be let in where it says it is.
        detail: Why it gets no further, for people.
        arrives_in: Seconds to its next stop by the timetable; 0 where that is not known.
        recalled: It is to stop at the next point, and begin a new epoch.
        may_be_put: The place in the request's `put_at` is clear.
        removed: An operator has declared it removed. It holds nothing until it is rescued.
        cut_off: The places that it cannot reach while the robots named in `cut_off_by` stand still.
        arrivals: At those of its stops that its route serves, in order.
        shelter: In an alarm, the place at which its route ends; empty until one is chosen.
    """

    robot: str
    journal: str
    epoch: int
    revision: int = 0
    first: int = 0
    points: tuple[str, ...] = ()
    detail: str = ""
    arrives_in: float = 0
    recalled: bool = False
    may_be_put: bool = False
    removed: bool = False
    cut_off: tuple[str, ...] = ()
    cut_off_by: str = ""
    arrivals: tuple[WayArrival, ...] = ()
    shelter: str = ""


@dataclass(frozen=True)
class WayPoint:
    """Where to draw a point of a grant: metres in the site's frame, on a `level`."""

    x: float
    y: float
    level: str = ""


@dataclass(frozen=True)
class RobotWay:
    """A robot as traffic control sees it, for display.

    Attributes:
        granted: Its grant, from the last point that it passed.
        towards: The last place of that, or the one that its last lane leads to.
        waits_for: The robot in its way, or empty.
        detail: Why it gets no further, for people.
        removed: An operator has declared it removed.
        route: The places still ahead of it, up to its next stop, whether granted yet or not.
    """

    robot: str
    granted: tuple[WayPoint, ...] = ()
    towards: str = ""
    waits_for: str = ""
    detail: str = ""
    removed: bool = False
    route: tuple[str, ...] = ()


@dataclass(frozen=True)
class PassageStatus:
    """A door or a lift that needs a person: one is asked to work it, or it is out of service.

    Attributes:
        kind: "door" or "lift".
        robot: The robot for which a person is asked to work it, or empty.
        level: Where that lift is wanted.
        aboard: The robot stands in that lift.
        outage: Why it is out of service, or empty.
        may_retry: It is only avoided after a time-out.
    """

    kind: str
    name: str
    robot: str = ""
    level: str = ""
    aboard: bool = False
    outage: str = ""
    may_retry: bool = False


@dataclass(frozen=True)
class PassageUse:
    """A door or a lift that is kept for a `robot`.

    Attributes:
        kind: "door" or "lift".
        level: Where that lift is wanted.
        is_open: It stands open for the robot. Otherwise the robot waits for that.
    """

    kind: str
    name: str
    robot: str
    level: str = ""
    is_open: bool = False


@dataclass(frozen=True)
class TrafficStatus:
    """Every robot's grant, who waits for whom, and the doors and lifts that need a person.

    `clearance` is the least metres between two robots' centres. `error` says why nothing new can be granted, if so.
    """

    clearance: float = 0
    ways: tuple[RobotWay, ...] = ()
    error: str = ""
    passages: tuple[PassageStatus, ...] = ()
    in_use: tuple[PassageUse, ...] = ()
