"""Lower bounds on the makespan."""

from mws_core import Problem, Scenario


def lower_bound(problem: Problem | Scenario) -> float:
    """A makespan that no plan can beat."""
    if isinstance(problem, Scenario):
        problem = problem.problem()
    claimed = {job_id for state in problem.states.values() for job_id in state.on_board}
    waiting = (job for job in problem.jobs if job.id not in claimed)
    return max((job.release + step.duration for job in waiting for step in job.steps.values()), default=0.0)
