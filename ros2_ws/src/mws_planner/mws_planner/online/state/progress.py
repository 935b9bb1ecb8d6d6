"""When the started steps of a job end, by what the queue and its holder say."""

from mws_core import Job, StepKey
from mws_core.protocol import HeldJob, JobStatus, StepStatus
from mws_planner.online.state.availability import time_left
from mws_planner.online.state.view import FleetView


def step_ends(view: FleetView, status: JobStatus, holder: str, progress: HeldJob | None) -> dict[StepKey, float]:
    """By step of the job of `status`, the seconds from now: those of earlier stays, and of the `holder`'s `progress`.

    Only a `fresh_for` makes it matter how long ago a step has ended.
    """
    job = status.job
    now = view.now()
    ends = {step.key: min(0, step.time - now) if job.perishable else 0 for step in status.earlier}
    for step in progress.steps if progress else ():
        if step.key in job.steps:
            ends[step.key] = _end(view, job, step, view.age(holder))
    return ends


def step_time_left(view: FleetView, job_id: str, step: StepStatus, age: float) -> float:
    """The seconds until a started `step` or transfer ends, `age` seconds after its workstation spoke of it."""
    status = view.jobs.get(job_id)
    stated = status.job.steps.get(step.key) if status else None
    transfers = [station.transfer for station in view.listed_stations.values() if station.location == step.location]
    duration = stated.duration if stated else max(transfers, default=step.elapsed + step.remaining)
    return time_left(step, duration, age)


def _end(view: FleetView, job: Job, step: StepStatus, age: float) -> float:
    if job.perishable and step.state == "done":
        return -(step.ended_ago + age)
    if job.perishable and step.state == "running" and 0 < step.remaining < age and not step.confirmable:
        return step.remaining - age
    return step_time_left(view, job.id, step, age)
