"""Orders, and what the queue tells of its jobs."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from mws_core.model.jobs import Job, Kind, StepKey
from mws_core.model.orders import UNNAMED, Order

JobState = Literal["queued", "active", "delivered", "cancelled", "failed"]
OPEN_STATES: tuple[JobState, ...] = ("queued", "active")
FINISHED_STATES: tuple[JobState, ...] = ("delivered", "cancelled", "failed")
DeadlineSource = Literal["order", "product", "booking"]


@dataclass(frozen=True)
class Submission:
    """The message Order."""

    UNNAMED: ClassVar[str] = UNNAMED
    """The id of a whole job that leaves its naming to the queue."""

    order: Order
    owner: str = ""
    request_id: str = ""
    capped: bool = True
    """Whether the scenario's caps apply, which they do only to an order with an owner."""


@dataclass(frozen=True)
class Receipt:
    """The response of SubmitJobs."""

    job_ids: tuple[str, ...]
    repeated: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cancellation:
    job: str
    accepted: bool
    message: str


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
    note: str = ""
    recipient: str = ""
    basket: str = ""
    recurring: str = ""
    deliver_at_utc: float = 0
    finished_utc: float = 0
    deadline_from: DeadlineSource = "order"
    stale: bool = False


@dataclass(frozen=True)
class JobQueue:
    session: str
    revision: int
    now: float
    jobs: tuple[JobStatus, ...]
    delivered: int = 0
    cancelled: int = 0
    failed: int = 0
    stale: int = 0


@dataclass(frozen=True)
class JobFilter:
    """The request of ListJobs."""

    ids: tuple[str, ...] = ()
    states: tuple[str, ...] = ()
    owner: str = ""
    newest_first: bool = False
    offset: int = 0
    limit: int = 0
    text: str = ""
    robot: str = ""
    product: str = ""
    place: str = ""
    basket: str = ""
    since_utc: float = 0
    until_utc: float = 0
    finished_since: float = 0


@dataclass(frozen=True)
class JobPage:
    """The response of ListJobs."""

    jobs: tuple[JobStatus, ...]
    total: int
    now: float
