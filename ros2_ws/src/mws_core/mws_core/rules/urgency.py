"""What a job's wait costs in a batch: the one place where `deadline` and `priority` become lateness.

A job with a deadline is late after it, and each second weighs its priority. A job without one is **urgent** if its
priority is above the lowest in the problem. It counts as late from its release, and each second weighs the difference.
So jobs of equal priority are planned for their makespan, and the lowest priority goes last.
"""

from collections.abc import Sequence
from typing import NamedTuple

from mws_core.model.costs import Cost
from mws_core.model.jobs import Job
from mws_core.model.problem import Problem

BESIDE_DEADLINES = 0.01
"""What a second of plain waiting weighs against a second past a real deadline, at equal priority."""


class Due(NamedTuple):
    """When a job should be complete, in seconds from time 0, and the `weight` of each second after that."""

    time: float
    weight: float

    def lateness(self, completion: float) -> float:
        """The weighted seconds by which a job that ends at `completion` is late; 0 if it is on time."""
        return self.weight * max(0.0, completion - self.time)


def dues(jobs: Sequence[Job]) -> dict[str, Due]:
    """By id, the due time of each of the `jobs` that can be late. Pass all of a problem's, as weights are relative."""
    lowest = min((job.priority for job in jobs), default=1)
    scale = BESIDE_DEADLINES if any(job.deadline is not None for job in jobs) else 1
    found = {}
    for job in jobs:
        if job.deadline is not None:
            found[job.id] = Due(job.deadline, job.priority)
        elif job.priority > lowest:
            found[job.id] = Due(job.release, scale * (job.priority - lowest))
    return found


def costs_of(problem: Problem) -> dict[str, Cost]:
    """By id, the cost of each job that has one: as `problem` states it, or else its lateness."""
    if problem.costs is not None:
        return {job.id: problem.costs[job.id] for job in problem.jobs if job.id in problem.costs}
    return {job_id: Cost(due.time, due.weight) for job_id, due in dues(problem.jobs).items()}
