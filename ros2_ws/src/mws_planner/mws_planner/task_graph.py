"""The task graph of a solution. Its critical path is the makespan, and its earliest starts are the temporal plan.

This is the graph of Lee and Au (2019). A solution is feasible if its graph has no cycle and each move has a way. The
earliest starts are the longest paths, found in one pass in topological order. Times are seconds from the plan's start.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx

from mws_core import Action, InputError, Plan, Problem, Robot
from mws_core.rules.load import successions
from mws_planner.objective import Objective
from mws_planner.supertree import Supertree, Task

INFEASIBLE = Objective(math.inf, math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Move:
    """A movement vertex: a drive of `duration` seconds to `location`."""

    location: str
    duration: float


@dataclass(frozen=True)
class Done:
    """The vertex that follows every step of a job."""

    job: str
    duration: float = 0


Vertex = Task | Move | Done


@dataclass(frozen=True)
class Route:
    """One robot's part of a solution: its jobs, its order of stops, and an order for each machine."""

    robot: Robot
    jobs: tuple[str, ...]
    stops: tuple[Task, ...]
    machines: Mapping[str, tuple[Task, ...]]
    successions: tuple[tuple[str, str], ...] = ()
    """How capacity and slots are kept: in each pair of jobs, the second takes the place that the first leaves."""

    @staticmethod
    def of_sequence(tree: Supertree, robot: Robot, ends: Mapping[Task, float]) -> "Route":
        """The route of one robot, read off a sequence of its tasks.

        Args:
            tree: The problem.
            robot: Who does the tasks.
            ends: Its tasks in the order in which they begin, each with its end. Those times only tell which job leaves
                first, and so whose place on board a later job takes.
        """
        # By job, in the order of boarding: when it ends, and the position of its last task.
        leaves = {job: (tree.busy_until(job), -1) for job, owner in tree.owner.items() if owner is robot}
        for position, (task, end) in enumerate(ends.items()):
            leaves[task.job] = (max(end, leaves.get(task.job, (0.0, 0))[0]), position)
        pairs: list[tuple[str, str]] = []
        for compartment, limit in tree.limits(robot).items():
            boarding = [job for job in leaves if tree.counts_in_load(job, compartment)]
            pairs += successions(limit, boarding, sorted(boarding, key=leaves.__getitem__))
        machines = {name: tuple(task for task in ends if task.machine == name) for name in robot.machines}
        stops = tuple(task for task in ends if task.location)
        return Route(robot, tuple(leaves), stops, machines, tuple(pairs))


