"""Which chains of workstations can do a job, and why none can. The queue, the planner and the solvers all ask here.

A job is at one workstation at a time. It begins where its first step is done, and between two steps it may pass from
a robot to a station that the robot can come to, or back. Its **chain** is the workstations that it passes through.

Example. A burger is grilled at `galley`, and delivered upstairs, where only `lift_robot` goes, which cannot come to
the galley. Its chain may be galley, waiter, shelf, lift_robot: three transfers lie between its two steps.

For one order of the steps, a search backward from the last finds the workstations from which the rest can be done. That
is all that a solver needs, as it times the chains itself. `Chains.fault` also follows each chain from place to place,
to see whether one-way lanes or a `fresh_for` rule it out.
"""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from mws_core.errors import Fault
from mws_core.model.jobs import Job, StepKey
from mws_core.model.problem import Problem
from mws_core.rules.abilities import Abilities, Workstations, members
from mws_core.rules.freshness import fresh_order
from mws_core.rules.transit import transit_fault

MOST_ORDERS = 24
"""How many orders of a job's steps are tried. Most jobs have only one."""

Distances = tuple[float, ...]
"""By workstation, a number of transfers; infinite where none will do."""


class Itineraries(NamedTuple):
    """The chains that can do what is left of a job, with its steps in one order.

    Attributes:
        order: The steps that have not started.
        distances: For each of those, and then for the job's end: how many transfers from each workstation lead to one
            that can do it, and from which the rest can be done. So 0 marks the workstations that may do it.
        takers: The workstations that the job may be passed to.
    """

    order: tuple[StepKey, ...]
    distances: tuple[Distances, ...]
    takers: Workstations


