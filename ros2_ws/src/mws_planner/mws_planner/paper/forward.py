"""The paper's forward search: build every plan by assigning steps to robots in increasing time.

It is a depth-first branch and bound. Steps are added in the order of their starts, and a partial plan is given up once
the work that is left cannot fit into a better plan than the best so far.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mws_core import Plan, Problem, Robot
from mws_core.rules.load import WHOLE_ROBOT
from mws_planner.objective import Objective
from mws_planner.options import Options
from mws_planner.paper.exhaustive import OutOfTimeError, exhaust
from mws_planner.paper.incumbent import Incumbent, rounded
from mws_planner.rules import Rule
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route, TaskGraph

HANDLES: tuple[Rule, ...] = ()

BASE = ""
"""Stands for a robot's base where a machine's name would: a stop's `machine` is empty."""


class _Partial(NamedTuple):
    """A plan up to `now`, the latest start in it."""

    now: float
    ends: dict[Task, float]
    robot_of: dict[str, Robot]
    place: dict[str, str]
    free: dict[tuple[str, str], float]
    """When each robot's base and machines are free."""


def solve(problem: Problem, options: Options) -> Plan:
    """Plan `problem` by forward search: optimal, unless the time of `options` runs out. Only for small problems."""
    return exhaust(lambda tree, best, options: _Search(tree, best, options).run(), problem, options)


def _least_base_time(tree: Supertree, stop: Task) -> float:
    """The least time that a base spends on `stop`: the stop itself, and the shortest drive that can lead to it."""
    problem = tree.problem
    places = [other.location for other in tree.all_tasks() if other.location and other is not stop]
    places += [problem.state(robot).location for robot in problem.robots]
    return stop.duration + min(problem.site.travel(place, stop.location) for place in places)


class _Search:
    def __init__(self, tree: Supertree, best: Incumbent, options: Options) -> None:
        self.tree = tree
        self.best = best
        self.options = options
        self.problem = tree.problem
        self.work = {t: _least_base_time(tree, t) if t.location else t.duration for t in tree.all_tasks()}
        self.busy_until = {job: tree.busy_until(job) for job in tree.jobs}

    def run(self) -> None:
        states = {robot.name: self.problem.state(robot) for robot in self.problem.robots}
        free = {(name, BASE): state.base_free for name, state in states.items()}
        for robot in self.problem.robots:
            free |= {(robot.name, m): states[robot.name].machine_free.get(m, 0) for m in robot.machines}
        places = {name: state.location for name, state in states.items()}
        self._extend(_Partial(now=0, ends={}, robot_of=dict(self.tree.owner), place=places, free=free))

    def _extend(self, plan: _Partial) -> None:
        if self.options.expired():
            raise OutOfTimeError
        if self._least_costs(plan) >= self.best.costs:
            return
        if len(plan.ends) == len(self.work):
            self.best.offer(TaskGraph(self.tree, (self._route(plan, robot) for robot in self.problem.robots)))
        for start, task, robot in sorted(self._next_steps(plan), key=lambda step: step[0]):
            end = start + task.duration
            place = plan.place | {robot.name: task.location} if task.location else plan.place
            free = plan.free | {(robot.name, task.machine): end}
            self._extend(_Partial(start, plan.ends | {task: end}, plan.robot_of | {task.job: robot}, place, free))

    def _next_steps(self, plan: _Partial) -> Iterator[tuple[float, Task, Robot]]:
        """Each step that could come next, at its earliest. One that could start before `now` is another branch's."""
        for task in self.work:
            if task in plan.ends or not all(need in plan.ends for need in task.needs):
                continue
            ready = max([task.release, *(plan.ends[need] for need in task.needs)])
            for robot in self._robots_for(plan, task.job):
                site = self.problem.site_for(robot)
                drive = site.travel(plan.place[robot.name], task.location) if task.location else 0
                arrival = plan.free[robot.name, task.machine] + drive
                start = max(ready, arrival, self._earliest_boarding(plan, robot, task.job))
                if plan.now <= start < math.inf:
                    yield start, task, robot

    def _robots_for(self, plan: _Partial, job: str) -> tuple[Robot, ...]:
        return (plan.robot_of[job],) if job in plan.robot_of else self.tree.able[job]

    def _earliest_boarding(self, plan: _Partial, robot: Robot, job: str) -> float:
        """The time from which the load of `robot` allows `job` on board."""
        limit = self.tree.limits(robot).get(WHOLE_ROBOT)
        if limit is None or job in plan.robot_of or not self.tree.counts_in_load(job):
            return 0
        leaves = sorted(
            max([self.busy_until[other], *(plan.ends.get(task, math.inf) for task in self.tree.tasks[other])])
            for other, owner in plan.robot_of.items()
            if owner is robot and self.tree.counts_in_load(other)
        )
        return leaves[-limit] if len(leaves) >= limit else 0

    def _least_costs(self, plan: _Partial) -> Objective:
        """Costs that no completion of `plan` beats, from each job's own edges and from each resource's work."""
        ends = dict(plan.ends)
        done = dict(self.busy_until)
        resource_ends: dict[tuple[str, str], float] = {}
        for task, work in self.work.items():
            if task not in ends:
                start = max([plan.now, task.release, *(ends[need] for need in task.needs)])
                able = self._robots_for(plan, task.job)
                if len(able) == 1:
                    resource = (able[0].name, task.machine)
                    start = max(start, plan.free[resource])
                    resource_ends[resource] = resource_ends.get(resource, plan.free[resource]) + work
                ends[task] = start + task.duration
            done[task.job] = max(done[task.job], ends[task])
        lateness = sum(self.tree.lateness(job, end) for job, end in done.items())
        return rounded(Objective(lateness, max([0.0, *done.values(), *resource_ends.values()]), sum(done.values())))

    def _route(self, plan: _Partial, robot: Robot) -> Route:
        ends = {task: end for task, end in plan.ends.items() if plan.robot_of[task.job] is robot}
        return Route.of_sequence(self.tree, robot, ends)
