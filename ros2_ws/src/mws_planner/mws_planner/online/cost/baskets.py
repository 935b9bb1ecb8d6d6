"""Brings the items of one basket in one visit, where one robot can do that.

The solvers know only single jobs, so this reorders their plan, and has it timed again.
"""

import dataclasses
import itertools
import statistics
from collections.abc import Callable, Iterable, Sequence

from mws_core import Action, Job, Plan, Problem, Robot
from mws_core.protocol import JobStatus
from mws_core.rules.booking import seconds_booked
from mws_core.rules.eligibility import Candidates
from mws_core.rules.load import holds_at_once

Routes = dict[str, list[Action]]
"""By robot, its steps in their order."""

_PAUSE = 1
"""Seconds between two hand-overs that still make one visit."""


def baskets_of(statuses: Iterable[JobStatus], robots: Sequence[Robot]) -> list[set[str]]:
    """The ids of the items that are wanted at the same place and time, where one of the `robots` has room for all."""
    groups: dict[object, list[Job]] = {}
    for status in statuses:
        if status.basket and len(status.job.deliver) == 1:
            job = status.job
            when = round(seconds_booked(job)) if status.deadline_from == "booking" else job.release
            groups.setdefault((status.basket, job.deliver[0].location, status.deliver_at_utc or when), []).append(job)
    several = (jobs for jobs in groups.values() if len(jobs) > 1)
    return [{job.id for job in jobs} for jobs in several if any(holds_at_once(robot, jobs) for robot in robots)]


def keep_together(problem: Problem, plan: Plan, baskets: Sequence[set[str]], retime: Callable[[Plan], Plan]) -> Plan:
    """`plan`, with the hand-overs of each basket right after one another.

    Args:
        problem: What `plan` is for.
        plan: A solver's plan.
        baskets: The ids of each basket's jobs.
        retime: Gives a plan its times, and keeps the order of its steps.
    """
    split = [basket for basket in baskets if _is_split(plan, basket)]
    if not split:
        return plan
    candidates = Candidates(problem.site, problem.robots, problem.states)
    routes = _routes(problem, plan)
    gathered = []
    for basket in split:
        jobs = [job for job in problem.jobs if job.id in basket]
        if _keeps_fresh(jobs) and (robot := _carrier(candidates, routes, jobs)):
            _gather(problem, routes, basket, robot, baskets)
            gathered.append(basket)
    if not gathered:
        return plan
    timed = retime(_as_plan(routes))
    for basket in gathered:
        _last_ready_first(problem, routes, basket, timed)
    return retime(_as_plan(routes))


def count_split(plan: Plan, baskets: Sequence[set[str]]) -> int:
    """How many of the `baskets` come in more than one visit in `plan`."""
    return sum(_is_split(plan, basket) for basket in baskets)


def _is_split(plan: Plan, basket: set[str]) -> bool:
    handovers = sorted((a for a in plan.actions if a.type == "deliver" and a.job in basket), key=lambda a: a.start)
    return any(a.robot != b.robot or b.start > a.end + _PAUSE for a, b in itertools.pairwise(handovers))


def _routes(problem: Problem, plan: Plan) -> Routes:
    routes: Routes = {robot.name: [] for robot in problem.robots}
    for action in plan.actions:
        if action.job and action.type in ("fetch", "process", "deliver"):
            routes[action.robot].append(action)
    return routes


def _as_plan(routes: Routes) -> Plan:
    """Only its order means anything."""
    steps = ((name, i, step) for name, route in routes.items() for i, step in enumerate(route))
    return Plan(0, tuple(dataclasses.replace(step, robot=name, start=i) for name, i, step in steps))


def _carrier(candidates: Candidates, routes: Routes, jobs: list[Job]) -> Robot | None:
    """Of the robots that can take all of the `jobs` at once, the one that was to bring one first, or is free first."""
    eligible = [candidates.for_job(job).robots for job in jobs]
    names = set.intersection(*({robot.name for robot in robots} for robots in eligible))
    ids = {job.id for job in jobs}

    def earliness(robot: Robot) -> tuple[bool, float]:
        route = routes[robot.name]
        if own := [step.start for step in route if step.job in ids and step.type == "deliver"]:
            return False, min(own)
        return True, max((step.end for step in route), default=0)

    able = [robot for robot in eligible[0] if robot.name in names and holds_at_once(robot, jobs)]
    return min(able, key=earliness, default=None)


def _keeps_fresh(jobs: Sequence[Job]) -> bool:
    """Whether each item would keep even if all of the work for the others came after it."""
    work = {job.id: sum(step.duration for step in job.steps.values()) for job in jobs}
    return all(job.fresh_for(key) >= sum(work.values()) - work[job.id] for job in jobs for key in job.steps)


def _gather(problem: Problem, routes: Routes, basket: set[str], robot: Robot, baskets: Sequence[set[str]]) -> None:
    """Make the basket one block on `robot`. Every other job lies wholly before it or after it, so there is room."""
    steps = [step for route in routes.values() for step in route if step.job in basket]
    for name, route in routes.items():
        routes[name] = [step for step in route if step.job not in basket]
    route = routes[robot.name]
    arrival = statistics.fmean(step.start for step in steps if step.type == "deliver")
    later = {step.job for step in route if step.type == "deliver" and step.start >= arrival}
    carried = later.intersection(problem.state(robot).on_board)
    if not holds_at_once(robot, [job for job in problem.jobs if job.id in basket or job.id in carried]):
        later -= carried.union(*(other for other in baskets if other & carried))
    block = sorted(steps, key=lambda step: (("fetch", "process", "deliver").index(step.type), step.start))
    before = [step for step in route if step.job not in later]
    after = [step for step in route if step.job in later]
    routes[robot.name] = [*before, *block, *after]


def _last_ready_first(problem: Problem, routes: Routes, basket: set[str], timed: Plan) -> None:
    """With the item that is ready last handed over first, nobody stands waiting for the rest."""
    ready = dict.fromkeys(basket, 0.0)
    for robot in problem.robots:
        for job_id, ends in problem.state(robot).on_board.items():
            if job_id in basket:
                ready[job_id] = max(ends.values(), default=0)
    for action in timed.actions:
        if action.job in basket and action.type in ("fetch", "process"):
            ready[action.job] = max(ready[action.job], action.end)
    for route in routes.values():
        positions = [i for i, step in enumerate(route) if step.job in basket and step.type == "deliver"]
        handovers = sorted((route[i] for i in positions), key=lambda step: -ready[step.job])
        for i, step in zip(positions, handovers, strict=True):
            route[i] = step
