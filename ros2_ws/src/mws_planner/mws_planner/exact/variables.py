"""The units of CP-SAT's model, and the variables that all its parts share: who does each job, and when.

Costs count whole **units** of `1 / scale` seconds. Times are rounded down, so the model's bounds are true bounds.
Starts count finer **ticks**, in which a step of no length lasts one tick. All of those together make less than a unit,
so they change no cost, but they keep steps at the same instant in an order that has no cycle.
"""

import math

from ortools.sat.python import cp_model

from mws_core import Battery, Robot
from mws_core.model.own_site import distinct_sites
from mws_core.rules.energy import usable_chargers
from mws_planner.exact.calls import calls_of
from mws_planner.supertree import Supertree, Task

FINEST_SCALE = 100_000
LARGEST_VALUE = 2**44
CHARGING_SCALE = 100
"""A charge may last any time, and a refill end just after a step starts. With either, a unit is 0.01 s at most."""
Arc = tuple[Task | None, Task | None]
"""From a stop to the next. None is the robot's start, or its end."""


def whole_scale(values: set[float], largest: float) -> float:
    """The least power of ten that makes `values` whole, or else the greatest that is not too fine or too large.

    `largest` is the greatest number that it will multiply, which must then stay under `LARGEST_VALUE`.
    """
    scale = 1
    while scale < FINEST_SCALE and largest * scale * 10 < LARGEST_VALUE:
        if all(abs(value * scale - round(value * scale)) < 1e-6 for value in values):
            break
        scale *= 10
    return scale


class Variables:
    """The shared variables of the problem `tree`, which it adds to `model`."""

    def __init__(self, tree: Supertree, model: cp_model.CpModel) -> None:
        self.tree = tree
        self.model = model
        self.calls = {robot.name: calls_of(tree, robot) for robot in tree.problem.robots}
        """By robot, the stops that it may make for no job. Each has a `start`, and a `does` under its task's job."""
        tasks = tree.all_tasks() + [call.task for calls in self.calls.values() for call in calls]
        drives = _drives(tree, tasks)
        first_times = _first_times(tree)
        self.latest = _latest_end(tree, tasks, max(first_times, default=0), max(drives, default=0))
        """In seconds: any plan without needless waits is over by then."""
        self.scale = whole_scale(drives | first_times | _times_of_jobs(tree, tasks), self.latest * (len(tasks) + 1))
        """The units in a second."""
        if any(robot.battery or self.calls[robot.name] for robot in tree.problem.robots):
            self.scale = max(self.scale, CHARGING_SCALE)
        self.ticks = 1 + sum(not self.units(task.duration) for task in tasks)
        """The ticks in a unit."""
        self.horizon = self.units(self.latest) + 1
        self.makespan = model.new_int_var(0, self.horizon, "makespan")
        """In units, as is the `horizon`."""
        self.start = {task: self.new_tick(task.release) for task in tasks}
        """By task, in ticks."""
        self.done = {job: model.new_int_var(self.units(tree.busy_until(job)), self.horizon, "") for job in tree.jobs}
        """By job: the unit by which it has ended."""
        self.does = {(robot.name, job): model.new_bool_var("") for job in tree.jobs for robot in tree.able[job]}
        """By the name of an able robot and a job: whether it does that job."""
        for robot, calls in self.calls.items():
            self.does |= {(robot, call.task.job): model.new_bool_var("") for call in calls}
        self._begins: dict[Task, cp_model.IntVar] = {}

    def units(self, seconds: float) -> int:
        """The whole units in so many `seconds`, rounded down."""
        return math.floor(seconds * self.scale + 1e-6)

    def new_tick(self, earliest: float) -> cp_model.IntVar:
        """A new variable for a time in ticks, from the second `earliest` on."""
        return self.model.new_int_var(self.units(earliest) * self.ticks, (self.horizon + 1) * self.ticks, "")

    def last_tick(self, unit: cp_model.IntVar) -> cp_model.LinearExpr:
        """The last tick that still belongs to `unit`."""
        return unit * self.ticks + self.ticks - 1

    def begins(self, task: Task) -> cp_model.IntVar:
        """The unit in which `task` starts."""
        if self.ticks == 1:
            return self.start[task]
        if task not in self._begins:
            unit = self._begins[task] = self.model.new_int_var(0, self.horizon + 1, "")
            self.model.add_linear_constraint(self.start[task] - unit * self.ticks, 0, self.ticks - 1)
        return self._begins[task]

    def length(self, task: Task) -> int:
        """The ticks that `task` takes: one at least."""
        return self.units(task.duration) * self.ticks or 1

    def end(self, task: Task) -> cp_model.LinearExpr:
        """The tick at which `task` ends."""
        return self.start[task] + self.length(task)

    def least_drive(self, robot: Robot, arc: Arc) -> float:
        """The least seconds that `robot` drives on `arc`; infinite if there is no way.

        A matrix of travel times may make the way by a charger shorter than the direct one.
        """
        a, b = arc
        site = self.tree.problem.site_for(robot)
        state = self.tree.problem.state(robot)
        here = a.location if a else state.location
        there = b.location if b else robot.end or here
        chargers = usable_chargers(site, state) if robot.battery and site.travel_times else ()
        by_chargers = (site.travel(here, charger) + site.travel(charger, there) for charger in chargers)
        return min([site.travel(here, there), *by_chargers])


