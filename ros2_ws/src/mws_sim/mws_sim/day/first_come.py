"""First-come-first-served dispatch, to measure the fleet's own policy against."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mws_core import Plan, Problem, Robot
from mws_planner.fleet.policy import Policy
from mws_planner.supertree import Supertree
from mws_planner.task_graph import Route, TaskGraph


@dataclass(frozen=True)
class FirstComeFirstServed(Policy):
    """Each order in turn goes to the robot that can deliver it first, after those before it.

    The robots still produce while they drive, but carry one order at a time. Ids must sort by time of arrival.
    """

    def repair(self, problem: Problem, plan: Plan | None) -> Plan:
        tree = Supertree(problem)
        queues: dict[str, list[str]] = {robot.name: [] for robot in problem.robots}
        given = {action.job: action.robot for action in (plan.actions if plan else ())}

        def end_with(job: str, robot: Robot) -> float:
            return TaskGraph(tree, [_in_turn(tree, robot, [*queues[robot.name], job])]).makespan

        for job in sorted(tree.jobs, key=lambda job: (job not in tree.owner, job)):
            queues[given.get(job) or min(tree.able[job], key=partial(end_with, job)).name].append(job)
        return TaskGraph(tree, [_in_turn(tree, robot, queues[robot.name]) for robot in problem.robots]).plan()

    def search(self, problem: Problem, plan: Plan | None, seed: int, stop: Callable[[], bool]) -> Plan:
        return plan or self.repair(problem, None)


def _in_turn(tree: Supertree, robot: Robot, jobs: list[str]) -> Route:
    return Route.of_sequence(tree, robot, {task: float("inf") for job in jobs for task in tree.tasks[job]})
