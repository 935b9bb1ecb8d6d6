"""Constraints that CP-SAT's model of a battery implies, in a form that prunes long before any time is known.

A **way** leads from one stop to the next, directly or by one charger. The model has a literal for the pair of stops and
another for the visit, so its relaxation knows of no detour. With a literal for each way, the drive, the charging and
the level after each stop all follow from the choice of ways. Watts are rounded in the robot's favour.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ortools.sat.python import cp_model

from mws_core import Battery, Robot
from mws_core.rules.energy import first_charge, usable_chargers, way_to_charger
from mws_planner.exact.constraint_model import ConstraintModel
from mws_planner.supertree import Task

MOST_TASKS = 16
"""No proof is in reach of a larger problem, and these constraints would only slow the search for a better plan."""
LARGEST_ENERGY = 2**48


class _Way(NamedTuple):
    origin: Task | None
    target: Task | None
    charger: str | None
    way_in: int
    """To the charger, in the model's units of time."""
    drive: int
    to_charger: int
    """After the last stop: from there to the nearest charger."""
    taken: cp_model.IntVar


def has_ways(model: ConstraintModel) -> bool:
    """Whether `add_ways` applies to `model`: it has batteries, and is small enough to be proven."""
    return bool(model.batteries) and len(model.variables.start) <= MOST_TASKS


def add_ways(model: ConstraintModel) -> None:
    """Tighten a finished `model`, if it is small and has batteries."""
    if not has_ways(model):
        return
    for robot in model.tree.problem.robots:
        if robot.battery:
            _Ways(model, robot, robot.battery).add()


def branch_on_ways(model: ConstraintModel, copy: cp_model.CpModel) -> None:
    """Have a fixed search of this `copy` of `model` choose the robots, then the orders, then the charger visits."""
    literals = list(model.variables.does.values())
    for arcs in model.arcs.values():
        literals += arcs.values()
    for battery in model.batteries.values():
        for leg in battery.legs.values():
            literals += leg.visits.values()
    choices = [copy.get_bool_var_from_proto_index(literal.index) for literal in literals]
    copy.add_decision_strategy(choices, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)


class _Ways:
    """The ways of one robot. Energy counts in watts times the model's units of time."""

    def __init__(self, model: ConstraintModel, robot: Robot, battery: Battery) -> None:
        self._variables = variables = model.variables
        self._arcs = model.arcs[robot.name]
        self._model = variables.model
        self._robot = robot
        self._battery = battery
        self._state = variables.tree.problem.state(robot)
        self._legs = model.batteries[robot.name].legs
        self._chargers = usable_chargers(variables.tree.problem.site, self._state)
        self._idle = math.floor(battery.idle)
        self._moving = self._idle + math.floor(battery.driving)
        # A robot with nothing to do may stay under its reserve.
        joules = battery.above_reserve(first_charge(battery, self._state))
        self._first = max(0, math.ceil(joules * variables.scale) + 1)
        self._full = math.ceil(battery.above_reserve(1) * variables.scale) + 1

    def add(self) -> None:
        if max(self._full, self._variables.horizon * max(self._chargers.values(), default=0)) > LARGEST_ENERGY:
            return
        ways = list(self._ways())
        self._tie_to_arcs_and_visits(ways)
        gains = {stop: self._gain(stop) for stop in self._legs}
        self._add_totals(ways, sum(gains.values(), cp_model.LinearExpr.sum([])))
        self._add_levels(ways, gains)

    def _ways(self) -> Iterator[_Way]:
        site = self._variables.tree.problem.site_for(self._robot)
        units = self._variables.units
        for a, b in self._arcs:
            origin = a.location if a else self._state.location
            for charger in (None, *self._legs[a].visits):
                here = charger or origin
                there = b.location if b else self._robot.end or here
                way_in = units(site.travel(origin, charger)) if charger else 0
                way_out = site.travel(here, there)
                if way_out == math.inf:
                    continue
                is_last = (a or charger) and not b
                seconds = way_to_charger(site, there, self._chargers) if is_last else 0.0
                to_charger = units(seconds) if seconds < math.inf else 0
                yield _Way(a, b, charger, way_in, way_in + units(way_out), to_charger, self._model.new_bool_var(""))

    def _tie_to_arcs_and_visits(self, ways: list[_Way]) -> None:
        by_arc = defaultdict(list)
        by_visit = defaultdict(list)
        for way in ways:
            by_arc[way.origin, way.target].append(way.taken)
            by_visit[way.origin, way.charger].append(way.taken)
        for arc, driven in self._arcs.items():
            self._model.add(sum(by_arc[arc]) == driven)
        for stop, leg in self._legs.items():
            for charger, visited in leg.visits.items():
                self._model.add(sum(by_visit[stop, charger]) == visited)

    def _gain(self, stop: Task | None) -> cp_model.LinearExpr:
        """The most that the charge after `stop` can raise the level by."""
        leg = self._legs[stop]
        durations = [self._model.new_int_var(0, self._variables.horizon, "") for _ in leg.visits]
        self._model.add(sum(durations) == leg.duration)
        for duration, visited in zip(durations, leg.visits.values(), strict=True):
            self._model.add(duration == 0).only_enforce_if(~visited)
        watts = [math.ceil(self._chargers[charger]) - self._idle for charger in leg.visits]
        return cp_model.LinearExpr.weighted_sum(durations, watts)

    def _add_totals(self, ways: list[_Way], gained: cp_model.LinearExpr) -> None:
        variables = self._variables
        busy = sum((way.drive + self._duration(way.target)) * way.taken for way in ways)
        self._model.add(variables.makespan >= busy + sum(leg.duration for leg in self._legs.values()))
        drawn = sum(self._drawn_on(way) * way.taken for way in ways)
        for task in variables.tree.all_tasks():
            if (does := variables.does.get((self._robot.name, task.job))) is not None:
                drawn += self._energy(task) * does
        self._model.add(self._first + gained >= drawn)

    def _add_levels(self, ways: list[_Way], gains: dict[Task | None, cp_model.LinearExpr]) -> None:
        """Bound the level after each stop from above, by counting a process only at the stop that needs it."""
        most = self._full + sum(map(self._energy, self._variables.tree.all_tasks()))
        levels = {stop: self._model.new_int_var(0, most if stop else self._first, "") for stop in self._legs}
        last = self._model.new_int_var(0, most, "")
        users = defaultdict(list)
        for task in self._variables.tree.all_tasks():
            for need in task.needs:
                users[need].append(task)
        for way in ways:
            level = levels[way.origin]
            if way.charger:
                self._model.add(level >= self._moving * way.way_in).only_enforce_if(way.taken)
            needs = way.target.needs if way.target else ()
            drawn = self._drawn_on(way) + sum(self._energy(need) for need in needs if len(users[need]) == 1)
            onward = levels[way.target] if way.target else last
            self._model.add(onward <= level + gains[way.origin] - drawn).only_enforce_if(way.taken)

    def _duration(self, stop: Task | None) -> int:
        return self._variables.units(stop.duration) if stop else 0

    def _drawn_on(self, way: _Way) -> int:
        """Up to the end of its stop, but for machines and waits."""
        return self._moving * (way.drive + way.to_charger) + self._idle * self._duration(way.target)

    def _energy(self, task: Task) -> int:
        return math.floor(self._battery.machines.get(task.machine, 0)) * self._variables.units(task.duration)
