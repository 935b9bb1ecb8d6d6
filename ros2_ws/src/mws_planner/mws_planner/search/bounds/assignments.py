"""A bound on the makespan of a few jobs, from the ways to share them out, with `one_robot` for each robot's part.

Robots meet only at chargers, so a makespan is at least the longest of their own shortest plans. One job more never
shortens such a plan, if no detour is quicker than the direct way. So a partial assignment bounds all that complete it.
The search is a best-first branch and bound: the least bound on its frontier is true wherever it is cut short.
"""

import heapq
from collections.abc import Callable

from mws_core import Problem
from mws_planner.search.bounds.drive_table import DriveTable
from mws_planner.search.bounds.one_robot import OneRobotSearch
from mws_planner.supertree import Supertree

Part = tuple[str, ...]
"""The jobs of one robot."""


class Assignments:
    """The search over the ways to give each job to a robot.

    Args:
        tree: The problem, of at most `one_robot.MAX_TASKS` tasks.
        to_beat: The makespan of a known plan, in seconds. The bound is no higher.
        effort: The `most_sets` of each `DriveTable`, and the `width` of each `OneRobotSearch`.
        expired: Asked often; once it says True, the bound so far is returned.
    """

    def __init__(self, tree: Supertree, to_beat: float, effort: tuple[int, int], expired: Callable[[], bool]) -> None:
        self._tree = tree
        self._to_beat = to_beat
        self._effort = effort
        self._expired = expired
        problem = tree.problem
        # Nothing else tells robots apart once their jobs are chosen.
        outsets = [(problem.state(robot), robot.end, robot.mobility) for robot in problem.robots]
        self._twins = [outsets.index(outset) for outset in outsets]
        self._known: dict[tuple[int, Part], float] = {}

    def bound(self) -> float:
        """A makespan that no plan can beat, in seconds.

        The longest jobs are assigned first. A part is planned only once its assignment is the most promising.
        """
        tree = self._tree
        robots = tree.problem.robots
        jobs = [job for job in tree.jobs if tree.tasks[job]]
        if len(robots) == 1:
            return self._shortest(0, tuple(jobs))
        jobs.sort(key=lambda job: -sum(task.duration for task in tree.tasks[job]))
        empty: tuple[Part, ...] = ((),) * len(robots)
        # The bound, the jobs left, the parts, and the robot whose last job the bound does not count yet.
        frontier = [(0.0, len(jobs), empty, -1)]
        while frontier[0][0] < self._to_beat and not self._expired():
            bound, left, parts, grown = heapq.heappop(frontier)
            if grown >= 0:
                bound = max(bound, self._shortest(grown, parts[grown]))
                heapq.heappush(frontier, (bound, left, parts, -1))
                continue
            if not left:
                return bound
            job = jobs[-left]
            for r in map(robots.index, tree.able[job]):
                extended = (*parts[:r], (*parts[r], job), *parts[r + 1 :])
                heapq.heappush(frontier, (bound, left - 1, extended, r))
        return min(frontier[0][0], self._to_beat)

    def _shortest(self, r: int, part: Part) -> float:
        key = self._twins[r], part
        if key not in self._known:
            self._known[key] = self._plan_alone(r, part)
        return self._known[key]

    def _plan_alone(self, r: int, part: Part) -> float:
        whole = self._tree.problem
        robot = whole.robots[r]
        jobs = tuple(self._tree.jobs[job] for job in part)
        tree = Supertree(Problem(whole.site, (robot,), jobs, {robot.name: whole.state(robot)}))
        if not any(task.location for task in tree.all_tasks()):
            return 0.0
        most_sets, width = self._effort
        table = DriveTable(tree, robot, self._to_beat, most_sets)
        if not table.fill(self._expired):
            return 0.0
        return OneRobotSearch(tree, table, self._to_beat, width).run(self._expired, seeks_plan=False).bound
