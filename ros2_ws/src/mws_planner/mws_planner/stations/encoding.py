"""A problem with stations as a `Model`, with the names that lead back from its numbers."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mws_core import InputError, Job, Problem, Process, StepKey
from mws_core.model.costs import Cost
from mws_core.rules.chains import Chains, Distances, Itineraries
from mws_core.rules.load import holds_at_once
from mws_core.rules.urgency import costs_of
from mws_planner.assignment import check_fleet
from mws_planner.search.tables.model import Table
from mws_planner.stations.fleet_tables import FleetTables
from mws_planner.stations.kernels.tables import JOB, LEAVING, NONE, STAGE, STEP, TOO_FAR, Model

_NO_COST = Cost(0, 0)
_MOST_TRANSFERS = 3
"""Between two steps, where none is needed: see `kernels.labels`."""


class StationEncoding:
    """The tables of `problem`. Raises InputError, with the cause, if no chain of workstations can do one of its jobs.

    Attributes:
        model: The tables.
        fleet: The numbering of places, machines and supplies.
        names: Those of the workstations, by number.
        jobs: Those with anything left to plan, by number. The items of a basket follow each other.
        itineraries: By a job's number, the chains that can do it.
        holders: By a job's number, the workstation that has it, or NONE.
        step_numbers: By a job's number and a step's key, the number of each step that has not started.
        keys: By a step's number, its key in its job.
        longest_chains: By a job's number, the most operations that it can have.
    """

    def __init__(self, problem: Problem) -> None:
        check_fleet(problem)
        self.problem = problem
        self.chains = Chains(problem)
        self.fleet = FleetTables(problem)
        self.names = [workstation.name for workstation in self.chains.abilities.workstations]
        baskets = self._baskets()
        in_baskets = {job.id for basket in baskets for job in basket}
        singles = [[job] for job in problem.jobs if job.id not in in_baskets and not self._is_done(job)]
        self.jobs = [job for group in (*baskets, *singles) for job in group]
        self.itineraries = [self.chains.for_job(job) or self._refuse(job) for job in self.jobs]
        self.holders = [NONE if holder is None else holder for holder in map(self.chains.holder, self.jobs)]
        self.step_numbers: list[dict[StepKey, int]] = []
        self.keys: list[StepKey] = []
        self._steps: list[tuple[object, ...]] = []
        self._stages: list[tuple[object, ...]] = []
        self._needs: list[int] = []
        self._rows: dict[Distances, int] = {}
        self._costs = costs_of(problem)
        self.model = self._model(baskets)
        self.longest_chains = np.array([self._longest_chain(own) for own in self.itineraries], np.int64)

    def _is_done(self, job: Job) -> bool:
        """Whether every step of `job` has started, and it is where it may end."""
        found = self.problem.whereabouts.get(job.id)
        if found is None or not found.started.keys() >= job.steps.keys():
            return False
        return bool(job.deliver) or found.workstation in self.names[len(self.problem.robots) :]

    def _refuse(self, job: Job) -> list[Itineraries]:
        fault = self.chains.fault(job)
        assert fault
        raise InputError(f"job {job.id} {fault.cause}", fault.field)

    def _baskets(self) -> list[list[Job]]:
        """The items of each basket that are still to be handed over, where those are several."""
        found = []
        jobs = dict(self.problem.jobs_by_id)
        for ids in self.problem.baskets:
            items = [jobs.pop(job_id) for job_id in ids if job_id in jobs]
            items = [job for job in items if len(job.deliver) == 1 and not self._is_done(job)]
            if len(items) > 1:
                found.append(items)
        return found

    def _model(self, baskets: Sequence[Sequence[Job]]) -> Model:
        fleet = self.fleet
        robots = len(self.problem.robots)
        jobs = np.array([self._add_job(number) for number in range(len(self.jobs))], JOB)
        bringers = np.ones((len(jobs), robots), bool)
        first = 0
        for basket in baskets:
            items = slice(first, first + len(basket))
            jobs["basket"][items] = first
            jobs["basket_size"][items] = len(basket)
            bringers[items] = self._bringers(basket, self.itineraries[items])
            first += len(basket)
        distances = np.array(list(self._rows), float).reshape(len(self._rows), len(self.names))
        distances = np.column_stack([distances, distances[:, robots:].min(axis=1)])
        meets = np.zeros((robots, len(self.names)), bool)
        for station, visitors in self.chains.abilities.visitors.items():
            meets[:, station] = _members_of(visitors, robots)
        takers = {mask: _members_of(mask, len(self.names)) for mask in {own[0].takers for own in self.itineraries}}
        steps = np.array(self._steps, STEP)
        whereabouts = (found for job_id, found in self.problem.whereabouts.items() if job_id in self.problem.jobs_by_id)
        return Model(
            steps=steps,
            stages=np.array(self._stages, STAGE),
            jobs=jobs,
            workstations=fleet.workstations,
            machines=fleet.machines,
            sources=fleet.sources,
            leaving=np.array(sorted(self._leaving()), LEAVING),
            needs=np.array(self._needs, np.int32),
            distances=np.ascontiguousarray(np.minimum(distances, TOO_FAR), np.int32),
            takers=np.array([takers[own[0].takers] for own in self.itineraries], bool).reshape(-1, len(self.names)),
            bringers=bringers,
            meets=meets,
            machine_of=fleet.machine_of,
            limits=fleet.limits,
            travel=fleet.travel,
            to_charger=fleet.to_charger,
            uses=self._uses(),
            present=fleet.present,
            full=fleet.full,
            source_free=fleet.source_free,
            robots=robots,
            floor=float(max([0, *(end for found in whereabouts for end in found.started.values())])),
            perishable=bool(steps["needs_fresh"].any()),
            supplied=bool(fleet.stocks) or bool(fleet.workstations["has_battery"].any()),
            under_way=any(state.on_board for state in self.problem.states.values()),
        )

    def _add_job(self, number: int) -> tuple[object, ...]:
        """Add the steps and stages of this job, and return its row."""
        job = self.jobs[number]
        found = self.problem.whereabouts.get(job.id)
        started = found.started if found else {}
        passing = self.problem.passing.get(job.id, 0)
        itineraries = self.itineraries[number]
        numbers = {key: len(self.keys) + index for index, key in enumerate(itineraries[0].order)}
        self.step_numbers.append(numbers)
        self.keys += numbers
        for key in numbers:
            step = job.steps[key]
            ready = max(job.release, step.not_before or 0, passing)
            latest = math.inf
            needs_from = len(self._needs)
            for needed in job.prerequisites[key]:
                if needed in started:
                    ready = max(ready, started[needed])
                    latest = min(latest, started[needed] + job.fresh_for(needed))
                else:
                    self._needs.append(numbers[needed])
            needs_fresh = (
                job.perishable and min(map(job.fresh_for, job.prerequisites[key]), default=math.inf) < math.inf
            )
            if isinstance(step, Process):
                where = NONE, self.fleet.machine_names[step.machine]
            else:
                where = self.fleet.place_numbers[step.location], NONE
            times = step.duration, ready, job.fresh_for(key), latest
            flags = key[0] == "deliver", bool(step.uses), needs_fresh
            self._steps.append((*times, *where, needs_from, len(self._needs), *flags))
        stages_from = len(self._stages)
        serial_orders = [self._add_stages(job, numbers, own) for own in itineraries]
        floor = max([job.release, passing, *started.values()])
        # A running process that no later step needs is a branch too: the job is not done before it is.
        is_serial = all(serial_orders) and not (started and numbers and self._steps[-1][1] < floor)  # type: ignore[operator]
        slots = self._slots(job, self.holders[number])
        counts = len(numbers), stages_from, len(itineraries)
        first = job.steps[next(iter(numbers))] if numbers else None
        machine = self.fleet.machine_names[first.machine] if isinstance(first, Process) else NONE
        cost = self._costs.get(job.id, _NO_COST)
        return *cost, floor, slots, self.holders[number], *counts, NONE, 0, machine, is_serial

    def _add_stages(self, job: Job, numbers: dict[StepKey, int], itineraries: Itineraries) -> bool:
        """Add the stages of one order of the steps, and return whether each step needs just the one before it."""
        order = itineraries.order
        rows = [self._rows.setdefault(row, len(self._rows)) for row in itineraries.distances]
        stages: list[tuple[float, int, int, bool]] = [(0.0, NONE, rows[-1], True)]
        for index in reversed(range(len(order))):
            follows = index == 0 or order[index - 1] in job.prerequisites[order[index]]
            duration = job.steps[order[index]].duration
            rest, _, _, is_followed = stages[-1]
            stages.append(
                (rest + duration if is_followed else max(rest, duration), numbers[order[index]], rows[index], follows)
            )
        self._stages += reversed(stages)
        return all(stage[3] for stage in stages)

    def _slots(self, job: Job, holder: int) -> int:
        """The slots that a job on board takes for its started processes, which may all have run on that robot."""
        if not NONE < holder < len(self.problem.robots):
            return 0
        started = self.problem.whereabouts[job.id].started
        machines = {step.machine for index, step in enumerate(job.process) if ("process", index) in started}
        return sum(self.fleet.bits.get(name, 0) for name in machines) & int(self.fleet.workstations["limited"][holder])

    def _leaving(self) -> Iterator[tuple[float, int, int]]:
        for job_id, found in self.problem.whereabouts.items():
            job = self.problem.jobs_by_id.get(job_id)
            holder = self.names.index(found.workstation)
            if job and holder < len(self.problem.robots) and self._is_done(job):
                mask = self._slots(job, holder) | int(self.fleet.workstations["whole"][holder])
                yield max(found.started.values()), mask, holder

    def _bringers(self, basket: Sequence[Job], itineraries: Sequence[Sequence[Itineraries]]) -> list[bool]:
        """By robot, whether it holds the whole `basket`, and each item gets to it with no stop-over. If none, all."""
        robots = len(self.problem.robots)

        def can_bring(robot: int, distances: Sequence[Distances]) -> bool:
            *earlier, delivery, _ = distances
            is_handy = not earlier or earlier[-1][robot] == 0 or 0 in earlier[-1][robots:]
            return delivery[robot] == 0 and is_handy

        able = [
            holds_at_once(robot, basket) and all(can_bring(number, own[0].distances) for own in itineraries)
            for number, robot in enumerate(self.problem.robots)
        ]
        return able if any(able) else [True] * robots

    def _uses(self) -> Table:
        uses = np.zeros((len(self.keys), len(self.fleet.stocks) + 1))
        for job, numbers in zip(self.jobs, self.step_numbers, strict=True):
            if job.uses_stock:
                for key, number in numbers.items():
                    for stock, amount in job.steps[key].uses.items():
                        uses[number, self.fleet.stocks[stock]] = amount
        return uses

    def _longest_chain(self, itineraries: Sequence[Itineraries]) -> int:
        def most_transfers(row: Distances) -> int:
            return int(max(_MOST_TRANSFERS, 1 + max(filter(math.isfinite, row))))

        return max(len(own.order) + sum(map(most_transfers, own.distances)) for own in itineraries)


def _members_of(workstations: int, count: int) -> list[bool]:
    return [bool(workstations >> number & 1) for number in range(count)]
