"""Orders, and what the queue tells of its jobs."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from mws_core.model.jobs import Job, Kind, StepKey
from mws_core.model.orders import UNNAMED, Order

JobState = Literal["queued", "active", "delivered", "cancelled", "failed"]
OPEN_STATES: tuple[JobState, ...] = ("queued", "active")
FINISHED_STATES: tuple[JobState, ...] = ("delivered", "cancelled", "failed")
DeadlineSource = Literal["order", "product", "booking"]
"""What set a job's deadline: the order itself, its product, or its `deliver_at` or `deliver_in`."""


@dataclass(frozen=True)
class Submission:
    """An `order` as it is sent to the queue: the message Order.

    Attributes:
        owner: Who ordered; may be empty.
        request_id: Optional and unique. It makes a repeated request harmless where the order has no id.
    """

    UNNAMED: ClassVar[str] = UNNAMED
    """The id of a whole job that leaves its naming to the queue."""

    order: Order
    owner: str = ""
    request_id: str = ""
    capped: bool = True
    """Whether the caps on a customer apply, which they do only to an order with an `owner` or a `client`."""
    client: str = ""
    """For an order over HTTP, who sent it: the name of their sign-in or, with no login, an id of their browser."""


@dataclass(frozen=True)
class Receipt:
    """The queue's answer to orders: the response of SubmitJobs.

    `job_ids` has one id for each item. Those that an earlier request had ordered are also in `repeated`.
    """

    job_ids: tuple[str, ...]
    repeated: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cancellation:
    """Whether the request to cancel one `job` was `accepted`, with a `message` for people."""

    job: str
    accepted: bool
    message: str


@dataclass(frozen=True, order=True)
class StepId:
    """One step of a job: the list that it is in, and its position there, from 0."""

    type: Kind
    index: int

    @property
    def key(self) -> StepKey:
        """The same step, as `Job.steps` names it."""
        return self.type, self.index


@dataclass(frozen=True)
class StepEnd:
    """A step of a job that ended at this `time` of the fleet clock. In a report, 0 means that this is not known."""

    type: Kind
    index: int
    time: float = 0

    @property
    def key(self) -> StepKey:
        """The step, as `Job.steps` names it."""
        return self.type, self.index


@dataclass(frozen=True)
class Handover:
    """A fetch or a delivery that is done.

    Attributes:
        by: Who said so; empty if nobody did, as with a timer, or if they have no name.
        time: When, on the fleet clock. In a report, 0 means that this is not known.
        utc: The same as a Unix time, which the queue fills in.
    """

    type: Kind
    index: int
    by: str = ""
    time: float = 0
    utc: float = 0

    @property
    def key(self) -> StepKey:
        """The step, as `Job.steps` names it."""
        return self.type, self.index


@dataclass(frozen=True)
class JobStatus:
    """What the queue knows of a job. The job database stores it as JSON, so the field names are a format.

    Attributes:
        robot: The robot or the station that has it; empty while it is queued.
        reason: Why it failed, or what a cancellation left on board.
        cancelling: It is cancelled, but its robot has not yet said that it stopped.
        submitted_at: On the fleet clock. The job's release and deadline count from here.
        finished_at: On the fleet clock; 0 until then.
        attempt: 1, and one more each time that an operator takes it back or changes its robot, or it is passed on.
        journal: The identity of the journal that holds the claim; empty if none does.
        revision: Grows with each change of this job.
        basket: The id of the first job of its basket; empty if it was ordered alone.
        recurring: The id of the recurring order that it comes from, if any.
        deliver_at_utc: The Unix time of its order's `deliver_at`; 0 if it has none.
        stale: An item has outlasted its `fresh_for`.
        place: The place that a product was ordered for; empty for a whole job. See `ordered_for`.
        retry_of: The id of the failed job that it replaces, if any.
        station: The station at which it lies, or at which it ended; empty while it is queued or on board.
        earlier: The steps of its stays before the present one.
        client: As in its `Submission`.
        handovers: Who loaded it and who took it, and when.
        return_of: It is no order but a return: it takes back what the job with this id left on a robot.
        leftover: For a return, the `number` of that `Leftover`.
    """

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
    place: str = ""
    retry_of: str = ""
    station: str = ""
    earlier: tuple[StepEnd, ...] = ()
    client: str = ""
    handovers: tuple[Handover, ...] = ()
    return_of: str = ""
    leftover: int = 0

    @property
    def customer(self) -> str:
        """Whose order it is: its owner's or, with no login, its browser's. Empty if that is not known."""
        return self.owner or self.client

    @property
    def is_unclaimed(self) -> bool:
        """Whether it is open and nobody holds it: it is queued, or lies at a station between two stays."""
        return self.state == "queued" or (self.state == "active" and bool(self.station) and not self.journal)

    @property
    def destination(self) -> str:
        """The place of its last delivery. For a job that ends at a station, the place that it was ordered for."""
        return self.job.deliver[-1].location if self.job.deliver else self.place

    @property
    def ordered_for(self) -> str:
        """The place that it is listed under: a tray that is taken from a room to the kitchen is the room's."""
        return self.place or self.destination


@dataclass(frozen=True)
class JobQueue:
    """Every open job and those that finished last, as the queue sends them after each change.

    Attributes:
        session: Differs with each start of the queue.
        revision: Grows with each change within a session.
        now: The fleet clock when it was sent.
        delivered: A total over the life of the database, as are `cancelled`, `failed` and `stale`.
    """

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
    """Which jobs to list: the request of ListJobs. A job must match every field that is not empty or 0.

    Attributes:
        limit: The most jobs on the page, which begins after `offset` matches. 0 means as many as the queue allows.
        text: Words that must all be in it, as `mws_core.rules.job_search` says.
        robot: The robot that claimed it, or that it names.
        place: That of one of its deliveries, or the one that it was ordered for.
        since_utc: It was submitted at or after this Unix time, and before `until_utc`.
        finished_since: It finished at or after this time of the fleet clock.
        recurring: The id of the recurring order that it comes from.
        request_id: That of the request that ordered it.
    """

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
    recurring: str = ""
    request_id: str = ""


@dataclass(frozen=True)
class JobPage:
    """Some `jobs`, the `total` of matches on all pages, and the fleet clock `now`: the response of ListJobs."""

    jobs: tuple[JobStatus, ...]
    total: int
    now: float
