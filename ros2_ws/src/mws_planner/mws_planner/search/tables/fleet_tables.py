"""The robots' part of a model: what each has started, its limits on board, and its battery."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mws_core import InputError, Job, Problem, Process, Robot
from mws_core.model.baskets import Basket, items_of
from mws_core.model.robots import Compartment
from mws_core.rules.energy import first_charge, usable_chargers
from mws_core.rules.load import WHOLE_ROBOT, compartments, limits
from mws_planner.search.tables.model import BASE, BATTERY, CHARGER, LEAVING, MACHINE, ROBOT, Table

MOST_COMPARTMENTS = 63
"""Each is one bit of a signed 64-bit mask."""
LEAST_CHARGING_RATE = 1.0
"""In watts. With no charger to use, an estimate of the time to charge is then long enough to keep work away."""


class Compartments:
    """Numbers the compartments that some robot of `problem` has a limit on: see `mws_core.rules.load`.

    A limit so high that all the jobs fit at once counts as none.
    """

    def __init__(self, problem: Problem) -> None:
        stated = (limits(robot, problem.state(robot).occupied) for robot in problem.robots)
        jobs = sum(len(items_of(job)) for job in problem.jobs)
        self._limits = [{compartment: most for compartment, most in own.items() if most < jobs} for own in stated]
        limited = dict.fromkeys(compartment for own in self._limits for compartment in own)
        if limited.keys() - {WHOLE_ROBOT}:
            used = {WHOLE_ROBOT}.union(*(job.machines for job in problem.jobs))
            limited = {compartment: None for compartment in limited if compartment in used}
        if len(limited) > MOST_COMPARTMENTS:
            raise InputError(f"the jobs use over {MOST_COMPARTMENTS - 1} machines with `slots`, which is the limit")
        self._bits: dict[Compartment, int] = {compartment: 1 << c for c, compartment in enumerate(limited)}

    def of_job(self, job: Job, claimed: bool) -> int:
        """The mask of the compartments that `job` takes a place in. `claimed` says that a robot has it already."""
        if not self._bits:
            return 0
        return sum(self._bits.get(compartment, 0) for compartment in set(compartments(job, claimed)))

    def spaces(self, jobs: Sequence[Job], masks: Table) -> Table:
        """By row of `masks` and compartment: how many places are taken. The first rows are those of the `jobs`."""
        table: Table = masks[:, None] >> np.arange(len(self._bits)) & 1
        for j, job in enumerate(jobs):
            if isinstance(job, Basket):
                taken = compartments(job)
                table[j] = [taken.count(compartment) for compartment in self._bits]
        return table

    def of_robot(self, r: int) -> int:
        """The mask of the compartments that robot number `r` has a limit on."""
        return sum(self._bits.get(compartment, 0) for compartment in self._limits[r])

    def limits(self) -> Table:
        """By robot and compartment: how many jobs it holds at once. It is 0 where the robot has no limit."""
        rows = [[own.get(compartment, 0) for compartment in self._bits] for own in self._limits]
        return np.array(rows, np.int64).reshape(len(rows), len(self._bits))


class Starts(NamedTuple):
    """The fields of `Model` that say what each robot is doing at time 0."""

    robots: Table
    leaving: Table
    free: Table
    machines: Table


def start_tables(
    problem: Problem,
    places: Mapping[str, int],
    resources: Mapping[str, int],
    numbering: Compartments,
    mobilities: Sequence[int],
) -> Starts:
    """Work out where each robot starts, when its base and machines are free, and which jobs are about to leave it.

    Args:
        problem: Gives the robots and their states.
        places: The number of each place.
        resources: The number of each machine that the problem's steps need, or that is running.
        numbering: The bits of the compartments.
        mobilities: By robot, the number of its table of travel times.
    """
    rows = []
    leaving: list[tuple[float, int]] = []
    free = np.zeros((len(problem.robots), len(resources) + 1))
    machines = np.zeros(free.shape, MACHINE)
    for r, robot in enumerate(problem.robots):
        state = problem.state(robot)
        busy = [(BASE, state.base_free)]
        busy += [(resources[machine], end) for machine, end in state.machine_free.items() if machine in resources]
        leaving_from = len(leaving)
        floor = 0.0
        for job_id in state.on_board.keys() & problem.jobs_by_id.keys():
            job = problem.jobs_by_id[job_id]
            started = state.on_board[job_id]
            floor = max([floor, *started.values()])
            for key, end in started.items():
                step = job.steps.get(key)
                if not isinstance(step, Process):
                    busy.append((BASE, end))
                elif end > 0:
                    busy.append((resources[step.machine], end))
                    machines["running_until"][r, resources[step.machine]] = end
            if started.keys() >= job.steps.keys():
                taken = numbering.of_job(job, claimed=True) & numbering.of_robot(r)
                leaving.append((max(started.values()), taken))
        leaving[leaving_from:] = sorted(leaving[leaving_from:])
        for resource, end in busy:
            _check_finite(robot, end, resource, resources)
            free[r, resource] = max(free[r, resource], end)
        if robot.battery:
            for machine, watts in robot.battery.machines.items():
                if machine in resources:
                    machines["watts"][r, resources[machine]] = watts
        rows.append((floor, numbering.of_robot(r), places[state.location], mobilities[r], leaving_from, len(leaving)))
    return Starts(np.array(rows, ROBOT), np.array(leaving, LEAVING), free, machines)


def _check_finite(robot: Robot, end: float, resource: int, resources: Mapping[str, int]) -> None:
    if not end < math.inf:
        name = next((machine for machine, number in resources.items() if number == resource), "base")
        raise InputError(f"robot {robot.name}: its {name} is busy until {end}; give a time")


class Power(NamedTuple):
    """The fields of `Model` that describe the batteries and the chargers."""

    batteries: Table
    chargers: Table
    charger_free: Table


def power_tables(problem: Problem, chargers: Mapping[str, int], typical_detour: float) -> Power:
    """Describe each robot's battery, and from when it may use each charger.

    Args:
        problem: Gives the robots, their states and the site.
        chargers: The number of each charger's place, by its name.
        typical_detour: The seconds that a call at a charger is taken to cost, for estimates.
    """
    site = problem.site
    batteries = np.zeros(len(problem.robots), BATTERY)
    charger_free = np.full((len(problem.robots), len(chargers)), math.inf)
    for r, robot in enumerate(problem.robots):
        if (battery := robot.battery) is None:
            continue
        state = problem.state(robot)
        if state.charge is not None and not math.isfinite(state.charge):
            raise InputError(
                f"robot {robot.name}: its charge is {state.charge}; give a share, or None if it is unknown"
            )
        usable = usable_chargers(site, state)
        charger_free[r] = [state.charger_free.get(place, 0) if place in usable else math.inf for place in chargers]
        batteries[r] = (
            battery.above_reserve(first_charge(battery, state)),
            battery.above_reserve(1),
            battery.idle,
            battery.driving,
            state.driving,
            max(LEAST_CHARGING_RATE, max(usable.values(), default=0) - battery.idle),
            typical_detour,
            True,
            state.charge is not None,
        )
    rows = [(site.chargers[place], number) for place, number in chargers.items()]
    return Power(batteries, np.array(rows, CHARGER), charger_free)
