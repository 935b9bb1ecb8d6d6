"""A station as staff see it: its tickets in the planned order, what lies there, and which robot comes when."""

from collections.abc import Iterator, Sequence
from typing import Literal

from pydantic import BaseModel, Field

from mws_core import Action, Site, Station
from mws_core.protocol import OPEN_STATES, JobStatus, RobotMode, RobotStatus, StepStatus
from mws_web.mirror import Mirror

SHOWN_AFTER_ENDING = 900
"""Fleet seconds for which a station is told to throw away what a cancelled or failed job has left there."""


class Ticket(BaseModel):
    """One process that a station has in hand, or is planned to do. Times are on the fleet clock."""

    job: str
    index: int = Field(description="Which of the job's processes it is, from 0.")
    machine: str
    item: str | None
    state: Literal["planned", "running", "waiting", "unknown"]
    start: float
    end: float = Field(description="An estimate.")
    confirmable: bool = Field(description="A person may say now that it is ready, even if it is only planned.")


class Visit(BaseModel):
    """A robot's planned drop or collect of one job."""

    robot: str
    type: Literal["drop", "collect"]
    job: str
    start: float = Field(description="On the fleet clock.")


class StationView(BaseModel):
    """A station, and the work that is there or on its way."""

    name: str
    state: RobotMode
    detail: str
    fault: str | None = Field(description="Why the planner gives it no work.")
    place: str
    x: float = Field(description="In metres.")
    y: float = Field(description="In metres.")
    level: str
    machines: list[str]
    jobs: list[str] = Field(description="The jobs that it has claimed.")
    lying: list[str] = Field(description="Every open job that is here, claimed or not.")
    ready: list[str] = Field(description="Those of them that only wait for a robot.")
    steps: dict[str, list[StepStatus]] = Field(description="By job, the steps that have started and are not done.")
    tickets: list[Ticket] = Field(description="Those in hand, and then the others in their planned order.")
    visits: list[Visit] = Field(description="Soonest first.")
    abandoned: list[str] = Field(description="The jobs that were lately cancelled or have failed, and left items here.")
    replaced: list[str] = Field(description="The jobs that are made again, and whose stale items lie here.")

    @staticmethod
    def of(station: RobotStatus, mirror: Mirror, site: Site, listed: Sequence[Station]) -> "StationView":
        """The view of a `station` on `site`, by what the `mirror` holds now. The scenario has those `listed`."""
        statuses = {status.job.id: status for status in mirror.queue.jobs}
        here = [status for status in statuses.values() if status.station == station.name]
        lying = [status for status in here if status.state in OPEN_STATES]
        claimed = [job for job in station.jobs if not job.finished]
        tickets = _tickets(station, mirror, statuses, _worked_by_hand(station, listed))
        in_work = {ticket.job for ticket in tickets}
        place = site.locations.get(station.place)
        return StationView(
            name=station.name,
            state=station.state,
            detail=station.detail,
            fault=station.fault or None,
            place=station.place,
            x=station.x,
            y=station.y,
            level=place.level if place else "",
            machines=list(station.machines),
            jobs=[job.id for job in claimed],
            lying=[status.job.id for status in lying],
            ready=[
                status.job.id for status in lying if status.job.id not in in_work and _is_done_here(status, station)
            ],
            steps={job.id: [step for step in job.steps if step.state != "done"] for job in claimed},
            tickets=tickets,
            visits=sorted(_visits(station, mirror), key=lambda visit: visit.start),
            abandoned=[status.job.id for status in here if _is_abandoned(status, mirror.now())],
            replaced=[status.job.id for status in statuses.values() if _is_replaced(status, station)],
        )


def _worked_by_hand(station: RobotStatus, listed: Sequence[Station]) -> set[str]:
    own = (each for each in listed if each.name == station.name)
    return {machine for each in own for machine, payload in each.payloads.items() if payload.type == "confirm"}


def _tickets(station: RobotStatus, mirror: Mirror, statuses: dict[str, JobStatus], by_hand: set[str]) -> list[Ticket]:
    """The station knows best what it has begun, and the queue what is over. The plan may be older than both."""
    begun = {(job.id, step.key) for job in station.jobs for step in job.steps}

    def is_to_come(action: Action) -> bool:
        status = statuses.get(action.job)
        if action.robot != station.name or status is None or status.state not in OPEN_STATES or status.cancelling:
            return False
        return (action.job, action.step) not in begun and all(step.key != action.step for step in status.steps_done)

    planned = sorted(filter(is_to_come, mirror.plan.actions), key=lambda action: action.start)
    return [
        *_in_hand(station, mirror.fleet.now),
        *(_planned(action, statuses[action.job], mirror, by_hand) for action in planned),
    ]


def _in_hand(station: RobotStatus, now: float) -> Iterator[Ticket]:
    for job in station.jobs:
        for step in job.steps:
            if step.state != "done":
                yield Ticket(
                    job=job.id,
                    index=step.index,
                    machine=step.machine,
                    item=step.item or None,
                    state=step.state,
                    start=round(now - step.elapsed),
                    end=round(now + step.remaining),
                    confirmable=step.confirmable,
                )


def _planned(action: Action, status: JobStatus, mirror: Mirror, by_hand: set[str]) -> Ticket:
    origin = mirror.plan.origin
    return Ticket(
        job=action.job,
        index=action.index,
        machine=action.machine,
        item=status.job.steps[action.step].item,
        state="planned",
        start=round(origin + action.start),
        end=round(origin + action.end),
        confirmable=action.machine in by_hand and _may_be_made_early(action, status, mirror.now()),
    )


def _may_be_made_early(action: Action, status: JobStatus, now: float) -> bool:
    """Whether a planned step waits only for its turn: all that it needs is there, and it is not booked for later."""
    job = status.job
    is_there = status.state == "queued" or status.station == action.robot
    has_all = {step.key for step in status.steps_done}.issuperset(job.prerequisites[action.step])
    earliest = status.submitted_at + max(job.release, job.steps[action.step].not_before or 0)
    return is_there and has_all and earliest <= now


def _visits(station: RobotStatus, mirror: Mirror) -> Iterator[Visit]:
    plan = mirror.plan
    for action in plan.actions:
        if (action.type == "drop" or action.type == "collect") and action.station == station.name:
            yield Visit(robot=action.robot, type=action.type, job=action.job, start=round(plan.origin + action.start))


def _is_done_here(status: JobStatus, station: RobotStatus) -> bool:
    """Whether no step that could come next is for a machine of this station."""
    done = {step.key for step in status.steps_done}
    job = status.job
    next_steps = (key for key, needed in job.prerequisites.items() if key not in done and done.issuperset(needed))
    return not any(kind == "process" and job.process[index].machine in station.machines for kind, index in next_steps)


def _is_abandoned(status: JobStatus, now: float) -> bool:
    has_left_items = status.state in ("cancelled", "failed") and "remove from" in status.reason
    return has_left_items and now - status.finished_at < SHOWN_AFTER_ENDING


def _is_replaced(status: JobStatus, station: RobotStatus) -> bool:
    return status.state in OPEN_STATES and status.reason.startswith(f"remove from {station.name}:")
