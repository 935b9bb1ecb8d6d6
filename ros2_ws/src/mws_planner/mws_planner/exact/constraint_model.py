"""A planning problem as a CP-SAT model: a circuit of stops for each robot, and intervals on its machines.

It is the usual model of scheduling with routing: optional intervals that may not overlap on a base or a machine, a
cumulative constraint for each limit on the load, and a circuit whose chosen arcs keep the stops a drive apart.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator

from ortools.sat.python import cp_model

from mws_core import Robot
from mws_core.model.costs import Cost
from mws_planner.exact.battery_model import BatteryModel, share_chargers
from mws_planner.exact.stock_model import add_stocks
from mws_planner.exact.variables import Arc, Variables, whole_scale
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import TaskGraph


class ConstraintModel:
    """The model of the problem `tree`.

    Call `add_robots`, then minimise `lateness`, `variables.makespan` or `completions`, which count the units of
    `variables`.
    """

    def __init__(self, tree: Supertree) -> None:
        self.tree = tree
        self.model = cp_model.CpModel()
        self.variables = variables = Variables(tree, self.model)
        dues = {(job, since): weight for job, cost in tree.costs.items() for since, weight in _weights_by_time(cost)}
        weights = list(dues.values())
        weight_scale = whole_scale(set(weights), variables.latest * variables.scale * sum(weights))
        whole_weights = [math.floor(weight * weight_scale + 1e-6) for weight in weights]
        self.weights_are_exact = all(
            math.isclose(whole, weight * weight_scale, rel_tol=1e-4)
            for whole, weight in zip(whole_weights, weights, strict=True)
        )
        """If not, the least `lateness` proves nothing about the true one."""
        self.lateness_scale = variables.scale * weight_scale
        """What `lateness` counts for each one of `Objective.lateness`."""
        self.late = {
            (job, time): self.model.new_int_var(0, variables.horizon + max(0, variables.units(-time)), "")
            for job, time in dues
        }
        """By job and a time from which it costs more: how many units after that it ends."""
        self.lateness = cp_model.LinearExpr.weighted_sum(list(self.late.values()), whole_weights)
        self.completions = cp_model.LinearExpr.sum(list(variables.done.values()))
        self.arcs: dict[str, dict[Arc, cp_model.IntVar]] = {}
        """By robot and arc: whether it is driven."""
        self.batteries: dict[str, BatteryModel] = {}
        self._on_board: dict[str, tuple[cp_model.IntVar, cp_model.IntVar, cp_model.IntVar]] = {}
        for job in tree.jobs:
            self._add_job(job)

    def add_robots(self, expired: Callable[[], bool]) -> bool:
        """Add every robot, and share the chargers. Returns False, with the model unfinished, once `expired` says so."""
        finished = True
        for robot in self.tree.problem.robots:
            finished = self.add_robot(robot, expired)
            if not finished:
                break
        share_chargers(self.model, self.batteries.values())
        return finished

    def add_robot(self, robot: Robot, expired: Callable[[], bool]) -> bool:
        """Add the base, machines, load, stocks, battery and circuit of `robot`. False once `expired` says so."""
        jobs = [job for job in self.tree.jobs if (robot.name, job) in self.variables.does]
        tasks = [task for job in jobs for task in self.tree.tasks[job]]
        tasks += [call.task for call in self.variables.calls[robot.name]]
        for resource in ("", *dict.fromkeys(robot.machines)):
            self._add_resource(robot, resource, [task for task in tasks if task.machine == resource])
        for compartment, limit in self.tree.limits(robot).items():
            users = [job for job in jobs if self.tree.counts_in_load(job, compartment)]
            if len(users) > max(limit, 0):
                self.model.add_cumulative([self._stay(robot, job) for job in users], [1] * len(users), limit)
        add_stocks(self.variables, robot)
        if robot.battery:
            self.batteries[robot.name] = BatteryModel(self.variables, robot, robot.battery)
        return self._add_circuit(robot, [task for task in tasks if task.location], expired)

    def hint(self, graph: TaskGraph) -> None:
        """Start the next search from the assignment and the stops of `graph`."""
        self.model.clear_hints()
        for route in graph.routes:
            driven = set(itertools.pairwise((None, *route.stops, None)))
            for arc, literal in self.arcs[route.robot.name].items():
                self.model.add_hint(literal, arc in driven)
        taken = {(route.robot.name, job) for route in graph.routes for job in route.jobs}
        for choice, literal in self.variables.does.items():
            self.model.add_hint(literal, choice in taken)

    def _add_job(self, job: str) -> None:
        variables = self.variables
        done = variables.done[job]
        self.model.add_exactly_one(variables.does[robot.name, job] for robot in self.tree.able[job])
        for task in self.tree.tasks[job]:
            self.model.add(variables.last_tick(done) >= variables.end(task))
            for need in task.needs:
                self.model.add(variables.start[task] >= variables.end(need))
            self._keep_fresh(task)
        self.model.add(variables.makespan >= done)
        for time, _ in _weights_by_time(self.tree.costs[job]) if job in self.tree.costs else ():
            deadline = min(time, variables.horizon / variables.scale)
            self.model.add(self.late[job, time] >= done + variables.units(-deadline))

    def _keep_fresh(self, task: Task) -> None:
        """A task starts before the item of any of its prerequisites is stale."""
        variables = self.variables
        job = self.tree.jobs[task.job]
        started = self.tree.started(job.id)
        makers = {need.key: need for need in task.needs}
        for key in job.prerequisites[task.key]:
            limit = job.fresh_for(key)
            if limit == math.inf:
                continue
            begins = variables.begins(task)
            if key in started:
                self.model.add(begins <= variables.units(started[key] + limit))
            else:
                maker = makers[key]
                self.model.add(begins <= variables.begins(maker) + variables.units(maker.duration + limit))

    def _add_resource(self, robot: Robot, machine: str, tasks: list[Task]) -> None:
        """One task at a time on a machine, or on the base if `machine` is empty."""
        variables = self.variables
        state = self.tree.problem.state(robot)
        free = variables.units(state.machine_free.get(machine, 0) if machine else state.base_free)
        intervals = []
        work = []
        for task in tasks:
            does = variables.does[robot.name, task.job]
            start = variables.start[task]
            intervals.append(self.model.new_optional_fixed_size_interval_var(start, variables.length(task), does, ""))
            self.model.add(start >= free * variables.ticks).only_enforce_if(does)
            work.append(variables.units(task.duration) * does)
        self.model.add_no_overlap(intervals)
        self.model.add(variables.makespan >= sum(work))

    def _stay(self, robot: Robot, job: str) -> cp_model.IntervalVar:
        """The time that `job` is on board, if `robot` does it."""
        variables = self.variables
        if job not in self._on_board:
            boards = variables.new_tick(0)
            length = variables.new_tick(0)
            leaves = variables.new_tick(0)
            self._on_board[job] = boards, length, leaves
            self.model.add(leaves >= variables.units(self.tree.busy_until(job)) * variables.ticks)
            if job in self.tree.owner:
                self.model.add(boards == 0)
            for task in self.tree.tasks[job]:
                self.model.add(boards <= variables.start[task])
                self.model.add(leaves >= variables.end(task))
        return self.model.new_optional_interval_var(*self._on_board[job], variables.does[robot.name, job], "")

    def _add_circuit(self, robot: Robot, stops: list[Task], expired: Callable[[], bool]) -> bool:
        variables = self.variables
        arcs = self.arcs[robot.name] = {}
        work: list[int] = []
        for arc, drive in self._possible_arcs(robot, stops):
            if expired():
                return False
            arcs[arc] = self.model.new_bool_var("")
            work.append(self._add_arc(robot, arc, drive))
        number = {stop: i for i, stop in enumerate((None, *stops))}
        # A stop of another robot's job leaves the circuit by a loop to itself.
        skipped = [(number[stop], number[stop], ~variables.does[robot.name, stop.job]) for stop in stops]
        self.model.add_circuit([(number[a], number[b], literal) for (a, b), literal in arcs.items()] + skipped)
        for stop in stops:
            self.model.add_implication(arcs[None, None], ~variables.does[robot.name, stop.job])
        # Implied by the arcs' own constraints, but only in this form does it reach the linear relaxation.
        busy = cp_model.LinearExpr.weighted_sum(list(arcs.values()), work)
        if battery := self.batteries.get(robot.name):
            finished = battery.add(arcs, expired)
            if not finished:
                return False
            busy += sum(leg.duration for leg in battery.legs.values())
        self.model.add(variables.makespan >= busy)
        return True

    def _add_arc(self, robot: Robot, arc: Arc, drive: int) -> int:
        """Keep the ends of a driven arc `drive` units apart. Returns the base's units for its first end and drive."""
        variables = self.variables
        state = self.tree.problem.state(robot)
        a, b = arc
        stays_idle = not a and not b and robot.end in (None, state.location)
        if stays_idle:
            return 0
        base_free = variables.units(state.base_free)
        leaves = variables.end(a) if a else base_free * variables.ticks
        arrives = variables.start[b] if b else variables.last_tick(variables.makespan)
        self.model.add(arrives >= leaves + drive * variables.ticks).only_enforce_if(self.arcs[robot.name][arc])
        return (variables.units(a.duration) if a else base_free) + drive

    def _possible_arcs(self, robot: Robot, stops: list[Task]) -> Iterator[tuple[Arc, int]]:
        """Each arc that some topological order has, with its drive in units."""
        earlier = defaultdict(set, self.tree.earlier_stops())
        needed = {task for stop in stops for task in earlier[stop]}
        for a, b in itertools.product((None, *stops), repeat=2):
            if a and b:
                possible = a is not b and b not in earlier[a] and not any(a in earlier[t] for t in earlier[b])
            elif b:
                possible = not earlier[b]
            else:
                possible = a not in needed
            drive = self.variables.least_drive(robot, (a, b))
            if possible and drive < math.inf:
                yield (a, b), self.variables.units(drive)


def _weights_by_time(cost: Cost) -> list[tuple[float, float]]:
    """Each time from which a job costs more, with the weight that it adds."""
    if not cost.late_weight:
        return [(cost.since, cost.weight)]
    if cost.due == cost.since:
        return [(cost.since, cost.weight + cost.late_weight)]
    return [(cost.since, cost.weight), (cost.due, cost.late_weight)]
