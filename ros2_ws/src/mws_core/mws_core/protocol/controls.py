"""What operators have set for the fleet."""

from dataclasses import dataclass

ALARM_SOURCES = {"operator": "an operator", "rmf": "Open-RMF's fire_alarm_trigger", "pin": "the alarm's input pin"}
"""What can raise the alarm, each with its name for people."""
ALARM_IS_ON = "the alarm is on"


@dataclass(frozen=True)
class ClosedLane:
    """The lanes between two locations, which an operator has closed both ways."""

    source: str
    target: str


@dataclass(frozen=True)
class ClosedPassage:
    """A door or a lift that an operator has closed to robots.

    Attributes:
        kind: "door" or "lift".
        lanes: Those that close with it: the lanes through the door, or the lift's rides.
    """

    kind: str
    name: str
    lanes: tuple[ClosedLane, ...] = ()


@dataclass(frozen=True)
class FleetControls:
    """What operators have set, and the fleet clock. The queue sends it on each change and once a real second.

    Attributes:
        session: Differs with each start of the queue.
        revision: Grows with each change within a session.
        fleet_id: The identity of the job database.
        now: The fleet clock, in seconds from the database's first plan.
        time_scale: Fleet seconds per real second.
        clock_running: False until that first plan.
        stopped: Every base and machine is halted.
        paused: The robots that stand still and start no step.
        home: The robots that have been sent home: they take no new job, and park.
        timezone: The site's, such as Europe/Berlin.
        alarm: Machines are off, robots get out of the way, and orders are refused.
        alarm_sources: Those of `ALARM_SOURCES` that keep it on.
        charging: The robots that have been sent to charge: they take no new job until their batteries are full.
    """

    session: str = ""
    revision: int = 0
    fleet_id: str = ""
    now: float = 0
    time_scale: float = 1
    clock_running: bool = False
    stopped: bool = False
    paused: tuple[str, ...] = ()
    closed_lanes: tuple[ClosedLane, ...] = ()
    home: tuple[str, ...] = ()
    timezone: str = ""
    alarm: bool = False
    alarm_sources: tuple[str, ...] = ()
    closed_passages: tuple[ClosedPassage, ...] = ()
    charging: tuple[str, ...] = ()

    @property
    def standstill(self) -> str:
        """Why no job goes on, as a clause for people; empty while the fleet works."""
        if self.alarm:
            return ALARM_IS_ON
        return "the fleet is stopped" if self.stopped else ""

    @property
    def barred_lanes(self) -> tuple[ClosedLane, ...]:
        """Every lane that is closed, be it by itself or with its door or lift."""
        return (*self.closed_lanes, *(lane for passage in self.closed_passages for lane in passage.lanes))

    @property
    def closed_pairs(self) -> list[tuple[str, str]]:
        """The ends of each of the `barred_lanes`, as `Site.without_lanes` takes them."""
        return [(lane.source, lane.target) for lane in self.barred_lanes]

    def older_than(self, other: "FleetControls") -> bool:
        """Whether `other` is known to be newer. Those of different sessions cannot be compared, so this is False."""
        return self.session == other.session and self.revision < other.revision
