"""From a Problem to the kernels' tables, refusing what no plan could satisfy."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mws_core import InputError, Job, Problem, Process, Robot, Site, StepKey
from mws_core.errors import Fault
from mws_core.model.baskets import Basket
from mws_core.model.costs import Cost
from mws_core.model.own_site import distinct_sites
from mws_core.rules.freshness import fresh_order
from mws_core.rules.urgency import costs_of
from mws_planner.assignment import able_robots
from mws_planner.search.tables.fleet_tables import Compartments, power_tables, start_tables
from mws_planner.search.tables.model import BASE, GROWTH, JOB, NONE, STEP, Model, Table
from mws_planner.search.tables.shapes import Shape, shape_of
from mws_planner.search.tables.stock_tables import sources_of, stock_tables, stocks_in_use, use_table

NEAR_STOPS = 24
"""The most stops that `Model.near` lists for a place."""
MOST_PLACES = 10_050
"""In use by one problem. Their travel times take 8 bytes a pair."""
_ROWS_AT_ONCE = 256
_MOST_RANGE = 1e9
"""In seconds. Beside a longer `no_way`, the times of other legs would be lost in rounding."""
_NO_COST = Cost(math.inf, 0)


class Encoding:
    """A `problem` as the kernels' tables, and the names behind the numbers. Raises InputError if it cannot be planned.

    Attributes:
        model: The tables.
        states: By robot, its state at time 0.
        jobs: By number, the jobs that have steps left to plan.
        keys: By step, its job's id and its key in that job. The finishes have none.
        places: By number, the name of each place in use.
        machines: By resource, the machine's name. That of the base is empty.
        sources: By number, each refill that the site offers of a stock in use.
        has_dead_ends: Whether there are two of these places between which some robot has no way.
        settled_lateness: The lateness of the jobs whose steps have all started, which no plan changes.
    """

    def __init__(self, problem: Problem) -> None:
        able = able_robots(problem)
        self.problem = problem
        self.states = [problem.state(robot) for robot in problem.robots]
        self.jobs: list[Job] = []
        self.keys: list[tuple[str, StepKey]] = []
        self.settled_lateness = 0.0
        self._costs = costs_of(problem)
        self._compartments = Compartments(problem)
        self._place_numbers: dict[str, int] = {}
        self._machine_numbers: dict[str, int] = {}
        self._growth_ranges: dict[int, tuple[int, int, Shape]] = {}
        self._steps: list[tuple[float, ...]] = []
        self._jobs: list[tuple[float, ...]] = []
        self._needs: list[int] = []
        self._growths: list[tuple[int, int, int]] = []
        holders = {job_id: r for r, state in enumerate(self.states) for job_id in state.on_board}
        for job in problem.jobs:
            holder = holders.get(job.id, NONE)
            started = {} if holder == NONE else self.states[holder].on_board[job.id]
            self._add_job(job, holder, started)
        self.model = self._model(self._able(able))

    def travel_of(self, r: int) -> Table:
        """By place and place: the seconds that robot number `r` takes for the drive."""
        table: Table = self.model.own_travel[self.model.robots["mobility"][r]]
        return table

    def _add_job(self, job: Job, holder: int, started: Mapping[StepKey, float]) -> None:
        """Add a row of `JOB`, and the job's steps. `started` gives the end of each step that is under way or done."""
        shape = shape_of(self._graph(job), tuple(started))
        floor = max([0.0, *started.values()])
        cost = self._costs.get(job.id, _NO_COST)
        for key, end in started.items():
            if end > 0 and isinstance(step := job.steps.get(key), Process):
                self._resource_of(step)
        if not shape.keys:
            self.settled_lateness += cost.at(floor)
            return
        first = len(self._steps)
        stop_work = self._add_steps(job, shape, started)
        if id(shape) not in self._growth_ranges:
            # The shape is kept too, so that no other object can take its id.
            self._growth_ranges[id(shape)] = len(self._growths), len(self._growths) + len(shape.growths), shape
            self._growths += shape.growths
        growths = self._growth_ranges[id(shape)][:2]
        compartments = self._compartments.of_job(job, claimed=holder != NONE)
        bulky = isinstance(job, Basket)
        self._jobs.append(
            (*cost, floor, stop_work, compartments, first, len(shape.keys), *growths, shape.stages, bulky, holder)
        )
        self.jobs.append(job)

    def _graph(self, job: Job) -> tuple[tuple[StepKey, tuple[StepKey, ...]], ...]:
        """The job's prerequisites, in an order of its steps that keeps it fresh if there is one."""
        if job.perishable and not isinstance(order := fresh_order(job, self.problem.site), Fault):
            return tuple((key, job.prerequisites[key]) for key in order)
        return tuple(job.prerequisites.items())

    def _add_steps(self, job: Job, shape: Shape, started: Mapping[StepKey, float]) -> float:
        """Add a row of `STEP` for each step of the shape, and return the total duration of the stops."""
        steps = [job.steps[key] for key in shape.keys]
        chains = [0.0] * len(steps)
        for i in range(len(steps) - 1, 0, -1):
            for needed in shape.needs[i]:
                chains[needed] = max(chains[needed], chains[i] + steps[i].duration)
        first = len(self._steps)
        number = len(self.jobs)
        places = self._place_numbers
        needs = self._needs
        stop_work = 0.0
        for key, step, chain, local_needs in zip(shape.keys, steps, chains, shape.needs, strict=True):
            ready = max(job.release, step.not_before or 0.0)
            latest = math.inf
            for maker in job.prerequisites[key] if started else ():
                if maker in started:
                    ready = max(ready, started[maker])
                    latest = min(latest, started[maker] + job.fresh_for(maker))
            if isinstance(step, Process):
                where = self._resource_of(step), 0
            else:
                where = BASE, places.setdefault(step.location, len(places))
                stop_work += step.duration
            needs_from = len(needs)
            for needed in local_needs:
                needs.append(first + needed)
            fresh_for = job.fresh_for(key) if job.perishable else math.inf
            self._steps.append((step.duration, ready, chain, fresh_for, latest, number, *where, needs_from, len(needs)))
            self.keys.append((job.id, key))
        return stop_work

    def _resource_of(self, step: Process) -> int:
        return self._machine_numbers.setdefault(step.machine, len(self._machine_numbers) + 1)

    def _able(self, able: Mapping[str, tuple[Robot, ...]]) -> Table:
        numbers = {robot.name: r for r, robot in enumerate(self.problem.robots)}
        # Most jobs share one of a few tuples of robots.
        jobs_of: dict[int, list[int]] = {}
        for j, job in enumerate(self.jobs):
            jobs_of.setdefault(id(able[job.id]), []).append(j)
        table = np.zeros((len(self.jobs), len(numbers)), bool)
        for jobs in jobs_of.values():
            row = np.zeros(len(numbers), bool)
            row[[numbers[robot.name] for robot in able[self.jobs[jobs[0]].id]]] = True
            table[jobs] = row
        return table

    def _model(self, able: Table) -> Model:
        problem = self.problem
        numbers = self._place_numbers
        powered = any(robot.battery for robot in problem.robots)
        for place in [state.location for state in self.states] + [robot.end for robot in problem.robots if robot.end]:
            numbers.setdefault(place, len(numbers))
        chargers = {place: numbers.setdefault(place, len(numbers)) for place in problem.site.chargers if powered}
        stocks = stocks_in_use(problem)
        self.sources = sources_of(problem, stocks)
        for source in self.sources:
            numbers.setdefault(source.place, len(numbers))
        self.places = list(numbers)
        self.machines = ["", *self._machine_numbers]
        ends = [numbers[robot.end] if robot.end else len(numbers) for robot in problem.robots]
        finishes = [(0, 0, 0, math.inf, math.inf, 0, BASE, end, 0, 0) for end in ends]
        steps = np.array([*self._steps, *finishes], STEP)
        jobs = np.array(self._jobs, JOB)
        sites, mobilities = distinct_sites(problem.robots, problem.site)
        starts = start_tables(problem, numbers, self._machine_numbers, self._compartments, mobilities)
        own_travel, longest_drive = self._travel(sites)
        horizon = steps["duration"].sum() + len(steps) * longest_drive + starts.free.max(initial=0)
        uses = use_table(problem, self.keys, stocks)
        longest_refill = max((source.seconds for source in self.sources), default=0)
        horizon += np.count_nonzero(uses) * (longest_refill + longest_drive)
        horizon += starts.robots["floor"].max(initial=0) + steps["ready"].max(initial=0)
        horizon -= np.minimum(jobs["deadline"], jobs["due"]).min(initial=0) + min(0, steps["latest"].min(initial=0))
        if not math.isfinite(horizon):
            raise InputError("a job has a release, a deadline or a duration that is not a finite number")
        no_way = float(4 * (horizon + 1) * max(1, len(jobs)))
        if self.has_dead_ends:
            # Or a large battery would seem to last for the way to a charger that cannot be reached.
            no_way = max(no_way, 2 * _longest_range(problem))
        np.minimum(own_travel, no_way, out=own_travel)
        travel = own_travel[0] if len(sites) == 1 else own_travel.min(axis=0)
        stops = np.flatnonzero(steps["resource"][: len(self.keys)] == BASE)
        stop_places = steps["place"][stops]
        power = power_tables(problem, chargers, _typical_detour(travel, stop_places, chargers.values(), no_way))
        refills = {stock: [numbers[place] for place in problem.site.refills.get(stock, ())] for stock in stocks}
        detours = {stock: _typical_detour(travel, stop_places, refills[stock], no_way) for stock in stocks}
        weights = jobs["weight"][np.isfinite(jobs["deadline"]) & (jobs["weight"] > 0)]
        masks = np.append(jobs["compartments"], starts.leaving["compartments"])
        return Model(
            steps=steps,
            jobs=jobs,
            needs=np.array(self._needs, np.uint32),
            growths=np.array(self._growths, GROWTH),
            limits=self._compartments.limits(),
            spaces=self._compartments.spaces(self.jobs, masks),
            able=able,
            travel=travel,
            own_travel=own_travel,
            near=_near_stops(stops, stop_places, travel),
            no_way=no_way,
            perishable=any(job.perishable for job in self.jobs),
            powered=powered,
            stocked=bool(stocks),
            replenished=powered or bool(stocks),
            least_weight=float(weights.min()) if len(weights) else 1.0,
            **starts._asdict(),
            **power._asdict(),
            **stock_tables(problem, uses, stocks, numbers, detours)._asdict(),
        )

    def _travel(self, sites: Sequence[Site]) -> tuple[Table, float]:
        """The times between the places on each site, and the longest that is finite. A last place is 0 s from any."""
        count = len(self.places)
        if count > MOST_PLACES:
            cause = f"the jobs and robots use {count:,} places, and one plan takes {MOST_PLACES:,} at most"
            raise InputError(f"{cause}; plan fewer jobs at once", "jobs")
        travel = np.zeros((len(sites), count + 1, count + 1))
        for site, table in zip(sites, travel, strict=True):
            site.matrix(self.places, out=table[:-1, :-1])
            np.fill_diagonal(table, 0)
        longest = travel.max()
        self.has_dead_ends = bool(longest == math.inf)
        if self.has_dead_ends:
            longest = travel.max(where=travel < math.inf, initial=1)
        return travel, float(max(1, longest))


