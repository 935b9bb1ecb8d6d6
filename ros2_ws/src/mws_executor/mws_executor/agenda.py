"""The order in which a robot does its steps.

A plan was made from an earlier state, so it may lack a job that the robot has claimed since, or overfill it.
Every order made here lists each step after its prerequisites. Each machine and the base keep to that one order, and
jobs open in it, so the first step on it can always start: the robot cannot deadlock.
"""

from collections.abc import Collection, Iterable, Mapping

from mws_core import Job, StepKey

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


def within_capacity(order: list[Entry], opened: Collection[str], room: int) -> list[Entry]:
    """Return `order` if it never has more than `room` jobs on board; otherwise one that empties the robot first."""
    last = {job_id: i for i, (job_id, _) in enumerate(order)}
    on_board = {job_id for job_id in opened if job_id in last}
    for i, (job_id, _) in enumerate(order):
        if job_id not in on_board and len(on_board) >= room:
            turn = {name: 0 if name in opened else n for n, name in enumerate(last, 1)}
            return sorted(
                (entry for entry in order if room > 0 or entry[0] in opened), key=lambda entry: turn[entry[0]]
            )
        on_board.add(job_id)
        if last[job_id] == i:
            on_board.remove(job_id)
    return order
