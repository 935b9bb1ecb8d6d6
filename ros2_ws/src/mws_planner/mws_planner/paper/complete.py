"""The paper's complete search: every partition of the jobs, order per machine and topological order of stops.

Orders of stops that begin alike share the work on their beginning, and are passed over together once that beginning
is too long to win. The result is that of measuring each task graph by itself.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator

import networkx as nx

from mws_core import Plan, Problem, Robot
from mws_core.rules.load import WHOLE_ROBOT
from mws_planner.objective import Objective
from mws_planner.options import Options
from mws_planner.paper.exhaustive import OutOfTimeError, exhaust
from mws_planner.paper.incumbent import Incumbent, rounded
from mws_planner.rules import Rule
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Done, Route, TaskGraph, Vertex

HANDLES: tuple[Rule, ...] = ()

Front = dict[Objective, Route]
"""Routes for one robot and its jobs, of which none makes another needless."""
BaseTime = Callable[[str, frozenset[Task]], float]
"""The least seconds that a base needs from a place, for some stops and the drive to its end."""


def solve(problem: Problem, options: Options) -> Plan:
    """Plan `problem` by complete search: optimal, unless the time of `options` runs out. Only for small problems."""
    return exhaust(_search, problem, options)


def _search(tree: Supertree, best: Incumbent, options: Options) -> None:
    robots = tree.problem.robots
    fronts: dict[tuple[str, tuple[str, ...]], Front] = {}
    base_times = {robot.name: _base_time(tree, robot, options) for robot in robots}
    for partition in _partitions(tree):
        # Robots do not meet, so each one's orders are enumerated once for each set of jobs.
        shares = [(robot.name, tuple(job for job in tree.jobs if partition[job] is robot)) for robot in robots]
        for robot, share in zip(robots, shares, strict=True):
            if share not in fronts:
                fronts[share] = _Orders(tree, robot, share[1], best, options).enumerate(base_times[robot.name])
        if options.expired():
            raise OutOfTimeError
        for routes in itertools.product(*(fronts[share].values() for share in shares)):
            best.offer(TaskGraph(tree, routes))


def _partitions(tree: Supertree) -> list[dict[str, Robot]]:
    """Every assignment of jobs to robots, the even ones first as they are quickest to search and likeliest to win."""
    choices = sorted(
        itertools.product(*tree.able.values()),
        key=lambda robots: max(Counter(robot.name for robot in robots).values(), default=0),
    )
    return [dict(zip(tree.able, robots, strict=True)) for robots in choices]


def _base_time(tree: Supertree, robot: Robot, options: Options) -> BaseTime:
    """The least time in which `robot` does some stops from a place and drives to its end, if it never has to wait."""
    earlier = tree.earlier_stops()
    site = tree.problem.site_for(robot)

    @functools.cache
    def least(here: str, stops: frozenset[Task]) -> float:
        if options.expired():
            raise OutOfTimeError
        if not stops:
            return site.travel(here, robot.end or here)
        return min(
            site.travel(here, stop.location) + stop.duration + least(stop.location, stops - {stop})
            for stop in stops
            if earlier[stop].isdisjoint(stops)
        )

    return least


class _Orders:
    """The enumeration of one robot's orders for one set of jobs."""

    def __init__(self, tree: Supertree, robot: Robot, jobs: tuple[str, ...], best: Incumbent, options: Options) -> None:
        self.tree = tree
        self.robot = robot
        self.jobs = jobs
        self.best = best
        self.options = options
        self.tasks = [task for job in jobs for task in tree.tasks[job]]
        self.stops = [task for task in self.tasks if task.location]
        self.done = [Done(job) for job in jobs]
        self.front: Front = {}

    def enumerate(self, base_time: BaseTime) -> Front:
        self.base_time = base_time
        state = self.tree.problem.state(self.robot)
        for machines in self._machine_orders():
            for successions in self._successions():
                if self.options.expired():
                    raise OutOfTimeError
                self.route = Route(self.robot, self.jobs, (), machines, successions)
                graph = TaskGraph(self.tree, [self.route])
                if graph.starts is not None:
                    self.lags = {stop: _longest_paths(graph, stop) for stop in self.stops}
                    self.before = {stop: set(nx.ancestors(graph.graph, stop)) & set(self.stops) for stop in self.stops}
                    self._extend((), state.location, state.base_free, graph.starts)
        return self.front

    def _machine_orders(self) -> Iterator[dict[str, tuple[Task, ...]]]:
        names = sorted({task.machine for task in self.tasks if task.machine})

        def orders(names: list[str]) -> Iterator[dict[str, tuple[Task, ...]]]:
            if not names:
                yield {}
                return
            for order in itertools.permutations(task for task in self.tasks if task.machine == names[0]):
                for others in orders(names[1:]):
                    yield {names[0]: order, **others}

        return orders(names)

    def _successions(self) -> Iterator[tuple[tuple[str, str], ...]]:
        """Every way to line the jobs up for the places on board."""
        jobs = [job for job in self.jobs if self.tree.counts_in_load(job)]
        waiting = [job for job in jobs if job not in self.tree.owner]
        excess = len(jobs) - self.tree.limits(self.robot).get(WHOLE_ROBOT, len(jobs))
        for boarding in itertools.combinations(waiting, max(0, excess)):
            for leaving in itertools.permutations(jobs, len(boarding)):
                yield tuple(zip(leaving, boarding, strict=True))

    def _extend(self, order: tuple[Task, ...], here: str, now: float, starts: dict[Vertex, float]) -> None:
        """Try every next stop after `order`. `starts` are the earliest starts in the task graph so far."""
        if self.options.expired():
            raise OutOfTimeError
        travel = self.tree.problem.site_for(self.robot).times_from(here)
        left = [stop for stop in self.stops if stop not in order]
        idle = not self.stops and self.robot.end in (None, here)
        base_end = 0 if idle else now + self.base_time(here, frozenset(left))
        ends = {done.job: starts[done] for done in self.done}
        lateness = sum(self.tree.lateness(job, end) for job, end in ends.items())
        costs = rounded(Objective(lateness, max([base_end, *ends.values()]), sum(ends.values())))
        best = self.best.costs
        cannot_win = (costs.lateness, costs.makespan) > (best.lateness, best.makespan)
        if base_end == math.inf or cannot_win or any(_beats(other, costs) for other in self.front):
            return
        if not left:
            self._keep(costs, Route(self.robot, self.jobs, order, self.route.machines, self.route.successions))
        for stop in sorted(left, key=lambda stop: travel.get(stop.location, math.inf)):
            if stop.location in travel and self.before[stop].isdisjoint(left):
                end = max(starts[stop], now + travel[stop.location]) + stop.duration
                pushed = {vertex: end + lag for vertex, lag in self.lags[stop].items() if end + lag > starts[vertex]}
                self._extend((*order, stop), stop.location, end, starts | pushed)

    def _keep(self, costs: Objective, route: Route) -> None:
        self.front = {other: kept for other, kept in self.front.items() if not _beats(costs, other)}
        self.front[costs] = route
        if len(self.tree.problem.robots) == 1:
            self.best.offer(TaskGraph(self.tree, [route]))


def _beats(a: Objective, b: Objective) -> bool:
    """Whether a route with the costs `a` serves as well as one with `b`, whatever the other robots do."""
    if a.lateness != b.lateness:
        return a.lateness < b.lateness
    return a.makespan <= b.makespan and a.completions <= b.completions


def _longest_paths(graph: TaskGraph, source: Task) -> dict[Vertex, float]:
    """The least time from the end of `source` to the start of each vertex that waits for it."""
    lags: dict[Vertex, float] = {source: -source.duration}
    for vertex in graph.starts or ():
        if ends := [lags[other] + other.duration for other in graph.graph.predecessors(vertex) if other in lags]:
            lags[vertex] = max(ends)
    del lags[source]
    return lags
