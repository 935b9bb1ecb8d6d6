"""What operators have set for the fleet."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ClosedLane:
    """The lanes between two locations, which an operator has closed both ways."""

    source: str
    target: str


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

    @property
    def closed_pairs(self) -> list[tuple[str, str]]:
        """The ends of each closed lane, as `Site.without_lanes` takes them."""
        return [(lane.source, lane.target) for lane in self.closed_lanes]

    def older_than(self, other: "FleetControls") -> bool:
        """Whether `other` is known to be newer. Those of different sessions cannot be compared, so this is False."""
        return self.session == other.session and self.revision < other.revision
