"""Finds the jobs that keep a problem from being planned, so that the others can be."""

import dataclasses
from collections.abc import Callable, Sequence

from mws_core import Job, Problem


def unplannable_jobs(problem: Problem, plan: Callable[[Problem], object]) -> dict[str, str]:
    """By id, the error of each job that `plan` fails with. Empty where it fails with no job at all.

    Halves are added to the jobs that are known to be sound, so k such jobs among n cost about 2 k log n tries.
    """
    sound: list[Job] = []
    errors: dict[str, str] = {}

    def error_with(jobs: Sequence[Job]) -> str | None:
        try:
            plan(dataclasses.replace(problem, jobs=(*sound, *jobs)))
        except Exception as error:  # whatever a solver raises over one job, the fleet must go on
            return str(error) or repr(error)
        return None

    def sift(jobs: Sequence[Job]) -> None:
        error = error_with(jobs)
        if error is None:
            sound.extend(jobs)
        elif len(jobs) == 1:
            errors[jobs[0].id] = error
        else:
            sift(jobs[: len(jobs) // 2])
            sift(jobs[len(jobs) // 2 :])

    if error_with(()) is None:
        sift(problem.jobs)
    return errors
