"""Notices a plan that may have overlooked an idle robot."""

from mws_core import Plan, Problem
from mws_core.rules.eligibility import Candidates


def jobs_beside_idle_robots(problem: Problem, plan: Plan, longer_than: float) -> set[str]:
    """The ids of the released jobs that begin only after `longer_than` seconds, though an idle robot could do them."""
    released = {job.id for job in problem.jobs if job.release <= 0}
    busy = {action.robot for action in plan.actions if action.job in released}
    idle = [robot for robot in problem.robots if robot.name not in busy and not problem.state(robot).on_board]
    if not idle:
        return set()
    begun = set(problem.whereabouts)
    begun |= {action.job for action in plan.actions if action.start <= longer_than}
    candidates = Candidates(problem.site, idle, problem.states)
    return {job_id for job_id in released - begun if candidates.for_job(problem.jobs_by_id[job_id]).robots}
