"""A planning problem as a CP-SAT model: a circuit of stops for each robot, and intervals on its machines."""

import itertools
import math
from collections.abc import Callable, Iterator

from ortools.sat.python import cp_model

from mws_core import Action, Plan, Robot
from mws_core.rules.energy import usable_chargers
from mws_planner.exact.battery_model import BatteryModel, share_chargers
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route, TaskGraph

FINEST_SCALE = 100_000
LARGEST_VALUE = 2**44
CHARGING_SCALE = 100
"""A charge may last any time, so with batteries a unit is a hundredth of a second at most."""
Arc = tuple[Task | None, Task | None]
"""From a stop to the next. None is the robot's start, or its end."""


def _scale(values: set[float], largest: float) -> float:
    """The least power of ten that makes `values` whole, or else the greatest that is not too fine or too large."""
    scale = 1
    while scale < FINEST_SCALE and largest * scale * 10 < LARGEST_VALUE:
        if all(abs(value * scale - round(value * scale)) < 1e-6 for value in values):
            break
        scale *= 10
    return scale


class ConstraintModel:
    """The model of a supertree. Call `add_robots`, then minimise `lateness`, `makespan` or `completions`.

    The objective counts whole units of `1 / scale` seconds. Times are rounded down, so its bounds are true bounds.
    Starts count finer ticks, in which a step of no length lasts one tick. All of those together make less than a
    unit, so they change no cost, but they keep steps at the same instant in an order that has no cycle.
    """

    def __init__(self, tree: Supertree) -> None:
        self.tree = tree
        self.model = cp_model.CpModel()
        tasks = tree.all_tasks()
        weights = [due.weight for due in tree.dues.values()]
        times, latest = self._times()
        self.scale = _scale(times, latest * (len(tasks) + 1))
        if any(robot.battery for robot in tree.problem.robots):
            self.scale = max(self.scale, CHARGING_SCALE)
        weight = _scale(set(weights), latest * self.scale * sum(weights))
        whole_weights = [math.floor(value * weight + 1e-6) for value in weights]
        pairs = zip(whole_weights, weights, strict=True)
        self.weights_are_exact = all(math.isclose(whole, value * weight, rel_tol=1e-4) for whole, value in pairs)
        """If not, the least `lateness` proves nothing about the true one."""
        self.lateness_scale = self.scale * weight
        self.ticks = 1 + sum(not self.units(task.duration) for task in tasks)
        self.horizon = self.units(latest) + 1
        self.makespan = self.model.new_int_var(0, self.horizon, "makespan")
        self.start = {task: self._instant(task.release) for task in tasks}
        self.done = {
            job: self.model.new_int_var(self.units(tree.busy_until(job)), self.horizon, "") for job in tree.jobs
        }
        self.does = {(robot.name, job): self.model.new_bool_var("") for job in tree.jobs for robot in tree.able[job]}
        self.batteries: dict[str, BatteryModel] = {}
        self._begins: dict[Task, cp_model.IntVar] = {}
        self.arcs: dict[str, dict[Arc, cp_model.IntVar]] = {}
        self.on_board: dict[str, tuple[cp_model.IntVar, cp_model.IntVar, cp_model.IntVar]] = {}
        self.late = {
            job: self.model.new_int_var(0, self.horizon + max(0, self.units(-due.time)), "")
            for job, due in tree.dues.items()
        }
        self.lateness = cp_model.LinearExpr.weighted_sum(list(self.late.values()), whole_weights)
        self.completions = cp_model.LinearExpr.sum(list(self.done.values()))
        for job in tree.jobs:
            self._add_job(job)

    def units(self, seconds: float) -> int:
        return math.floor(seconds * self.scale + 1e-6)

    def begins(self, task: Task) -> cp_model.IntVar:
        """The unit in which a task starts."""
        if self.ticks == 1:
            return self.start[task]
        if task not in self._begins:
            unit = self._begins[task] = self.model.new_int_var(0, self.horizon + 1, "")
            self.model.add_linear_constraint(self.start[task] - unit * self.ticks, 0, self.ticks - 1)
        return self._begins[task]

    def add_robots(self, expired: Callable[[], bool]) -> bool:
        """Returns False, with the model unfinished, once `expired` says so."""
        finished = all(self.add_robot(robot, expired) for robot in self.tree.problem.robots)
        share_chargers(self.model, self.batteries.values())
        return finished

    def add_robot(self, robot: Robot, expired: Callable[[], bool]) -> bool:
        jobs = [job for job in self.tree.jobs if (robot.name, job) in self.does]
        tasks = [task for job in jobs for task in self.tree.tasks[job]]
        for resource in ("", *dict.fromkeys(robot.machines)):
            self._add_resource(robot, resource, [task for task in tasks if task.machine == resource])
        for compartment, limit in self.tree.limits(robot).items():
            users = [job for job in jobs if self.tree.takes_room(job, compartment)]
            if len(users) > max(limit, 0):
                self.model.add_cumulative([self._stay(robot, job) for job in users], [1] * len(users), limit)
        if robot.battery:
            self.batteries[robot.name] = BatteryModel(self, robot, robot.battery)
        return self._add_circuit(robot, [task for task in tasks if task.location], expired)

    def least_drive(self, robot: Robot, arc: Arc) -> int:
        return self.units(self._least_drive(robot, arc))

    def _least_drive(self, robot: Robot, arc: Arc) -> float:
        """A matrix of travel times may make the way by a charger shorter than the direct one."""
        a, b = arc
        site = self.tree.problem.site
        state = self.tree.problem.state(robot)
        here = a.location if a else state.location
        there = b.location if b else robot.end or here
        chargers = usable_chargers(site, state) if robot.battery and site.travel_times else ()
        return min([site.travel(here, there), *(site.travel(here, c) + site.travel(c, there) for c in chargers)])

    def hint(self, graph: TaskGraph) -> None:
        """Start the next search from the assignment and the stops of `graph`."""
        self.model.clear_hints()
        for route in graph.routes:
            driven = set(itertools.pairwise((None, *route.stops, None)))
            for arc, literal in self.arcs[route.robot.name].items():
                self.model.add_hint(literal, arc in driven)
        taken = {(route.robot.name, job) for route in graph.routes for job in route.jobs}
        for choice, literal in self.does.items():
            self.model.add_hint(literal, choice in taken)

    def task_graph(self, value: Callable[[cp_model.IntVar], int]) -> TaskGraph:
        """The task graph with the orders of a solution, whose times are free of rounding."""
        starts = {task: value(start) for task, start in self.start.items()}
        routes = []
        for robot in self.tree.problem.robots:
            jobs = [job for (name, job), literal in self.does.items() if name == robot.name and value(literal)]
            tasks = sorted((task for job in jobs for task in self.tree.tasks[job]), key=starts.__getitem__)
            ends = {task: (starts[task] + self._length(task)) / self.ticks / self.scale for task in tasks}
            routes.append(Route.of_sequence(self.tree, robot, ends))
        return TaskGraph(self.tree, routes)

    def plan(self, value: Callable[[cp_model.LinearExprT], int]) -> Plan:
        """The plan with the very times of a solution, where not everything may start as early as it can."""
        actions: list[Action] = []
        for route in self.task_graph(value).routes:
            tasks = sorted((t for job in route.jobs for t in self.tree.tasks[job]), key=lambda t: value(self.start[t]))
            actions += sorted(self._actions(route.robot, tasks, value), key=lambda action: action.start)
        ends = [*(action.end for action in actions), *map(self.tree.busy_until, self.tree.jobs)]
        return Plan(max(ends, default=0.0), tuple(actions))

    def _actions(
        self, robot: Robot, tasks: list[Task], value: Callable[[cp_model.LinearExprT], int]
    ) -> Iterator[Action]:
        problem = self.tree.problem
        here = problem.state(robot).location
        left = problem.state(robot).base_free
        battery = self.batteries.get(robot.name)
        last_stop = None
        for task in (*tasks, None):
            action = None
            if task:
                start = value(self.start[task]) // self.ticks / self.scale
                action = Action(
                    robot.name, task.key[0], start, task.duration, task.job, task.key[1], task.location, task.machine
                )
                if task.machine:
                    yield action
                    continue
            charge = battery.charge_after(last_stop, value) if battery else None
            for stand in filter(None, (charge, action)):
                if stand.location != here:
                    # Rounding may have put the stand a hair early, and the move must still be listed before it.
                    drive = problem.site.travel(here, stand.location)
                    yield Action(robot.name, "move", min(left, stand.start), drive, location=stand.location)
                yield stand
                here = stand.location
                left = stand.end
            last_stop = task
        if robot.end not in (None, here):
            yield Action(
                robot.name, "move", left, problem.site.travel(here, robot.end or here), location=robot.end or here
            )

    def _times(self) -> tuple[set[float], float]:
        """Every time that the problem gives, and a time by which any plan without needless waits is over."""
        problem, tasks = self.tree.problem, self.tree.all_tasks()
        states = [problem.state(robot) for robot in problem.robots]
        places = {task.location for task in tasks if task.location} | {state.location for state in states}
        places |= {robot.end for robot in problem.robots if robot.end}
        powered = [(robot, robot.battery) for robot in problem.robots if robot.battery]
        places |= set(problem.site.chargers if powered else ())
        drives = {problem.site.travel(a, b) for a in places for b in places} - {math.inf}
        begins = {task.release for task in tasks} | {self.tree.busy_until(job) for job in self.tree.jobs}
        begins |= {time for state in states for time in (state.base_free, *state.machine_free.values())}
        begins |= {time for state in states for time in state.charger_free.values() if time < math.inf}
        work = sum(t.duration for t in tasks) + (len(tasks) + 1) * max(drives, default=0) * (2 if powered else 1)
        latest = max(begins, default=0) + work
        # At worst the robots take turns, and each charges for all the work at its weakest charger.
        for robot, battery in powered:
            rates = [watts - battery.idle for watts in usable_chargers(problem.site, problem.state(robot)).values()]
            joules = (
                (max(begins, default=0) + work) * battery.moving + battery.above_reserve(1) - battery.above_reserve(0)
            )
            joules += sum(t.duration * battery.machines.get(t.machine, 0) for t in tasks)
            latest += joules / min((rate for rate in rates if rate > 0), default=math.inf)
        limits = {job.fresh_for(key) for job in problem.jobs for key in job.steps} - {math.inf}
        limits |= {end for job in self.tree.jobs for end in self.tree.started(job).values()}
        deadlines = {due.time for due in self.tree.dues.values()}
        return drives | begins | deadlines | limits | {task.duration for task in tasks}, latest

    def _instant(self, earliest: float) -> cp_model.IntVar:
        return self.model.new_int_var(self.units(earliest) * self.ticks, (self.horizon + 1) * self.ticks, "")

    def _length(self, task: Task) -> int:
        return self.units(task.duration) * self.ticks or 1

    def _end(self, task: Task) -> cp_model.LinearExpr:
        return self.start[task] + self._length(task)

    def _last_tick(self, unit: cp_model.IntVar) -> cp_model.LinearExpr:
        return unit * self.ticks + self.ticks - 1

    def _add_job(self, job: str) -> None:
        self.model.add_exactly_one(self.does[robot.name, job] for robot in self.tree.able[job])
        for task in self.tree.tasks[job]:
            self.model.add(self._last_tick(self.done[job]) >= self._end(task))
            for need in task.needs:
                self.model.add(self.start[task] >= self._end(need))
            self._keep_fresh(task)
        self.model.add(self.makespan >= self.done[job])
        if due := self.tree.dues.get(job):
            self.model.add(self.late[job] >= self.done[job] + self.units(-min(due.time, self.horizon / self.scale)))

    def _keep_fresh(self, task: Task) -> None:
        job = self.tree.jobs[task.job]
        started = self.tree.started(job.id)
        makers = {need.key: need for need in task.needs}
        for key in job.prerequisites[task.key]:
            if (limit := job.fresh_for(key)) == math.inf:
                continue
            if key in started:
                self.model.add(self.begins(task) <= self.units(started[key] + limit))
            else:
                self.model.add(self.begins(task) <= self.begins(makers[key]) + self.units(makers[key].duration + limit))

    def _add_resource(self, robot: Robot, machine: str, tasks: list[Task]) -> None:
        """One task at a time on a machine, or on the base if `machine` is empty."""
        state = self.tree.problem.state(robot)
        free = self.units(state.machine_free.get(machine, 0) if machine else state.base_free)
        intervals = []
        for task in tasks:
            does = self.does[robot.name, task.job]
            intervals.append(
                self.model.new_optional_fixed_size_interval_var(self.start[task], self._length(task), does, "")
            )
            self.model.add(self.start[task] >= free * self.ticks).only_enforce_if(does)
        self.model.add_no_overlap(intervals)
        self.model.add(self.makespan >= sum(self.units(t.duration) * self.does[robot.name, t.job] for t in tasks))

    def _stay(self, robot: Robot, job: str) -> cp_model.IntervalVar:
        """The time that `job` is on board."""
        if job not in self.on_board:
            self.on_board[job] = boards, _, leaves = self._instant(0), self._instant(0), self._instant(0)
            self.model.add(leaves >= self.units(self.tree.busy_until(job)) * self.ticks)
            if job in self.tree.owner:
                self.model.add(boards == 0)
            for task in self.tree.tasks[job]:
                self.model.add(boards <= self.start[task])
                self.model.add(leaves >= self._end(task))
        return self.model.new_optional_interval_var(*self.on_board[job], self.does[robot.name, job], "")

    def _add_circuit(self, robot: Robot, stops: list[Task], expired: Callable[[], bool]) -> bool:
        base_free = self.units(self.tree.problem.state(robot).base_free)
        arcs = self.arcs[robot.name] = {}
        work: list[int] = []
        for (a, b), drive in self._possible_arcs(robot, stops):
            if expired():
                return False
            arcs[a, b] = literal = self.model.new_bool_var("")
            leaves = self._end(a) if a else base_free * self.ticks
            stays_idle = not a and not b and robot.end in (None, self.tree.problem.state(robot).location)
            if not stays_idle:
                arrives = self.start[b] if b else self._last_tick(self.makespan)
                self.model.add(arrives >= leaves + drive * self.ticks).only_enforce_if(literal)
            work.append(0 if stays_idle else (self.units(a.duration) if a else base_free) + drive)
        number = {stop: i for i, stop in enumerate((None, *stops))}
        skipped = [(number[stop], number[stop], ~self.does[robot.name, stop.job]) for stop in stops]
        self.model.add_circuit([(number[a], number[b], literal) for (a, b), literal in arcs.items()] + skipped)
        for stop in stops:
            self.model.add_implication(arcs[None, None], ~self.does[robot.name, stop.job])
        # Implied by the arcs' own constraints, but only in this form does it reach the linear relaxation.
        busy = cp_model.LinearExpr.weighted_sum(list(arcs.values()), work)
        if battery := self.batteries.get(robot.name):
            if not battery.add(arcs, expired):
                return False
            busy += sum(leg.duration for leg in battery.legs.values())
        self.model.add(self.makespan >= busy)
        return True

    def _possible_arcs(self, robot: Robot, stops: list[Task]) -> Iterator[tuple[Arc, int]]:
        """Each arc that some topological order has, with its travel time."""
        earlier = self.tree.earlier_stops()
        needed = {task for stop in stops for task in earlier[stop]}
        for a, b in itertools.product((None, *stops), repeat=2):
            if a and b:
                possible = a is not b and b not in earlier[a] and not any(a in earlier[t] for t in earlier[b])
            else:
                possible = not earlier[b] if b else a not in needed
            drive = self._least_drive(robot, (a, b))
            if possible and drive < math.inf:
                yield (a, b), self.units(drive)
