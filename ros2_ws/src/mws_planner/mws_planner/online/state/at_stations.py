"""The jobs that lie at stations, and the stations as a solver is to see them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from mws_core import Problem, StepKey
from mws_core.model.stations import Station, StationState
from mws_core.protocol import HeldJob, JobStatus
from mws_core.rules.stays import COLLECT, DROP
from mws_planner.online.state.availability import hold_up
from mws_planner.online.state.progress import step_ends, step_time_left
from mws_planner.online.state.view import FleetView


@dataclass(frozen=True)
class Lying:
    """An unfinished job at a `station`, or in the drop that brings it there.

    Attributes:
        status: What the queue says of it.
        station: The station's name.
        ends: When each of its started steps ends, in seconds from now.
        holder: The robot or station whose claim the queue still has, if any.
        progress: What that holder says of it.
    """

    status: JobStatus
    station: str
    ends: Mapping[StepKey, float] = field(default_factory=dict)
    holder: str = ""
    progress: HeldJob | None = None

    @property
    def is_being_passed(self) -> bool:
        """Whether its holder has no more to do with it, though the queue has not yet ended the claim."""
        progress = self.progress
        return progress is not None and (progress.finished or any(step.key == DROP for step in progress.steps))


def lying(view: FleetView, status: JobStatus, holder: str, progress: HeldJob | None) -> Lying | None:
    """The job of `status` as one at a station; None if it is queued, on board or over.

    `holder` has claimed it, and tells of this `progress`. A robot that has claimed it only to collect it does not have
    it before that begins.
    """
    started = {step.key: step for step in progress.steps} if progress else {}
    if progress and progress.finished:
        station = progress.station
    elif progress and DROP in started:
        station = progress.station if started[DROP].under_way else ""
    elif holder in view.listed_stations:
        station = holder
    else:
        station = "" if COLLECT in started else status.station
    if not station:
        return None
    found = Lying(status, station, step_ends(view, status, holder, progress), holder, progress)
    is_over = len(found.ends) == len(status.job.steps) or not found.ends
    return None if is_over and progress and progress.finished else found


def station_absence(view: FleetView, station: Station) -> str:
    """Why `station` can be given no work just now, or nothing. A shelf has no executor to be heard from."""
    status = view.stations.get(station.name)
    if status:
        return view.absence(status)
    if station.machines:
        return f"{station.name} is not in touch"
    return f"{station.name} is paused" if station.name in view.controls.paused else ""


def station_state(view: FleetView, station: Station, jobs: Collection[Lying], problem: Problem) -> StationState:
    """What `station` is doing now, with those of the `jobs` that lie there. `problem` has the jobs and robots."""
    holding = {job.status.job.id: job.ends for job in jobs if job.station == station.name}
    status = view.stations.get(station.name)
    if status is None or station_absence(view, station):
        return StationState(holding=holding, in_service=not station_absence(view, station))
    age = view.age(station.name)
    _, delay = hold_up(status, age)
    busy = dict.fromkeys(status.machines, delay) if delay else {}
    for job in status.jobs:
        for step in job.steps:
            if step.under_way:
                busy[step.machine] = max(delay, step_time_left(view, job.id, step, age))
    refused = {refusal.job: refusal.cause for refusal in status.refusals}
    return StationState(busy, holding, refused=_left_to_others(view, station, problem, holding) | refused)


def _left_to_others(view: FleetView, station: Station, problem: Problem, holding: Collection[str]) -> dict[str, str]:
    """Outside its hours, a station finishes what it is `holding`, and takes only what no other has a machine for."""
    if view.is_open(station):
        return {}
    others = [
        other for other in view.listed_stations.values() if view.is_open(other) and not station_absence(view, other)
    ]
    elsewhere = {machine for other in others for machine in other.machines}
    elsewhere.update(machine for robot in problem.robots for machine in robot.machines)
    only_here = set(station.machines) - elsewhere
    users = (job for job in problem.jobs if job.id not in holding and not job.machines.isdisjoint(station.machines))
    return {
        job.id: f"is not for {station.name}, which is closed" for job in users if job.machines.isdisjoint(only_here)
    }
