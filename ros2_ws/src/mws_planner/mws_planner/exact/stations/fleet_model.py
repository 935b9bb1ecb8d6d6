"""The CP-SAT model of a problem with stations: each robot's circuit and room, the machines and the costs.

Each robot has a circuit through the stops, transfers and services that it does. The place of a transfer is a choice,
so the drive to each event is looked up from its own place and from that of the event before it.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from mws_core import Plan
from mws_planner.exact.stations.chain_model import ChainModel
from mws_planner.exact.stations.events import Clock, Event, Literal, Number
from mws_planner.exact.stations.supply_model import SupplyModel
from mws_planner.exact.variables import CHARGING_SCALE, whole_scale
from mws_planner.stations.encoding import StationEncoding
from mws_planner.stations.kernels.state import COLLECT, DROP, NODE, OPERATION, PROCESS, SERVICE, STOP
from mws_planner.stations.kernels.tables import BATTERY, NO_WAY, NONE
from mws_planner.stations.plans import TimedActions


class FleetModel:
    """The model of the problem in `encoding`.

    Args:
        encoding: The problem.
        legs: By job, the most times that it may be on board.
        services: By robot and supply, the most charges or refills. A supply that is left out is endless.
        horizon: The seconds by which all must have ended.

    Attributes:
        costs: The parts of the objective, in order, each with how many of its units make a second.
        rounding: The seconds by which the rounding up of durations may lengthen a plan.
    """

    def __init__(
        self, encoding: StationEncoding, legs: Sequence[int], services: Mapping[tuple[int, int], int], horizon: float
    ) -> None:
        self._encoding = encoding
        self._tables = tables = encoding.model
        self.model = cp_model.CpModel()
        events = len(tables.steps) + 2 * sum(legs) + sum(services.values()) + tables.robots
        times = self._times()
        scale = max(whole_scale(times, horizon * events * 1000), CHARGING_SCALE if services else 1)
        is_whole = all(abs(time * scale - round(time * scale)) < 1e-6 for time in times)
        self.rounding = 0.0 if is_whole else 2 * events / scale
        self._clock = Clock(self.model, scale, horizon, events)
        self._makespan = self._clock.new_unit()
        self._chains = [ChainModel(encoding, self._clock, job, count) for job, count in enumerate(legs)]
        self._steps = {number: event for chain in self._chains for number, event in chain.steps.items()}
        self._supplies = [SupplyModel(tables, self._clock, *key, count) for key, count in services.items()]
        self._stops = [event for event in self._steps.values() if event.places]
        self._stops += [event for chain in self._chains for event in chain.transfers if event.places]
        self._stops += [service.event for supply in self._supplies for service in supply.services]
        self._origins = {stop: self._add_drive(stop) for stop in self._stops}
        self._finishes = [self._add_robot(robot) for robot in range(tables.robots)]
        self._add_machines()
        self.costs = [self._lateness(), (self._makespan, scale), (sum(chain.end for chain in self._chains), scale)]
        self.model.add(self._makespan >= self._clock.up(tables.floor))
        for chain in self._chains:
            self.model.add(self._makespan >= chain.end)

    def _times(self) -> set[float]:
        tables = self._tables
        columns = [tables.steps[name] for name in ("duration", "ready", "fresh_for", "latest")]
        columns += [tables.jobs[name] for name in ("since", "due", "floor")]
        columns += [tables.workstations["free"], tables.workstations["transfer"], tables.machines["free"]]
        columns += [tables.sources["seconds"], tables.leaving["end"], tables.travel.ravel()]
        return {time for time in np.concatenate(columns).tolist() if abs(time) < NO_WAY}

    def _drive(self, robot: int, origin: int, target: int) -> int:
        """In units. With no way, it is longer than the horizon."""
        seconds = self._tables.travel[self._tables.workstations["site"][robot], origin, target]
        return min(self._clock.up(seconds), self._clock.horizon + 1)

    def _add_drive(self, stop: Event) -> cp_model.IntVar:
        """Tie the drive to `stop` to the place that it comes from, and return the variable for that place."""
        places = range(len(self._encoding.fleet.places))
        origin = self.model.new_int_var(0, len(places) - 1, "")
        stop.drive = self.model.new_int_var(0, self._clock.horizon + 1, "")
        stop.odometer = self._clock.new_unit()
        by_site = {int(self._tables.workstations["site"][robot]): robot for robot in stop.doers}
        for (site, example), (target, is_there) in itertools.product(by_site.items(), stop.places.items()):
            drive = self.model.new_int_var(0, self._clock.horizon + 1, "")
            self.model.add_element(origin, [self._drive(example, place, target) for place in places], drive)
            for robot, does in stop.doers.items():
                if self._tables.workstations["site"][robot] == site:
                    self.model.add(stop.drive == drive).only_enforce_if(does, is_there)
        return origin

    def _add_robot(self, robot: int) -> Event:
        """Add the circuit, the room and the supplies of `robot`, and return its finish."""
        model = self.model
        clock = self._clock
        row = self._tables.workstations[robot]
        always = model.new_constant(1)
        start = clock.new_event({robot: always}, {int(row["place"]): always}, 0)
        model.add(start.last_tick == clock.up(row["free"]) * clock.ticks + 1)
        finish = clock.new_event({robot: always}, {int(row["end"]): always}, 0)
        origin = self._origins[finish] = self._add_drive(finish)
        stops = [stop for stop in self._stops if robot in stop.doers]
        is_idle = model.new_bool_var("")
        arcs: list[tuple[int, int, Any]] = [(0, 0, is_idle)]
        self._follow(robot, start, finish, is_idle)
        for number, stop in enumerate(stops, 1):
            arcs.append((number, number, ~stop.doers[robot]))
            model.add_implication(stop.doers[robot], ~is_idle)
        for (a, earlier), (b, later) in itertools.permutations(enumerate([start, *stops]), 2):
            arcs.append((a, b, model.new_bool_var("")))
            self._follow(robot, earlier, later if b else finish, arcs[-1][2])
        model.add_circuit(arcs)
        moves_anyway = self._drive(robot, row["place"], row["end"]) > 0
        model.add(self._makespan >= finish.begin).only_enforce_if([] if moves_anyway else [~is_idle])
        self._add_room(robot)
        for supply in (supply for supply in self._supplies if supply.robot == robot):
            if supply.supply != BATTERY:
                supply.keep_stock(self._steps)
                continue
            ways = [min(clock.up(way), clock.horizon) for way in self._tables.to_charger[robot]]
            onward = clock.new_unit()
            model.add_element(int(row["end"]) if row["end"] < len(ways) else origin, ways, onward)
            is_used = model.new_bool_var("")
            processes = (event.doers[robot] for event in self._steps.values() if robot in event.doers)
            model.add_max_equality(is_used, [1 - is_idle, int(moves_anyway), *processes])
            supply.keep_battery(self._steps, finish, onward, is_used)
        return finish

    def _follow(self, robot: int, earlier: Event, later: Event, follows: Literal) -> None:
        model = self.model
        ticks = self._clock.ticks
        least = min(self._drive(robot, a, b) for a, b in itertools.product(earlier.places, later.places))
        drive = least if len(earlier.places) == len(later.places) == 1 else later.drive
        model.add(later.first_tick >= earlier.last_tick + drive * ticks).only_enforce_if(follows)
        model.add(later.drive >= least).only_enforce_if(follows)
        place = sum(number * is_there for number, is_there in earlier.places.items())
        model.add(self._origins[later] == place).only_enforce_if(follows)
        if self._tables.workstations["has_battery"][robot]:
            model.add(later.odometer == earlier.odometer + later.drive).only_enforce_if(follows)

    def _add_room(self, robot: int) -> None:
        """A robot that begins with too many on board has that many places, of which the extra ones never come free."""
        model = self.model
        tables = self._tables
        for number, limit in enumerate(tables.limits[robot].tolist()):
            bit = 1 << number
            if not tables.workstations["limited"][robot] & bit:
                continue
            leaving = [row["end"] for row in tables.leaving if row["robot"] == robot and row["compartments"] & bit]
            ends = (self._clock.up(max(0, end)) * self._clock.ticks for end in leaving)
            intervals = [model.new_fixed_size_interval_var(0, end, "") for end in ends]
            # The extra places are blocked from the moment at which any other job boards.
            blocked_from = self._clock.new_tick()
            held = len(leaving)
            for first, last, takes, is_held in self._stays(robot, bit):
                intervals.append(model.new_optional_interval_var(first, self._clock.new_tick(), last, takes, ""))
                held += is_held
                if not is_held:
                    model.add(blocked_from <= first).only_enforce_if(takes)
            extra = max(0, held - limit)
            blocked = model.new_fixed_size_interval_var(blocked_from, (self._clock.horizon + 1) * self._clock.ticks, "")
            model.add_cumulative([*intervals, blocked], [1] * len(intervals) + [extra], limit + extra)

    def _stays(self, robot: int, bit: int) -> Iterator[tuple[Number, Number, Literal, bool]]:
        """Each stay that may take a place in this compartment: its ticks, whether it does, and whether since time 0."""
        tables = self._tables
        slot_of = {
            name: tables.machines["slot"][machine]
            for name, machine in enumerate(tables.machine_of[robot].tolist())
            if machine != NONE
        }
        for chain in self._chains:
            users = [step for step in chain.steps if slot_of.get(tables.steps["machine_name"][step]) == bit]
            for stay in range(1, len(chain.holders), 2):
                if robot not in chain.holders[stay]:
                    continue
                is_held = stay == 1 and chain.holder == robot
                takes = chain.holders[stay][robot]
                if not (tables.workstations["whole"][robot] | tables.jobs["slots"][chain.number] * is_held) & bit:
                    uses = [chain.stays_of[step][stay] for step in users if stay in chain.stays_of[step]]
                    if not uses:
                        continue
                    takes = self.model.new_bool_var("")
                    for is_in in uses:
                        self.model.add(takes == 1).only_enforce_if(is_in, chain.holders[stay][robot])
                yield *chain.span(stay), takes, is_held

    def _add_machines(self) -> None:
        tables = self._tables
        users: dict[int, list[tuple[Event, Literal]]] = defaultdict(list)
        for number, event in self._steps.items():
            if not event.places:
                for doer, does in event.doers.items():
                    users[tables.machine_of[doer, tables.steps["machine_name"][number]]].append((event, does))
        for supply in self._supplies:
            for event, _, sources in supply.services if supply.supply == BATTERY else ():
                for source, chosen in sources.items():
                    users[tables.sources["machine"][source]].append((event, chosen))
        for machine, own in users.items():
            intervals = []
            for event, does in own:
                self.model.add(event.begin >= self._clock.up(tables.machines["free"][machine])).only_enforce_if(does)
                ticks: Number = self._clock.new_tick()
                if isinstance(event.duration, int):
                    ticks = max(1, event.duration * self._clock.ticks)
                intervals.append(
                    self.model.new_optional_interval_var(event.first_tick, ticks, event.last_tick, does, "")
                )
            self.model.add_no_overlap(intervals)

    def _lateness(self) -> tuple[Number, float]:
        jobs = self._tables.jobs
        weights = {*jobs["weight"].tolist(), *jobs["late_weight"].tolist()}
        scale = whole_scale(weights, max(weights, default=0) * self._clock.horizon * len(jobs))
        total: Number = 0
        for chain, job in zip(self._chains, jobs, strict=True):
            for weight, since in ((job["weight"], job["since"]), (job["late_weight"], job["due"])):
                if weight and since < math.inf:
                    excess = self.model.new_int_var(0, self._clock.horizon + max(0, -self._clock.down(since)), "")
                    self.model.add(excess >= chain.end - self._clock.down(since))
                    total += round(weight * scale) * excess
        return total, scale * self._clock.scale

    def plan(self, value: Callable[[Any], int]) -> Plan:
        """The plan of the solution whose `value` this gives."""
        rows = sorted(self._rows(value), key=lambda row: value(row[0].first_tick))
        events = [row[0] for row in rows] + self._finishes
        operations = np.zeros(len(rows), OPERATION)
        nodes = np.zeros(len(events), NODE)
        nodes["start"] = [value(event.begin) / self._clock.scale for event in events]
        nodes["job_previous"] = NONE
        for position, event in enumerate(events):
            holder = _chosen(event.doers, value)
            place = _chosen(event.places, value)
            if place != NONE:
                site = self._tables.workstations["site"][holder]
                nodes["drive"][position] = self._tables.travel[site, value(self._origins[event]), place]
            if position < len(rows):
                fields = ["kind", "job", "subject", "duration", "holder", "place"]
                operations[fields][position] = *rows[position][1:], holder, place
        actions = TimedActions(self._encoding, operations, nodes).actions
        return Plan(max([self._tables.floor, *(action.end for action in actions)]), actions)

    def _rows(self, value: Callable[[Any], int]) -> Iterator[tuple[Event, int, int, int, float]]:
        """Each event that takes place, with its kind, job, subject and seconds as an operation."""
        tables = self._tables
        for chain in self._chains:
            for number, event in chain.steps.items():
                yield event, STOP if event.places else PROCESS, chain.number, number, tables.steps["duration"][number]
            for stay, event in enumerate(chain.transfers):
                if _chosen(event.doers, value) != NONE:
                    station = _chosen(chain.holders[stay + stay % 2], value)
                    seconds = tables.workstations["transfer"][station]
                    yield event, DROP if stay % 2 else COLLECT, chain.number, station, seconds
        for supply in self._supplies:
            for event, made, sources in supply.services:
                if value(made):
                    yield event, SERVICE, NONE, _chosen(sources, value), value(event.duration) / self._clock.scale


def _chosen(choices: Mapping[int, Literal], value: Callable[[Any], int]) -> int:
    return next((number for number, is_chosen in choices.items() if value(is_chosen)), NONE)
