"""What the planner tells people and robots."""

from dataclasses import dataclass
from typing import Literal

from mws_core.model.jobs import Job, StepKey
from mws_core.model.plan import Action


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
class Assignment:
    job: Job
    attempt: int = 1
    release_in: float = 0
    age: float = 0


@dataclass(frozen=True)
class Activity:
    type: Literal["move", "fetch", "process", "deliver", "park", "charge"]
    job: str = ""
    index: int = 0
    location: str = ""
    not_before: float = 0
    duration: float = 0

    @property
    def step(self) -> StepKey | None:
        """The step of its job that this activity does, if it is one."""
        if self.type == "fetch" or self.type == "process" or self.type == "deliver":
            return self.type, self.index
        return None


@dataclass(frozen=True)
class RobotPlan:
    id: int = 0
    source: str = ""
    jobs: tuple[Assignment, ...] = ()
    actions: tuple[Action, ...] = ()
    activities: tuple[Activity, ...] = ()
    refused: tuple[str, ...] = ()
