"""What operators have set for the fleet."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ClosedLane:
    source: str
    target: str


@dataclass(frozen=True)
class FleetControls:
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
        return [(lane.source, lane.target) for lane in self.closed_lanes]

    def older_than(self, other: "FleetControls") -> bool:
        return self.session == other.session and self.revision < other.revision
