"""The order in which a robot does its steps.

A plan was made from an earlier state, so it may lack a job that the robot has claimed since, or overfill it.
Every order made here lists each step after its prerequisites. Each machine and the base keep to that one order, and
jobs open in it, so the first step on it can always start: the robot cannot deadlock.
"""

from collections.abc import Collection, Iterable, Mapping

from mws_core import Job, Robot, StepKey
from mws_core.rules.load import Compartment, Load, occupied_by

Entry = tuple[str, StepKey]
"""A job's id and one of its steps."""


def completed_order(planned: Iterable[Entry], jobs: Mapping[str, Job]) -> list[Entry]:
    """Return every step of `jobs` once, as near to the `planned` order as their prerequisites allow."""
    order: dict[Entry, None] = {}

    def add(job_id: str, key: StepKey) -> None:
        if (job_id, key) not in order:
            for needed in jobs[job_id].prerequisites[key]:
                add(job_id, needed)
            order[job_id, key] = None

    for job_id, key in [*planned, *((job.id, key) for job in jobs.values() for key in job.prerequisites)]:
        if job_id in jobs and key in jobs[job_id].steps:
            add(job_id, key)
    return list(order)


def within_room(
    order: list[Entry],
    robot: Robot,
    jobs: Mapping[str, Job],
    opened: Collection[str],
    taken: Mapping[Compartment, int] | None = None,
) -> list[Entry]:
    """Return `order` if every job in it finds a place on board; otherwise one that empties the robot first.

    Of the `opened` jobs, those with no step in `order` stay on board throughout, as does what has `taken` places.
    """
    turns = {job_id: turn for turn, job_id in enumerate(dict.fromkeys(job_id for job_id, _ in order), 1)}
    staying = occupied_by(jobs[job_id] for job_id in opened if job_id not in turns)
    staying.update(taken)
    room = Load(robot, [jobs[job_id] for job_id in opened if job_id in turns], staying)
    if not room.overfilling([jobs[job_id] for job_id, _ in order]):
        return order
    emptied = Load(robot, occupied=staying)
    fitting = (entry for entry in order if entry[0] in opened or emptied.fits(jobs[entry[0]]))
    return sorted(fitting, key=lambda entry: 0 if entry[0] in opened else turns[entry[0]])
