"""What the planner tells people and robots."""

from dataclasses import dataclass
from typing import Literal

from mws_core.model.jobs import Job, StepKey
from mws_core.model.plan import Action
from mws_core.protocol.stays import Stay


@dataclass(frozen=True)
class JobForecast:
    """What the plan holds for one open `job`.

    Attributes:
        robot: Empty for a job that is so far down a long queue that it is not planned yet. Its times are then rough.
        arrival: When its last delivery starts, on the fleet clock.
        finish: When its last step ends, on the fleet clock.
        waiting: Why it cannot go on just now, or empty. A job that waits has no times, and may have no `robot`.
    """

    job: str
    robot: str = ""
    arrival: float = 0
    finish: float = 0
    waiting: str = ""


@dataclass(frozen=True)
class TemporalPlan:
    """What the whole fleet is doing and will do, for people to see.

    Attributes:
        origin: The fleet clock at the plan's time 0. `makespan`, `lower_bound` and the `actions` count from there.
        optimal: The makespan is proven to be the least.
        solve_time: Real seconds.
    """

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
class Assignment:
    """A `job` that a plan gives to a robot.

    Attributes:
        attempt: The job's attempt, which the robot must name in its claim.
        release_in: Seconds from receipt before which no step starts.
        age: Seconds since the job was submitted, from when its steps' `not_before` count.
        stay: What this workstation does of it. None stands for all that is left.
        awaited: Another workstation has yet to pass it on, which is expected in `release_in`. It cannot be claimed.
    """

    job: Job
    attempt: int = 1
    release_in: float = 0
    age: float = 0
    stay: Stay | None = None
    awaited: bool = False


@dataclass(frozen=True)
class Activity:
    """One thing that a plan asks of a robot.

    Attributes:
        job: The id of the job that it serves; may be empty for all but a step.
        index: A step's position in its list.
        location: Empty for a process, and for parking where the robot is.
        not_before: Seconds from receipt; 0 for as soon as it can start.
        duration: Only for a charge: seconds, or 0 for until the base's next activity is due.
        stock: Only for a refill: what it fills.
        standby: Only for a park: the robot waits there for orders, and makes way for any other.
    """

    type: Literal["move", "fetch", "process", "deliver", "park", "charge", "refill", "collect", "drop"]
    job: str = ""
    index: int = 0
    location: str = ""
    not_before: float = 0
    duration: float = 0
    stock: str = ""
    standby: bool = False

    @property
    def step(self) -> StepKey | None:
        """The step or the transfer of its job that this activity does, if it is one."""
        if self.type == "move" or self.type == "park" or self.type == "charge" or self.type == "refill":
            return None
        return self.type, self.index


@dataclass(frozen=True)
class RobotPlan:
    """One robot's part of a temporal plan.

    Attributes:
        id: Must exceed the id of the plan that the robot follows.
        source: Differs with each start of the planner.
        actions: The expected times. With no `activities`, the robot does these steps in order, and then parks.
        activities: The base and each machine do theirs in this order, none before its time.
        refused: Which of the robot's refusals are of jobs still open. It forgets the others.
    """

    id: int = 0
    source: str = ""
    jobs: tuple[Assignment, ...] = ()
    actions: tuple[Action, ...] = ()
    activities: tuple[Activity, ...] = ()
    refused: tuple[str, ...] = ()
