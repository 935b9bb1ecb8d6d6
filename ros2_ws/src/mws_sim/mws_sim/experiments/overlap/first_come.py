"""First-come-first-served dispatch, to measure the fleet's own policy against.

This is greedy list scheduling. Each robot fetches its jobs in the order of their ids and delivers them in that order,
after those that it has on board, and a job stays with its robot for as long as that robot can do it.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from mws_core import Plan, Problem, Robot
from mws_core.rules.load import Load
from mws_planner.online.cost.policy import Policy
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route, TaskGraph


@dataclass(frozen=True)
class FirstComeFirstServed(Policy):
    """Each new order goes to the robot that can deliver it first, after the orders that it has already.

    The robots produce while they drive, and use all their capacity. Ids must sort by time of arrival.
    """

    def repair(self, problem: Problem, plan: Plan | None) -> Plan:
        """Plan `problem`, leaving each job of `plan` with its robot where that can still do it."""
        tree = Supertree(problem)
        queues: dict[str, list[str]] = {robot.name: [] for robot in problem.robots}
        given = {action.job: action.robot for action in (plan.actions if plan else ())}

        def end_with(job: str, robot: Robot) -> float:
            return TaskGraph(tree, [_first_come_route(tree, robot, [*queues[robot.name], job])]).makespan

        for job in sorted(tree.jobs, key=lambda job: (job not in tree.owner, job)):
            able = tree.able[job]
            kept = [robot for robot in able if robot.name == given.get(job)]
            chosen = kept[0] if kept else min(able, key=partial(end_with, job))
            queues[chosen.name].append(job)
        return TaskGraph(tree, [_first_come_route(tree, robot, queues[robot.name]) for robot in problem.robots]).plan()

    def search(self, problem: Problem, plan: Plan | None, seed: int, stop: Callable[[], bool]) -> Plan:
        """Look for nothing better: return `plan`, or a first one if there is none."""
        return plan or self.repair(problem, None)


def _first_come_route(tree: Supertree, robot: Robot, jobs: list[str]) -> Route:
    """Jobs are fetched in order, and delivered in order. The base takes whichever of the two can start first."""
    tasks = [task for job in jobs for task in tree.tasks[job]]
    loading = deque(task for task in tasks if task.key[0] != "deliver")
    unloading = deque(task for task in tasks if task.key[0] == "deliver")
    timetable = _Timetable(tree, robot, jobs)
    while loading or unloading:
        ready = [line for line in (unloading, loading) if line and timetable.allows(line[0])]
        first = min(ready, key=lambda line: (not line[0].machine, timetable.start(line[0])))
        timetable.add(first.popleft())
    return Route.of_sequence(tree, robot, timetable.ends)


class _Timetable:
    """One robot's tasks so far, each as early as it can be."""

    def __init__(self, tree: Supertree, robot: Robot, jobs: list[str]) -> None:
        state = tree.problem.state(robot)
        self._tree = tree
        self._here = state.location
        self._free = {"": state.base_free, **state.machine_free}
        self._load = Load(robot, (tree.jobs[job] for job in state.on_board if tree.tasks.get(job)), state.occupied)
        self._to_board = deque(job for job in jobs if tree.tasks[job] and job not in self._load)
        self.ends: dict[Task, float] = {}

    def allows(self, task: Task) -> bool:
        """Jobs board in order, or a later one could take the capacity or the slot that an earlier one needs."""
        is_next = task.job in self._load or task.job == self._to_board[0]
        return is_next and self._load.fits(self._tree.jobs[task.job]) and all(need in self.ends for need in task.needs)

    def start(self, task: Task) -> float:
        drive = self._tree.problem.site.travel(self._here, task.location) if task.location else 0
        return max(self._free.get(task.machine, 0) + drive, task.release, *(self.ends[need] for need in task.needs))

    def add(self, task: Task) -> None:
        self.ends[task] = self.start(task) + task.duration
        self._free[task.machine] = self.ends[task]
        self._here = task.location or self._here
        if task.job not in self._load:
            self._load.board(self._tree.jobs[self._to_board.popleft()])
        if all(other in self.ends for other in self._tree.tasks[task.job]):
            self._load.leave(task.job)