class Chains:
    """Finds the chains for any job among the workstations of `problem`, in the states that it gives them.

    A job that the states do not mention has not begun. It need not be among the problem's `jobs`.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.abilities = Abilities(problem)
        self._numbers = {each.name: number for number, each in enumerate(self.abilities.workstations)}
        self._known: dict[tuple[Workstations, Workstations], tuple[Distances, Workstations]] = {}

    def holder(self, job: Job) -> int | None:
        """The number of the workstation that has `job` at time 0; None if it has not begun."""
        found = self._problem.whereabouts.get(job.id)
        return self._numbers[found.workstation] if found else None

    def for_job(self, job: Job) -> list[Itineraries]:
        """The chains that can do what is left of `job`, for each order of its steps that has any."""
        holder = self.holder(job)
        doers, takers = self._doers_and_takers(job)
        found = []
        for order in self._orders(job):
            able = self._ends(job)
            distances: list[Distances] = []
            for key in reversed(order):
                row, alive = self._distances(able, takers)
                distances.append(row)
                able = doers[key] & alive
            first, alive = self._distances(able, takers)
            if able if holder is None else alive >> holder & 1:
                found.append(Itineraries(order, (first, *reversed(distances)), takers))
        return found

    def fault(self, job: Job) -> Fault | None:
        """Why no chain can do what is left of `job`; None if one may.

        The cause continues a sentence that begins with the job's name.
        """
        itineraries = self.for_job(job)
        if not itineraries:
            return self._break(job)
        if self.holder(job) is not None:
            return None  # what has begun must be finished, fresh or not
        faults = []
        for order, distances, takers in itineraries:
            doers = [[number for number, count in enumerate(row) if count == 0] for row in distances]
            fault = transit_fault(job, order, doers, takers, self.abilities)
            if fault is None:
                return None
            faults.append(fault)
        return faults[0]

    def _doers_and_takers(self, job: Job) -> tuple[dict[StepKey, Workstations], Workstations]:
        holder = self.holder(job)
        takers = self.abilities.takers(job)
        allowed = takers if holder is None else takers | 1 << holder
        return {key: able & allowed for key, able in self.abilities.doers(job, holder).items()}, takers

    def _ends(self, job: Job) -> Workstations:
        """The workstations at which `job` may end."""
        return self.abilities.stations | (self.abilities.robots if job.deliver else 0)

    def _orders(self, job: Job) -> list[tuple[StepKey, ...]]:
        found = self._problem.whereabouts.get(job.id)
        started = found.started if found else ()
        own = tuple(key for key in job.prerequisites if key not in started)
        if all(earlier in job.prerequisites[later] for earlier, later in itertools.pairwise(own)):
            return [own]
        orders = list(itertools.islice(_topological_orders(job.prerequisites, own), MOST_ORDERS))
        fresh = fresh_order(job, self._problem.site) if job.deliver and not started else own
        return orders if isinstance(fresh, Fault) else list(dict.fromkeys([fresh, *orders]))

    def _distances(self, goals: Workstations, takers: Workstations) -> tuple[Distances, Workstations]:
        """The transfers from each workstation to the nearest of the `goals`, and the set of those that get there."""
        if (goals, takers) not in self._known:
            counts = [math.inf] * len(self.abilities.workstations)
            reached = 0
            layer = goals
            for count in itertools.count():
                if not layer:
                    break
                for number in members(layer):
                    counts[number] = count
                reached |= layer
                layer = self._neighbours(layer & takers) & ~reached
            self._known[goals, takers] = tuple(counts), reached
        return self._known[goals, takers]

    def _neighbours(self, workstations: Workstations) -> Workstations:
        """The workstations that can meet any of these for a transfer."""
        found = 0
        for station, visitors in self.abilities.visitors.items():
            if workstations >> station & 1:
                found |= visitors
            if workstations & visitors:
                found |= 1 << station
        return found

    def _break(self, job: Job) -> Fault:
        """Where the chains of `job` break, which has none: follow it forward until it can get no further."""
        doers, takers = self._doers_and_takers(job)
        order = self._orders(job)[0]
        for key in order:
            if not doers[key]:
                return self._nobody_does(job, key)
        holder = self.holder(job)
        at = doers[order[0]] if holder is None else 1 << holder
        for key in order:
            reached = self._reach(at, takers) & doers[key]
            if not reached:
                step = f"{key[0]} {key[1]}, which only {self._names(doers[key])} can do"
                return Fault(key, f"cannot get from {self._names(at)} to {step}: {self._gap(at, doers[key])}")
            at = reached
        return Fault(("deliver",), f"has no `deliver`, and cannot get from {self._names(at)} to a station to end at")

    def _reach(self, at: Workstations, takers: Workstations) -> Workstations:
        while more := self._neighbours(at) & takers & ~at:
            at |= more
        return at

    def _gap(self, sources: Workstations, targets: Workstations) -> str:
        for stations in (sources & self.abilities.stations, targets & self.abilities.stations):
            if stations and not self._neighbours(stations):
                return f"no robot can come to {self._names(stations)}"
        return "no robots that may carry it meet at a station on the way; a station with no machines would do"

    def _nobody_does(self, job: Job, key: StepKey) -> Fault:
        """The objection to step `key` of the first workstation that is of the right kind for it."""
        abilities = self.abilities
        step = job.steps[key]
        robots = dict(enumerate(self._problem.robots))
        stocked = [number for number, robot in robots.items() if all(stock in robot.stock for stock in step.uses)]
        numbers = stocked or list(robots)
        if key[0] == "process":
            machine = job.process[key[1]].machine
            numbers = [number for number, each in enumerate(abilities.workstations) if machine in each.machines]
            if not numbers:
                return Fault((*key, "machine"), f'needs the machine "{machine}", which no robot or station has')
        numbers += [number for number, robot in robots.items() if robot.name == job.robot]
        faults = (abilities.fault(number, job, key) for number in numbers if not abilities.refusal(number, job))
        refusals = (abilities.refusal(number, job) for number in numbers)
        return next(filter(None, faults), None) or Fault((), next(filter(None, refusals), "needs a robot"))

    def _names(self, workstations: Workstations) -> str:
        names = [self.abilities.workstations[number].name for number in members(workstations)]
        return " or ".join(names if len(names) <= 3 else [*names[:2], f"{len(names) - 2} others"])


def _topological_orders(
    prerequisites: Mapping[StepKey, Collection[StepKey]], steps: tuple[StepKey, ...]
) -> Iterator[tuple[StepKey, ...]]:
    """Every order of the `steps` that keeps their `prerequisites`, their own first."""
    pending: list[tuple[tuple[StepKey, ...], tuple[StepKey, ...]]] = [((), steps)]
    while pending:
        order, left = pending.pop()
        if not left:
            yield order
        waiting = set(left)
        for position in reversed(range(len(left))):
            if waiting.isdisjoint(prerequisites[left[position]]):
                pending.append(((*order, left[position]), left[:position] + left[position + 1 :]))