def _drives(tree: Supertree, tasks: list[Task]) -> set[float]:
    """The seconds of every drive that a plan could have."""
    problem = tree.problem
    places = {task.location for task in tasks if task.location}
    places |= {problem.state(robot).location for robot in problem.robots}
    places |= {robot.end for robot in problem.robots if robot.end}
    if any(robot.battery for robot in problem.robots):
        places |= set(problem.site.chargers)
    sites, _ = distinct_sites(problem.robots, problem.site)
    return {site.travel(a, b) for site in sites for a in places for b in places} - {math.inf}


def _first_times(tree: Supertree) -> set[float]:
    """Every time at which a task is released, a started step ends, or a base, machine or charger is first free."""
    times = {task.release for task in tree.all_tasks()} | {tree.busy_until(job) for job in tree.jobs}
    for robot in tree.problem.robots:
        state = tree.problem.state(robot)
        times |= {state.base_free, *state.machine_free.values()}
        times |= {time for time in state.charger_free.values() if time < math.inf}
    return times


def _times_of_jobs(tree: Supertree, tasks: list[Task]) -> set[float]:
    """Every duration, deadline and limit of freshness, and the end of every started step."""
    times = {job.fresh_for(key) for job in tree.problem.jobs for key in job.steps} - {math.inf}
    times |= {end for job in tree.jobs for end in tree.started(job).values()}
    times |= {time for cost in tree.costs.values() for time in (cost.since, cost.due) if time < math.inf}
    return times | {task.duration for task in tasks}


def _latest_end(tree: Supertree, tasks: list[Task], all_free: float, longest_drive: float) -> float:
    """At worst nothing starts before `all_free`, nothing overlaps, and every drive is the longest."""
    powered = [(robot, robot.battery) for robot in tree.problem.robots if robot.battery]
    driving = (len(tasks) + 1) * longest_drive * (2 if powered else 1)
    work = sum(task.duration for task in tasks) + driving
    latest = without_charging = all_free + work
    for robot, battery in powered:
        latest += _longest_charging(tree, robot, battery, without_charging)
    return latest


def _longest_charging(tree: Supertree, robot: Robot, battery: Battery, seconds: float) -> float:
    """How long the weakest charger takes to fill the battery, and pay for all processes and `seconds` of driving."""
    chargers = usable_chargers(tree.problem.site, tree.problem.state(robot))
    rates = [watts - battery.idle for watts in chargers.values()]
    joules = seconds * battery.moving + battery.above_reserve(1) - battery.above_reserve(0)
    joules += sum(task.duration * battery.machines.get(task.machine, 0) for task in tree.all_tasks())
    return joules / min((rate for rate in rates if rate > 0), default=math.inf)