class TaskGraph:
    """The supertree, with exclusive-task edges, movement vertices and movement edges for `routes`.

    An edge means that one vertex ends before the other starts. No vertex starts before its `release`.
    """

    def __init__(self, tree: Supertree, routes: Iterable[Route]) -> None:
        self.tree = tree
        self.routes = tuple(routes)
        self.graph: nx.DiGraph[Vertex] = nx.DiGraph()
        for route in self.routes:
            self._add_jobs(route)
            self._add_exclusive_task_edges(route)
            self._add_movement(route)

    @staticmethod
    def of_plan(problem: Problem | Supertree, plan: Plan) -> "TaskGraph":
        """The graph with the assignment and the orders of `plan`. Raises InputError unless it has each step once."""
        tree = problem if isinstance(problem, Supertree) else Supertree(problem)
        tasks = {(task.job, task.key): task for task in tree.all_tasks()}
        ends: dict[str, dict[Task, float]] = {robot.name: {} for robot in tree.problem.robots}
        robot_of = {job: robot.name for job, robot in tree.owner.items()}
        for action in sorted((action for action in plan.actions if action.is_step), key=lambda a: a.start):
            task = tasks.pop((action.job, action.step), None)
            if task is None or action.robot not in (robot.name for robot in tree.able[action.job]):
                raise InputError(f"{action.robot} has no {action.type} {action.index} of job {action.job} to do")
            if robot_of.setdefault(action.job, action.robot) != action.robot:
                raise InputError(f"the plan splits job {action.job} over robots")
            ends[action.robot][task] = action.end
        if tasks:
            job, (kind, index) = next(iter(tasks))
            raise InputError(f"the plan lacks {kind} {index} of job {job}")
        return TaskGraph(tree, (Route.of_sequence(tree, robot, ends[robot.name]) for robot in tree.problem.robots))

    @cached_property
    def starts(self) -> dict[Vertex, float] | None:
        """The earliest start of each vertex, in a topological order; None where the orders form a cycle."""
        starts: dict[Vertex, float] = {}
        try:
            for vertex in nx.topological_sort(self.graph):
                ends = (starts[before] + before.duration for before in self.graph.predecessors(vertex))
                starts[vertex] = max([self.graph.nodes[vertex]["release"], *ends])
        except nx.NetworkXUnfeasible:
            return None
        return starts

    @cached_property
    def objective(self) -> Objective:
        """The costs of the plan; `INFEASIBLE` for a cycle, or for a move that has no way."""
        if self.starts is None:
            return INFEASIBLE
        makespan = max((start + vertex.duration for vertex, start in self.starts.items()), default=0.0)
        done = {vertex.job: start for vertex, start in self.starts.items() if isinstance(vertex, Done)}
        lateness = sum(self.tree.lateness(job, end) for job, end in done.items())
        return Objective(lateness, makespan, sum(done.values())) if makespan < math.inf else INFEASIBLE

    @property
    def makespan(self) -> float:
        """The length of the critical path, in seconds; infinite if the solution is not feasible."""
        return self.objective.makespan

    def critical_path(self) -> list[Action]:
        """A chain of steps and moves that ends at the makespan, with no slack between them."""
        starts = self._feasible_starts()
        path: list[Vertex] = []
        candidates: Iterable[Vertex] = starts
        time = self.makespan
        while tight := [vertex for vertex in candidates if starts[vertex] + vertex.duration == time]:
            path.append(tight[0])
            time = starts[tight[0]]
            candidates = self.graph.predecessors(tight[0])
        return list(self._actions(reversed(path)))

    def plan(self) -> Plan:
        """The temporal plan in which everything starts as early as it can."""
        starts = self._feasible_starts()
        place = {route.robot.name: i for i, route in enumerate(self.routes)}
        # The sort is stable, so the topological order settles ties.
        actions = sorted(self._actions(starts), key=lambda action: (place[action.robot], action.start))
        return Plan(self.makespan, tuple(actions))

    def _actions(self, vertices: Iterable[Vertex]) -> Iterator[Action]:
        starts = self._feasible_starts()
        for vertex in vertices:
            robot = self.graph.nodes[vertex]["robot"]
            start = starts[vertex]
            if isinstance(vertex, Move):
                yield Action(robot, "move", start, vertex.duration, location=vertex.location)
            elif isinstance(vertex, Task):
                yield vertex.action(robot, start)

    def _feasible_starts(self) -> dict[Vertex, float]:
        if self.starts is None or self.objective == INFEASIBLE:
            raise InputError("the orders form a cycle, or need a move that has no way")
        return self.starts

    def _add_jobs(self, route: Route) -> None:
        for job in route.jobs:
            done = Done(job)
            self.graph.add_node(done, robot=route.robot.name, release=self.tree.busy_until(job))
            for task in self.tree.tasks[job]:
                self.graph.add_node(task, robot=route.robot.name, release=task.release)
                self.graph.add_edges_from([(task, done), *((need, task) for need in task.needs)])
        for leaving, boarding in route.successions:
            self.graph.add_edges_from((Done(leaving), task) for task in self.tree.tasks[boarding] if not task.needs)

    def _add_exclusive_task_edges(self, route: Route) -> None:
        free = self.tree.problem.state(route.robot).machine_free
        for machine, order in route.machines.items():
            self._add_chain(order, free.get(machine, 0))

    def _add_movement(self, route: Route) -> None:
        state = self.tree.problem.state(route.robot)
        chain: list[Vertex] = []
        here = state.location
        for stop in (*route.stops, None):
            there = stop.location if stop else route.robot.end or here
            if there != here:
                chain.append(Move(there, self.tree.problem.site_for(route.robot).travel(here, there)))
                self.graph.add_node(chain[-1], robot=route.robot.name, release=0.0)
            if stop:
                chain.append(stop)
            here = there
        self._add_chain(chain, state.base_free)

    def _add_chain(self, chain: Sequence[Vertex], free: float) -> None:
        """Run `chain` one after another on one resource, which is free from the time `free` on."""
        self.graph.add_edges_from(itertools.pairwise(chain))
        if chain:
            first = self.graph.nodes[chain[0]]
            first["release"] = max(first["release"], free)
