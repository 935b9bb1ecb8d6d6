"""The workstations' part of a model: their machines, their room on board, their travel times and their supplies."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mws_core import InputError, Problem, Process, Robot, Station
from mws_core.model.own_site import distinct_sites
from mws_core.model.robots import Compartment
from mws_core.rules.energy import first_charge, processes_under_way, usable_chargers
from mws_core.rules.load import WHOLE_ROBOT, limits
from mws_core.rules.stock import first_stock, refill_places
from mws_planner.search.tables.model import Table
from mws_planner.stations.kernels.tables import BATTERY, MACHINE, NO_WAY, NONE, SOURCE, WORKSTATION

_MOST_COMPARTMENTS = 63
"""Each is one bit of a signed 64-bit mask."""


class FleetTables:
    """Numbers the places, machines, compartments and supplies of a `problem`, and fills the tables about them.

    The tables are attributes with the names that they have in `Model`.

    Attributes:
        places: The names of the places at which anything can happen. The number after the last is "anywhere".
        place_numbers: Their numbers, by name.
        machine_names: By name, the number of each machine that a job needs.
        stocks: By name, the number as a supply of each stock that a job uses.
        bits: The bit of each compartment that some robot has a limit on.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._states = [problem.state(robot) for robot in problem.robots]
        machines = dict.fromkeys(step.machine for job in problem.jobs for step in job.process)
        self.machine_names = {name: number for number, name in enumerate(machines)}
        used = (step.uses for job in problem.jobs if job.uses_stock for step in job.steps.values())
        stocks = dict.fromkeys(stock for uses in used for stock in uses)
        self.stocks = {name: number for number, name in enumerate(stocks, BATTERY + 1)}
        self._chargers = problem.site.chargers if any(robot.battery for robot in problem.robots) else {}
        self.places = list(dict.fromkeys(self._places()))
        self.place_numbers = {name: number for number, name in enumerate(self.places)}
        self.workstations = np.zeros(len(problem.robots) + len(problem.stations), WORKSTATION)
        self._fill_travel()
        self._fill_compartments()
        self._fill_machines()
        self._fill_supplies()

    def _places(self) -> Iterator[str]:
        problem = self._problem
        yield from (state.location for state in self._states)
        yield from (robot.end for robot in problem.robots if robot.end)
        yield from (station.location for station in problem.stations)
        yield from self._chargers
        for stock in self.stocks:
            yield from problem.site.refills.get(stock, ())
        for job in problem.jobs:
            # A finished stop may be at a place that the site has lost since.
            yield from sorted(place for place in job.locations if place in problem.site.locations)

    def _fill_travel(self) -> None:
        problem = self._problem
        sites, numbers = distinct_sites(problem.robots, problem.site)
        anywhere = len(self.places)
        self.travel = np.zeros((len(sites), anywhere + 1, anywhere + 1))
        for number, site in enumerate(sites):
            self.travel[number, :anywhere, :anywhere] = np.minimum(site.matrix(self.places), NO_WAY)
        robots = self.workstations[: len(problem.robots)]
        robots["site"] = numbers
        robots["place"] = [self.place_numbers[state.location] for state in self._states]
        robots["end"] = [self.place_numbers[robot.end] if robot.end else anywhere for robot in problem.robots]
        stations = self.workstations[len(problem.robots) :]
        stations["place"] = [self.place_numbers[station.location] for station in problem.stations]
        stations["transfer"] = [station.transfer for station in problem.stations]

    def _fill_compartments(self) -> None:
        """A limit so high that all the jobs fit at once counts as none.

        So does the capacity of a robot that leftovers fill: `Abilities` gives it only jobs that take no space.
        """
        problem = self._problem
        spaces = []
        for robot, state in zip(problem.robots, self._states, strict=True):
            stated = limits(robot, state.occupied)
            if stated.get(WHOLE_ROBOT, 1) < 1:
                del stated[WHOLE_ROBOT]
            needed = (
                (part, most) for part, most in stated.items() if part is WHOLE_ROBOT or part in self.machine_names
            )
            spaces.append({part: most for part, most in needed if most < len(problem.jobs)})
        limited = list(dict.fromkeys(part for own in spaces for part in own))
        if len(limited) > _MOST_COMPARTMENTS:
            raise InputError(f"the jobs use over {_MOST_COMPARTMENTS - 1} machines with `slots`, which is the limit")
        self.bits: dict[Compartment, int] = {part: 1 << number for number, part in enumerate(limited)}
        self.limits = np.zeros((len(spaces), len(limited)), np.int64)
        for number, own in enumerate(spaces):
            self.limits[number] = [own.get(part, 0) for part in limited]
            self.workstations["limited"][number] = sum(self.bits[part] for part in own)
            self.workstations["whole"][number] = self.bits[WHOLE_ROBOT] if WHOLE_ROBOT in own else 0

    def _fill_machines(self) -> None:
        problem = self._problem
        workstations: Sequence[Robot | Station] = (*problem.robots, *problem.stations)
        self.machine_of = np.full((len(workstations), len(self.machine_names)), NONE, np.int32)
        rows: list[tuple[float, float, int]] = []
        for number, workstation in enumerate(workstations):
            row = self.workstations[number]
            free = self._free_times(workstation)
            battery = workstation.battery if isinstance(workstation, Robot) else None
            row["free"] = free.get(None, 0)
            row["machines_from"] = len(rows)
            for name in workstation.machines:
                if name in self.machine_names:
                    self.machine_of[number, self.machine_names[name]] = len(rows)
                    watts = battery.machines.get(name, 0) if battery else 0
                    rows.append((free.get(name, 0), watts, self.bits.get(name, 0) & int(row["limited"])))
            row["machines_to"] = len(rows)
        self._first_charger = len(rows)
        self.machines = np.array(rows + [(0, 0, 0)] * len(self._chargers), MACHINE)

    def _free_times(self, workstation: Robot | Station) -> dict[str | None, float]:
        """When each machine of a `workstation` is free, and under None its base."""
        free: dict[str | None, float]
        if isinstance(workstation, Robot):
            state = self._problem.state(workstation)
            free = {None: state.base_free}
            free.update(state.machine_free.items())
            held = state.on_board
        else:
            free = dict(self._problem.station_state(workstation).machine_free.items())
            held = self._problem.station_state(workstation).holding
        for job_id in held.keys() & self._problem.jobs_by_id.keys():
            for key, end in held[job_id].items():
                step = self._problem.jobs_by_id[job_id].steps.get(key)
                part = step.machine if isinstance(step, Process) else None
                free[part] = max(free.get(part, 0), end)
            free[None] = max(free.get(None, 0), self._problem.passing.get(job_id, 0))
        for part, end in free.items():
            if not end < math.inf:
                raise InputError(f"{workstation.name}: its {part or 'base'} is busy until {end}; give a time")
        return free

    def _fill_supplies(self) -> None:
        problem = self._problem
        chargers = enumerate(self._chargers.items(), self._first_charger)
        rows = [(0.0, watts, BATTERY, self.place_numbers[place], machine) for machine, (place, watts) in chargers]
        for stock, supply in self.stocks.items():
            refills = problem.site.refills.get(stock, {}).items()
            rows += [(seconds, 0.0, supply, self.place_numbers[place], NONE) for place, seconds in refills]
        self.sources = np.array(rows, SOURCE)
        self.source_numbers = {(supply, self.places[place]): n for n, (_, _, supply, place, _) in enumerate(rows)}
        """By a supply and the name of a place: the number of that source."""
        self.present = np.zeros((len(problem.robots), len(self.stocks) + 1))
        self.full = np.zeros_like(self.present)
        self.source_free = np.full((len(problem.robots), len(rows)), math.inf)
        self.to_charger: Table = np.zeros((len(problem.robots), len(self.places)))
        for number, (robot, state) in enumerate(zip(problem.robots, self._states, strict=True)):
            self._fill_battery(number)
            left = first_stock(robot, state)
            for stock in self.stocks.keys() & left.keys():
                self.present[number, self.stocks[stock]] = left[stock]
                self.full[number, self.stocks[stock]] = robot.stock[stock]
                for place in refill_places(problem.site_for(robot), state, stock):
                    self.source_free[number, self.source_numbers[self.stocks[stock], place]] = 0

    def _fill_battery(self, number: int) -> None:
        robot = self._problem.robots[number]
        state = self._states[number]
        if (battery := robot.battery) is None:
            return
        if state.charge is not None and not math.isfinite(state.charge):
            raise InputError(
                f"robot {robot.name}: its charge is {state.charge}; give a share, or None if it is unknown"
            )
        usable = usable_chargers(self._problem.site, state)
        row = self.workstations[number]
        row["has_battery"] = True
        row["is_measured"] = state.charge is not None
        row["idle"] = battery.idle
        row["driving"] = battery.driving
        row["charging_rate"] = max(1.0, max(usable.values(), default=0) - battery.idle)
        under_way = sum(draw.end * draw.watts for draw in processes_under_way(self._problem, robot, battery))
        under_way += state.driving * battery.driving
        self.present[number, BATTERY] = battery.above_reserve(first_charge(battery, state)) - under_way
        self.full[number, BATTERY] = battery.above_reserve(1)
        for place, watts in usable.items():
            if watts > battery.idle:
                self.source_free[number, self.source_numbers[BATTERY, place]] = state.charger_free.get(place, 0)
        if usable:
            columns = [self.place_numbers[place] for place in usable]
            self.to_charger[number] = self.travel[row["site"], :-1, columns].min(axis=0)
