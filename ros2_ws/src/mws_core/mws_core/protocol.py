"""What the queue, the planner and the executors tell each other.

Each class mirrors the message or service of the same name in mws_msgs, which documents the fields.
"""

import re
from dataclasses import dataclass
from typing import ClassVar, Literal

from mws_core.errors import InputError
from mws_core.jobs import Job, Kind, StepKey
from mws_core.orders import Order
from mws_core.plan import Action

JobState = Literal["queued", "active", "delivered", "cancelled", "failed"]
Outcome = Literal["", "delivered", "cancelled", "failed"]
RobotMode = Literal["idle", "working", "paused", "stopped", "stuck", "lost"]
StepState = Literal["running", "waiting", "done", "unknown"]
OPEN_STATES: tuple[JobState, ...] = ("queued", "active")


def is_namespace(name: str) -> bool:
    """Whether a robot of this name can have its ROS namespace."""
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,99}", name) is not None and "__" not in name and name != "mws"


class NotFoundError(InputError):
    """A request names a job or a robot that does not exist."""


class ConflictError(InputError):
    """A request is well formed, but contradicts what has already happened."""


class UnavailableError(Exception):
    """A request cannot be served just now, such as with a full disk or a silent fleet. It may be repeated."""


@dataclass(frozen=True)
class Submission:
    """The message Order."""

    UNNAMED: ClassVar[str] = "(unnamed)"
    """The id of a whole job that leaves its naming to the queue."""

    order: Order
    owner: str = ""
    request_id: str = ""


@dataclass(frozen=True, order=True)
class StepId:
    type: Kind
    index: int

    @property
    def key(self) -> StepKey:
        return self.type, self.index


@dataclass(frozen=True)
class JobStatus:
    job: Job
    state: JobState = "queued"
    robot: str = ""
    reason: str = ""
    cancelling: bool = False
    steps_done: tuple[StepId, ...] = ()
    product: str = ""
    owner: str = ""
    submitted_at: float = 0
    finished_at: float = 0
    submitted_utc: float = 0
    attempt: int = 1
    journal: str = ""
    revision: int = 0


@dataclass(frozen=True)
class JobQueue:
    session: str
    revision: int
    now: float
    jobs: tuple[JobStatus, ...]
    delivered: int = 0
    cancelled: int = 0
    failed: int = 0


@dataclass(frozen=True)
class JobFilter:
    """The request of ListJobs."""

    ids: tuple[str, ...] = ()
    states: tuple[str, ...] = ()
    owner: str = ""
    newest_first: bool = False
    offset: int = 0
    limit: int = 0


@dataclass(frozen=True)
class JobPage:
    """The response of ListJobs."""

    jobs: tuple[JobStatus, ...]
    total: int
    now: float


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

    @property
    def closed_pairs(self) -> list[tuple[str, str]]:
        return [(lane.source, lane.target) for lane in self.closed_lanes]

    def older_than(self, other: "FleetControls") -> bool:
        return self.session == other.session and self.revision < other.revision


@dataclass(frozen=True)
class JobForecast:
    job: str
    robot: str = ""
    arrival: float = 0
    finish: float = 0
    waiting: str = ""


@dataclass(frozen=True)
class TemporalPlan:
    id: int = 0
    origin: float = 0
    makespan: float = 0
    lower_bound: float = 0
    optimal: bool = False
    solver: str = ""
    solve_time: float = 0
    actions: tuple[Action, ...] = ()
    forecasts: tuple[JobForecast, ...] = ()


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


@dataclass(frozen=True)
class FleetStatus:
    now: float
    time_scale: float
    robots: tuple[RobotStatus, ...]


@dataclass(frozen=True)
class Assignment:
    job: Job
    attempt: int = 1
    release_in: float = 0


@dataclass(frozen=True)
class RobotPlan:
    id: int = 0
    source: str = ""
    jobs: tuple[Assignment, ...] = ()
    actions: tuple[Action, ...] = ()


@dataclass(frozen=True)
class Event:
    source: str
    text: str
    warning: bool = False
    job: str = ""
    time: float = 0
    done: tuple[Action, ...] = ()


@dataclass(frozen=True)
class Claim:
    """The request of ClaimJob."""

    robot: str
    journal: str
    job_id: str
    attempt: int


@dataclass(frozen=True)
class Grant:
    """The response of ClaimJob, where it is accepted."""

    claim: str
    job: Job
    document: bytes = b""
    cancelling: bool = False


@dataclass(frozen=True)
class JobReport:
    id: str
    claim: str
    steps_done: tuple[StepId, ...] = ()
    outcome: Outcome = ""
    reason: str = ""


@dataclass(frozen=True)
class Report:
    robot: str
    journal: str
    state: RobotMode
    place: str
    machines: tuple[str, ...] = ()
    jobs: tuple[JobReport, ...] = ()
    request: str = ""


@dataclass(frozen=True)
class Verdict:
    job: str
    claim: str
    attempt: int
    verdict: Literal["cancel", "forget", "claim"]


@dataclass(frozen=True)
class Verdicts:
    request: str
    verdicts: tuple[Verdict, ...] = ()
