"""What makes one plan better than another."""

from typing import NamedTuple

from mws_core import Plan, Problem, Scenario
from mws_core.rules.urgency import costs_of


class Objective(NamedTuple):
    """A plan's costs, weightiest first, so that the lesser tuple is the better plan."""

    lateness: float
    """The weighted seconds past deadlines and of urgent jobs' waits, or else the problem's own `costs`."""
    makespan: float
    """The seconds until everything has ended."""
    completions: float
    """The sum of the seconds until each job has ended."""


def completions(problem: Problem, plan: Plan) -> dict[str, float]:
    """By job, the second of `plan` at which its last step or transfer ends, even if that step had started before."""
    ends = {job.id: 0.0 for job in problem.jobs}
    for job_id, (_, started) in problem.whereabouts.items():
        if job_id in ends:
            ends[job_id] = max([0.0, *started.values()])
    for action in plan.actions:
        if action.job in ends:
            ends[action.job] = max(ends[action.job], action.end)
    return ends


def objective(problem: Problem | Scenario, plan: Plan) -> Objective:
    """The costs of `plan`, measured from its actions and the deadlines of `problem`. It does not check the rules."""
    if isinstance(problem, Scenario):
        problem = problem.problem()
    ends = completions(problem, plan)
    lateness = sum(cost.at(ends[job_id]) for job_id, cost in costs_of(problem).items())
    makespan = max([0.0, *ends.values(), *(action.end for action in plan.actions)])
    return Objective(float(lateness), makespan, float(sum(ends.values())))
