"""Batteries and chargers in the CP-SAT model.

The way from a robot's start, and that from each stop, may visit one charger. A **leg** is such a way, and the relay
stops of `calls` cut a long one into several. The robot's
level at a time t is its first level, less `idle` times t, less what its machines have drawn by t, plus the **balance**
of its base: the joules charged less those driven, which each leg passes on to the next.

The level is lowest where a charge begins, where a process ends during a charge, or at the very end. It is highest
where a charge ends, or where a process starts during one. So it is bounded at those moments only.
The formulation is the project's own.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from ortools.sat.python import cp_model

from mws_core import Action, Battery, Robot
from mws_core.rules.energy import first_charge, processes_under_way, usable_chargers, way_to_charger
from mws_planner.exact.variables import Arc, Variables
from mws_planner.supertree import Task

Number = cp_model.LinearExpr | int
LARGEST_ENERGY = 2**56


class Leg(NamedTuple):
    """The variables of the way from one stop, or from the start, and of the charge on it. Times are in units."""

    visits: dict[str, cp_model.IntVar]
    """By charger: whether the leg visits it."""
    charges: cp_model.IntVar
    """Whether it visits any."""
    plug_in: cp_model.IntVar
    duration: cp_model.IntVar
    unplug: cp_model.IntVar
    balance_before: cp_model.IntVar
    """At the departure."""
    balance_after: cp_model.IntVar
    """At the unplugging."""


class _Run(NamedTuple):
    """A process of this robot, if `present`."""

    start: Number
    duration: int
    watts: int
    present: cp_model.IntVar | None


class BatteryModel:
    """The `battery` of one `robot`, as constraints on the shared `variables`.

    Times count in their units, power in watts or thousandths of a watt, and energy in the product of the two.
    """

    def __init__(self, variables: Variables, robot: Robot, battery: Battery) -> None:
        self._variables = variables
        self._model = variables.model
        self._robot = robot
        self._battery = battery
        self._problem = variables.tree.problem
        self._state = self._problem.state(robot)
        self._site = self._problem.site_for(robot)
        self._chargers = usable_chargers(self._site, self._state)
        watts = [battery.idle, battery.driving, *battery.machines.values(), *self._chargers.values()]
        self._watt_scale = 1 if all(value == round(value) for value in watts) else 1000
        self._idle = self._watts(battery.idle)
        self._driving = self._watts(battery.driving)
        self._first = self._energy(battery.above_reserve(first_charge(battery, self._state)))
        self._full = self._energy(battery.above_reserve(1))
        throughput = (variables.horizon + 1) * self._watts(sum(watts))
        self._most = min(LARGEST_ENERGY, throughput + self._full + abs(self._first))
        self._runs = list(self._processes())
        self._orders: dict[tuple[int, int], cp_model.IntVar] = {}
        self.legs: dict[Task | None, Leg] = {}
        """By the stop that it leaves; None is the robot's start."""

    def add(self, arcs: Mapping[Arc, cp_model.IntVar], expired: Callable[[], bool]) -> bool:
        """Keep the reserve along the robot's circuit. `arcs` says of each arc whether it is driven.

        Returns False, with the model unfinished, once `expired` says so.
        """
        for stop in dict.fromkeys(a for a, _ in arcs):
            if expired():
                return False
            self.legs[stop] = self._leg(stop)
        for call in self._variables.calls[self._robot.name]:
            if not call.stock and call.task in self.legs:
                # A relay stop is of use only on the way to another charger.
                leg = self.legs[call.task]
                self._model.add_implication(self._variables.does[self._robot.name, call.task.job], leg.charges)
                self._model.add(leg.visits[call.task.location] == 0)
        under_way = self._variables.units(self._state.driving)
        self._model.add(self.legs[None].balance_before == -self._driving * under_way)
        end = self._instant()
        balance = self._balance()
        for (a, b), driven in arcs.items():
            if expired():
                return False
            self._join(a, b, driven, end, balance)
        for run in self._runs:
            self._enforce(end >= run.start + run.duration, run.present)
        self._add_end(arcs, end, balance)
        return True

    def charger_uses(self) -> Iterator[tuple[str, cp_model.IntervalVar]]:
        """Each charge that the robot might have: its charger, and a new optional interval."""
        for leg in self.legs.values():
            for place, visits in leg.visits.items():
                yield place, self._model.new_optional_interval_var(leg.plug_in, leg.duration, leg.unplug, visits, "")

    def charge_after(self, stop: Task | None, value: Callable[[Number], int]) -> Action | None:
        """The charge on the way from `stop` (None is the start), if the solution that `value` reads has one."""
        leg = self.legs[stop]
        scale = self._variables.scale
        for place, visits in leg.visits.items():
            if value(visits):
                start = value(leg.plug_in) / scale
                return Action(self._robot.name, "charge", start, value(leg.duration) / scale, location=place)
        return None

    def _watts(self, watts: float) -> int:
        return round(watts * self._watt_scale)

    def _energy(self, joules: float) -> int:
        return math.floor(joules * self._watt_scale * self._variables.scale + 1e-3)

    def _instant(self) -> cp_model.IntVar:
        return self._model.new_int_var(0, self._variables.horizon, "")

    def _balance(self) -> cp_model.IntVar:
        return self._model.new_int_var(-self._most, self._most, "")

    def _enforce(
        self, constraint: cp_model.BoundedLinearExpression | bool, *conditions: "cp_model.LiteralT | None"
    ) -> None:
        self._model.add(constraint).only_enforce_if([condition for condition in conditions if condition is not None])

    def _processes(self) -> Iterator[_Run]:
        variables = self._variables
        for draw in processes_under_way(self._problem, self._robot, self._battery):
            yield _Run(0, variables.units(draw.end), self._watts(draw.watts), None)
        for task in variables.tree.all_tasks():
            does = variables.does.get((self._robot.name, task.job))
            if does is not None and task.machine:
                watts = self._watts(self._battery.machines.get(task.machine, 0))
                alone = len(variables.tree.able[task.job]) == 1
                yield _Run(variables.begins(task), variables.units(task.duration), watts, None if alone else does)

    def _drawn(self, time: Number) -> Number:
        """What the robot has drawn by `time`, but for driving."""
        total: Number = self._idle * time
        for run in self._runs:
            if not (run.watts and run.duration):
                continue
            ran = self._model.new_int_var(0, run.duration, "")
            # Linear in each case, so that the relaxation is exact once the cases are chosen.
            before, during, after = (self._model.new_bool_var("") for _ in range(3))
            absent = [] if run.present is None else [~run.present]
            self._model.add_exactly_one(before, during, after, *absent)
            self._enforce(time <= run.start, before)
            self._enforce(ran == time - run.start, during)
            self._enforce(time >= run.start + run.duration, after)
            self._enforce(ran == run.duration, after)
            for none in (before, *absent):
                self._enforce(ran == 0, none)
            total += run.watts * ran
        drawn = self._model.new_int_var(0, self._most, "")
        self._model.add(drawn == total)
        return drawn

    def _origin(self, stop: Task | None) -> str:
        return stop.location if stop else self._state.location

    def _departure(self, stop: Task | None) -> Number:
        variables = self._variables
        if stop is None:
            return variables.units(self._state.base_free)
        return variables.begins(stop) + variables.units(stop.duration)

    def _leg(self, stop: Task | None) -> Leg:
        model = self._model
        variables = self._variables
        ways = {place: self._site.travel(self._origin(stop), place) for place in self._chargers}
        visits = {place: model.new_bool_var("") for place, way in ways.items() if way < math.inf}
        charges = model.new_bool_var("")
        leg = Leg(
            visits,
            charges,
            plug_in=self._instant(),
            duration=self._instant(),
            unplug=self._instant(),
            balance_before=self._balance(),
            balance_after=self._balance(),
        )
        model.add(sum(visits.values()) == charges)
        model.add(leg.unplug == leg.plug_in + leg.duration)
        self._enforce(leg.unplug == 0, ~charges)
        self._enforce(leg.duration >= 1, charges)
        if stop:
            model.add_implication(charges, variables.does[self._robot.name, stop.job])
        if not visits:
            return leg
        at_plug_in = self._balance()
        for place, visited in visits.items():
            way = variables.units(ways[place])
            self._enforce(leg.plug_in >= self._departure(stop) + way, visited)
            self._enforce(leg.plug_in >= variables.units(self._state.charger_free.get(place, 0)), visited)
            self._enforce(at_plug_in == leg.balance_before - self._driving * way, visited)
            self._enforce(leg.balance_after <= at_plug_in + self._watts(self._chargers[place]) * leg.duration, visited)
        self._enforce(self._first + at_plug_in - self._drawn(leg.plug_in) >= 0, charges)
        level = self._first + leg.balance_after - self._drawn(leg.unplug)
        self._enforce(level <= self._full, charges)
        self._enforce(level >= 0, charges)
        self._add_processes_on_the_charger(leg, at_plug_in)
        return leg

    def _add_processes_on_the_charger(self, leg: Leg, at_plug_in: cp_model.IntVar) -> None:
        """Machines that draw more than a charger gives make the level fall during a charge."""
        most = self._battery.idle + sum(self._battery.machines.values())
        weak = {place: self._watts(self._chargers[place]) for place in leg.visits if self._chargers[place] < most}
        if not weak:
            return
        starts = [(run, self._during(leg, run.start, run), drawn) for run, drawn, _ in self._switches]
        ends = [(run, self._during(leg, run.start + run.duration, run), drawn) for run, _, drawn in self._switches]
        for place, watts in weak.items():
            visited = leg.visits[place]
            for run, during, drawn in starts:
                # From a battery that is full at best.
                ceiling = self._full - self._first + drawn + watts * (leg.unplug - run.start)
                self._enforce(leg.balance_after <= ceiling, visited, during)
            for run, during, drawn in ends:
                end = run.start + run.duration
                self._enforce(self._first + at_plug_in + watts * (end - leg.plug_in) - drawn >= 0, visited, during)
                if not self._may_drain_a_full_battery:
                    continue
                for earlier, began_during, drawn_before in starts:
                    ordered = self._precedes(earlier, run)
                    fall = drawn - drawn_before - watts * (end - earlier.start)
                    self._enforce(fall <= self._full, visited, during, began_during, ordered)

    @cached_property
    def _switches(self) -> list[tuple[_Run, Number, Number]]:
        """Each process, with what the robot has drawn by its start and by its end."""
        runs = (run for run in self._runs if run.watts and run.duration)
        return [(run, self._drawn(run.start), self._drawn(run.start + run.duration)) for run in runs]

    @cached_property
    def _may_drain_a_full_battery(self) -> bool:
        net = self._idle - self._watts(min(self._chargers.values()))
        return sum((run.watts + max(net, 0)) * run.duration for run in self._runs) > self._full

    def _during(self, leg: Leg, time: Number, run: _Run) -> cp_model.IntVar:
        """True wherever the robot has this process, and `time` is within the charge."""
        before = self._model.new_bool_var("")
        after = self._model.new_bool_var("")
        during = self._model.new_bool_var("")
        self._enforce(time <= leg.plug_in, before)
        self._enforce(time >= leg.unplug, after)
        self._enforce(time > leg.plug_in, during)
        self._enforce(time < leg.unplug, during)
        self._model.add_bool_or([before, after, during] + ([] if run.present is None else [~run.present]))
        return during

    def _precedes(self, earlier: _Run, later: _Run) -> cp_model.IntVar:
        """True wherever one process starts before the other ends."""
        key = id(earlier), id(later)
        if key not in self._orders:
            self._orders[key] = self._model.new_bool_var("")
            self._enforce(earlier.start >= later.start + later.duration, ~self._orders[key])
        return self._orders[key]

    def _join(self, a: Task | None, b: Task | None, driven: cp_model.IntVar, end: Number, balance: Number) -> None:
        """Pass the balance on from `a` to `b`. After the last stop, it is the `balance` at the `end`."""
        variables = self._variables
        leg = self.legs[a]
        site = self._site
        arrival = variables.begins(b) if b else end
        onward = self.legs[b].balance_before if b else balance
        for place, visited in [(None, ~leg.charges), *leg.visits.items()]:
            here = place or self._origin(a)
            there = b.location if b else self._robot.end or here
            drive = site.travel(here, there)
            way_out = 0.0 if b or not self._battery.moving else way_to_charger(site, there, self._chargers)
            if math.isinf(drive + way_out):
                # A robot that does nothing, and whose level is not measured, need not be able to reach a charger.
                does_something = a or b or place or there != here
                if does_something or self._state.charge is not None:
                    self._model.add_bool_or([~driven, ~visited])
                continue
            spent = self._driving * variables.units(drive) + (self._idle + self._driving) * variables.units(way_out)
            self._enforce(onward == (leg.balance_after if place else leg.balance_before) - spent, driven, visited)
            leaves = leg.unplug if place else self._departure(a)
            self._enforce(arrival >= leaves + variables.units(drive), driven, visited)
            if not b and (place or there != here):
                self._enforce(variables.makespan >= leaves + variables.units(drive), driven, visited)

    def _add_end(self, arcs: Mapping[Arc, cp_model.IntVar], end: Number, balance: Number) -> None:
        """Keep the reserve at the `end`, when the base has this `balance`."""
        variables = self._variables
        drawn: Number = self._idle * end
        for run in self._runs:
            drawn += run.watts * run.duration * (1 if run.present is None else run.present)
        stays = self._robot.end in (None, self._state.location) and self._state.charge is None
        idle = arcs.get((None, None)) if stays else None
        unless_idle = None if idle is None else ~idle
        self._enforce(self._first + balance - drawn >= 0, unless_idle)
        # Implied by the legs, but only in this form does it reach the linear relaxation.
        charged = sum(leg.duration for leg in self.legs.values())
        strongest = self._watts(max(self._chargers.values(), default=0))
        driving = sum(variables.units(variables.least_drive(self._robot, arc)) * driven for arc, driven in arcs.items())
        self._model.add(drawn - self._idle * end + self._driving * driving <= max(0, self._first) + strongest * charged)
        self._enforce(self._first + strongest * charged >= drawn + self._driving * driving, unless_idle)


def share_chargers(model: cp_model.CpModel, batteries: Iterable[BatteryModel]) -> None:
    """Add to `model` that each charger serves one of these `batteries` at a time."""
    uses = defaultdict(list)
    for battery in batteries:
        for place, interval in battery.charger_uses():
            uses[place].append(interval)
    for intervals in uses.values():
        model.add_no_overlap(intervals)
