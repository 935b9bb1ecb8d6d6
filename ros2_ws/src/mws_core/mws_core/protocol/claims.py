"""What robots and the queue tell each other about who holds which job."""

from dataclasses import dataclass
from typing import Literal

from mws_core.model.jobs import Job
from mws_core.protocol.jobs import StepId
from mws_core.protocol.robots import RobotMode

Outcome = Literal["", "delivered", "cancelled", "failed"]


@dataclass(frozen=True)
class Claim:
    """The request of ClaimJob."""

    robot: str
    journal: str
    job_id: str
    attempt: int
    without_document: bool = False


@dataclass(frozen=True)
class AcceptedClaim:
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
    stale: bool = False


@dataclass(frozen=True)
class Report:
    robot: str
    journal: str
    state: RobotMode
    place: str
    machines: tuple[str, ...] = ()
    jobs: tuple[JobReport, ...] = ()
    request: str = ""
    home: str = ""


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
