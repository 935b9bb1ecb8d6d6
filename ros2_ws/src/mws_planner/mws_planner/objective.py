"""What makes one plan better than another."""

from typing import NamedTuple

from mws_core import Plan, Problem, Scenario


class Objective(NamedTuple):
    """A plan's costs, weightiest first, so that the lesser tuple is the better plan."""

    lateness: float
    makespan: float
    completions: float


def objective(problem: Problem | Scenario, plan: Plan) -> Objective:
    """Measure `plan` from its actions. A job is complete when its last step ends, be it one already started."""
    if isinstance(problem, Scenario):
        problem = problem.problem()
    ends = {job.id: 0.0 for job in problem.jobs}
    for robot in problem.robots:
        for job_id, started in problem.state(robot).on_board.items():
            if job_id in ends:
                ends[job_id] = max([0.0, *started.values()])
    for action in plan.actions:
        if action.job in ends:
            ends[action.job] = max(ends[action.job], action.end)
    lateness = sum(j.priority * max(0.0, ends[j.id] - j.deadline) for j in problem.jobs if j.deadline is not None)
    makespan = max([0.0, *ends.values(), *(action.end for action in plan.actions)])
    return Objective(float(lateness), makespan, float(sum(ends.values())))
