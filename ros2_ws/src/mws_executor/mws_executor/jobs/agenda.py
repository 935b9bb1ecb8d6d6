"""The order in which a robot does its steps.

A plan was made from an earlier state, so it may lack a job that the robot has claimed since, or overfill it.
Every order made here lists each step after its prerequisites. Each machine and the base keep to that one order, and
no job takes the space of one before it, so the first step on it can always start: the robot cannot deadlock.
"""

from collections.abc import Collection, Iterable, Mapping

from mws_core import Job, Process, Robot, StepKey
from mws_core.model.jobs import Step
from mws_core.model.robots import Compartment
from mws_core.rules.load import Load, occupied_by
from mws_executor.jobs.steps import resource_of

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

    every_step = [(job.id, key) for job in jobs.values() for key in job.prerequisites]
    for job_id, key in [*planned, *every_step]:
        if job_id in jobs and key in jobs[job_id].steps:
            add(job_id, key)
    return list(order)


def perishes(step: Step) -> bool:
    """Whether `step` is a process whose item keeps only so long, and so starts late."""
    return isinstance(step, Process) and step.fresh_for is not None


def with_bookings_made_last(order: list[Entry], jobs: Mapping[str, Job]) -> list[Entry]:
    """Return `order`, with each perishable process of a booking behind those of its machine that are needed sooner.

    A plan has a booking early, to have time in hand. Made in the plan's turn, its item would age until the real time.
    """

    def first_use(entry: Entry) -> int:
        job_id, maker = entry
        needs = jobs[job_id].prerequisites
        users = (rank for rank, (user, key) in enumerate(order) if user == job_id and maker in needs[key])
        return next(users, len(order))

    order = list(order)
    machines = {(job_id, key): resource_of(jobs[job_id].steps[key]) for job_id, key in order}
    for entry in reversed(machines):
        job_id, key = entry
        if not (perishes(jobs[job_id].steps[key]) and any(step.not_before for step in jobs[job_id].deliver)):
            continue
        needed_at = first_use(entry)
        behind = range(order.index(entry) + 1, needed_at)
        sooner = [i for i in behind if machines[order[i]] == machines[entry] and first_use(order[i]) < needed_at]
        if sooner:
            order.remove(entry)
            order.insert(sooner[-1], entry)
    return order


def within_load_limits(
    order: list[Entry],
    robot: Robot,
    jobs: Mapping[str, Job],
    opened: Collection[str],
    taken: Mapping[Compartment, int] | None = None,
) -> list[Entry]:
    """Return `order` if the robot has space for each job in it; otherwise an order that empties the robot first.

    That order finishes the opened jobs, and then does the others one at a time. It leaves out those that would not fit
    even then.

    Args:
        order: The steps still to start.
        robot: For the limits of its load.
        jobs: By id, every job that `order` or `opened` names.
        opened: The jobs on board. Those with no step in `order` stay on board throughout.
        taken: How many slots of each compartment are taken throughout, as by leftovers.
    """
    job_order = dict.fromkeys(job_id for job_id, _ in order)
    ranks = {job_id: rank for rank, job_id in enumerate(job_order, 1)}
    staying = occupied_by(jobs[job_id] for job_id in opened if job_id not in ranks)
    staying.update(taken)
    load = Load(robot, [jobs[job_id] for job_id in opened if job_id in ranks], staying)
    if not load.overfilling([jobs[job_id] for job_id, _ in order]):
        return order
    emptied = Load(robot, occupied=staying)
    fitting = (entry for entry in order if entry[0] in opened or emptied.fits(jobs[entry[0]]))
    return sorted(fitting, key=lambda entry: 0 if entry[0] in opened else ranks[entry[0]])
