"""What the planner tells people and robots."""

from dataclasses import dataclass

from mws_core.jobs import Job
from mws_core.plan import Action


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


@dataclass(frozen=True)
class RobotPlan:
    id: int = 0
    source: str = ""
    jobs: tuple[Assignment, ...] = ()
    actions: tuple[Action, ...] = ()
