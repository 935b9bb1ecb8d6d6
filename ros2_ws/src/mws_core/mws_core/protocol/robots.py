"""What robots tell of themselves."""

import re
from dataclasses import dataclass
from typing import Literal

from mws_core.model.jobs import Kind, StepKey
from mws_core.protocol.power import BatteryStatus
from mws_core.protocol.timings import Timing

RobotMode = Literal["idle", "working", "paused", "stopped", "stuck", "lost"]
WaitKind = Literal["", "time", "machine", "person", "way", "queue", "disk", "charge"]
StepState = Literal["running", "waiting", "done", "unknown"]


def is_namespace(name: str) -> bool:
    """Whether a robot of this name can have its ROS namespace."""
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name) is not None and "__" not in name and name != "mws"


@dataclass(frozen=True)
class StepStatus:
    type: Kind
    index: int
    state: StepState
    item: str = ""
    location: str = ""
    machine: str = ""
    elapsed: float = 0
    remaining: float = 0
    detail: str = ""
    confirmable: bool = False
    ended_ago: float = 0

    @property
    def key(self) -> StepKey:
        return self.type, self.index

    @property
    def under_way(self) -> bool:
        return self.state in ("running", "waiting")


@dataclass(frozen=True)
class HeldJob:
    id: str
    attempt: int
    finished: bool = False
    steps: tuple[StepStatus, ...] = ()


@dataclass(frozen=True)
class Refusal:
    job: str
    cause: str


@dataclass(frozen=True)
class Leftover:
    job: str
    items: tuple[str, ...]
    machines: tuple[str, ...] = ()


@dataclass(frozen=True)
class RobotStatus:
    name: str
    state: RobotMode
    detail: str = ""
    journal: str = ""
    sequence: int = 0
    machines: tuple[str, ...] = ()
    capacity: int = 0
    end: str = ""
    x: float = 0
    y: float = 0
    yaw: float = 0
    place: str = ""
    between: bool = False
    time_to_place: float = 0
    moving: bool = False
    goal: str = ""
    jobs: tuple[HeldJob, ...] = ()
    plan_id: int = 0
    plan_source: str = ""
    waits_for: WaitKind = ""
    wait_detail: str = ""
    waited: float = 0
    refusals: tuple[Refusal, ...] = ()
    parking: str = ""
    home: str = ""
    instance: str = ""
    fault: str = ""
    held_back: float = 0
    slots: tuple[int, ...] = ()
    battery: BatteryStatus | None = None
    leftovers: tuple[Leftover, ...] = ()
    timings: tuple[Timing, ...] = ()


@dataclass(frozen=True)
class FleetStatus:
    now: float
    time_scale: float
    robots: tuple[RobotStatus, ...]