def _longest_range(problem: Problem) -> float:
    """The most seconds that a full battery lets a robot drive."""
    batteries = (robot.battery for robot in problem.robots if robot.battery)
    ranges = (battery.above_reserve(1) / battery.moving for battery in batteries if battery.moving)
    return min(max(ranges, default=0), _MOST_RANGE)


def _typical_detour(travel: Table, places: Table, targets: Collection[int], no_way: float) -> float:
    """The mean drive from a stop to the nearest of the places `targets`, such as the chargers."""
    if not targets:
        return 0.0
    ways = travel[np.ix_(places, np.fromiter(targets, np.intp))].min(axis=1)
    return float(ways[ways < no_way].sum() / max(1, len(ways)))


def _near_stops(stops: Table, places: Table, travel: Table) -> Table:
    """By place: the nearest of the `stops`, which are at these `places`, by the drive there and back."""
    # A few from each place, or else one crowded kitchen would fill every list.
    by_place = np.argsort(places, kind="stable")
    rank_at_place = np.arange(len(stops)) - np.searchsorted(places[by_place], places[by_place])
    kept = by_place[rank_at_place < NEAR_STOPS // 2]
    stops = stops[kept]
    places = places[kept]
    near = np.zeros((len(travel), min(NEAR_STOPS, len(stops))), np.uint32)
    if not len(stops):
        return near
    for first in range(0, len(travel), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        distances = (travel[rows] + travel[:, rows].T)[:, places]
        nearest = np.argpartition(distances, near.shape[1] - 1, axis=1)[:, :NEAR_STOPS]
        ranks = np.argsort(np.take_along_axis(distances, nearest, 1), axis=1, kind="stable")
        near[rows] = stops[np.take_along_axis(nearest, ranks, 1)]
    return near
