"""What robots and the queue tell each other about who holds which job."""

from dataclasses import dataclass
from typing import Literal

from mws_core.model.jobs import Job
from mws_core.protocol.jobs import Handover, StepEnd, StepId
from mws_core.protocol.robots import Leftover, RobotMode

Outcome = Literal["", "delivered", "cancelled", "failed", "passed"]
"""How a job has ended on its workstation; empty while it has not. A "passed" one lies at a station for the next."""


@dataclass(frozen=True)
class Claim:
    """A robot's request for the sole right to a job: the request of ClaimJob. It is harmless to repeat.

    Attributes:
        journal: The identity of the robot's journal, to which the claim is tied.
        attempt: The job's attempt, as the plan gave it. The queue refuses any other than the present one.
        without_document: Leave the PDF out of the answer, as for a repetition while the first may still come.
        is_station: The claimant is a station, so the job lies there from now on.
    """

    robot: str
    journal: str
    job_id: str
    attempt: int
    without_document: bool = False
    is_station: bool = False


@dataclass(frozen=True)
class AcceptedClaim:
    """The queue's yes to a `Claim`: the response of ClaimJob, where it is accepted.

    Attributes:
        claim: The token by which reports name this claim.
        document: The job's PDF, if it has one.
        cancelling: The job has been cancelled since it was first claimed.
        station: Where the job lies; empty if it has not begun.
        earlier: The steps of its earlier stays.
        party: The same for all jobs that one customer has ordered for one recipient.
        customer_steps: The hand-overs that its customer may confirm. The others are for staff.
        basket: As in `JobStatus`, and so is `leftover`.
    """

    claim: str
    job: Job
    document: bytes = b""
    cancelling: bool = False
    station: str = ""
    earlier: tuple[StepEnd, ...] = ()
    party: str = ""
    customer_steps: tuple[StepId, ...] = ()
    basket: str = ""
    leftover: int = 0


@dataclass(frozen=True)
class JobReport:
    """A robot's whole account of one job that it holds, so that any one report is enough.

    Attributes:
        claim: The token of its `AcceptedClaim`.
        reason: Why it failed, or what a cancellation left on board.
        stale: An item has outlasted its `fresh_for`.
        station: Where the job lies; empty while it is on board.
        ended: With the outcome "passed", the job's own steps of this stay.
        handovers: Those of its `steps_done` that waited for a person.
    """

    id: str
    claim: str
    steps_done: tuple[StepId, ...] = ()
    outcome: Outcome = ""
    reason: str = ""
    stale: bool = False
    station: str = ""
    ended: tuple[StepEnd, ...] = ()
    handovers: tuple[Handover, ...] = ()


@dataclass(frozen=True)
class Report:
    """An executor's account to the queue, on each change and once a real second. `Verdicts` answers it.

    Attributes:
        journal: The identity of the robot's journal.
        request: Unique to this report. The answer repeats it.
        home: The place that the robot must always be able to get back to.
        charged: Its battery is as full as a charger makes it.
        leftovers: Those on board that are to be taken back.
        last_leftover: The highest `number` that one has had so far.
    """

    robot: str
    journal: str
    state: RobotMode
    place: str
    machines: tuple[str, ...] = ()
    jobs: tuple[JobReport, ...] = ()
    request: str = ""
    home: str = ""
    charged: bool = False
    is_station: bool = False
    leftovers: tuple[Leftover, ...] = ()
    last_leftover: int = 0


@dataclass(frozen=True)
class Verdict:
    """What the queue asks a robot to do about one `job`.

    "cancel" stops the work. "forget" says that the outcome is stored, or that the claim is void. "claim" says that the
    robot holds a job that it did not report: the answer was lost, so it must claim again with this `attempt`.
    """

    job: str
    claim: str
    attempt: int
    verdict: Literal["cancel", "forget", "claim"]


@dataclass(frozen=True)
class Verdicts:
    """The queue's answer to the `Report` with this `request`, which it has now stored."""

    request: str
    verdicts: tuple[Verdict, ...] = ()
