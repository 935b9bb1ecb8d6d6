"""Notices a plan that may have overlooked an idle robot."""

from mws_core import Plan, Problem
from mws_core.eligibility import Candidates


def waits_beside_idle_robot(problem: Problem, plan: Plan, longer_than: float) -> bool:
    """Whether a released job is to begin only after so many seconds, though a robot with no work could do it."""
    released = {job.id for job in problem.jobs if job.release <= 0}
    busy = {action.robot for action in plan.actions if action.job in released}
    idle = [robot for robot in problem.robots if robot.name not in busy and not problem.state(robot).on_board]
    if not idle:
        return False
    begun = {job_id for state in problem.states.values() for job_id in state.on_board}
    begun |= {action.job for action in plan.actions if action.start <= longer_than}
    candidates = Candidates(problem.site, idle, problem.states)
    return any(candidates.for_job(problem.jobs_by_id[job_id]).robots for job_id in released - begun)
