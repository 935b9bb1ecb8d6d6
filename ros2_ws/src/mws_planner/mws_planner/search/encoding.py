"""From a Problem to the kernels' tables, refusing what no plan could satisfy."""

import math
from collections.abc import Mapping

import numpy as np

from mws_core import InputError, Job, Problem, Process, StepKey
from mws_core.room import WHOLE_ROBOT, limits
from mws_core.urgency import Due, dues
from mws_planner.assignment import able_robots
from mws_planner.search.model import BASE, GROWTH, JOB, NONE, ROBOT, STEP, Model, Table
from mws_planner.search.shapes import Shape, shape_of

NEAR_STOPS = 24


class Encoding:
    """A problem's `model`, and the names behind its numbers."""

    def __init__(self, problem: Problem) -> None:
        self._able_robots = able_robots(problem)
        self._dues = dues(problem.jobs)
        self.problem = problem
        self.states = [problem.state(robot) for robot in problem.robots]
        self.jobs: list[Job] = []
        """Those with steps left to plan."""
        self.keys: list[tuple[str, StepKey]] = []
        self.settled_lateness = 0.0
        """That of the jobs whose steps have all started."""
        self._place_numbers: dict[str, int] = {}
        self._machine_numbers: dict[str, int] = {"": BASE}
        self._growth_ranges: dict[int, tuple[int, int, Shape]] = {}
        self._steps: list[tuple[float, ...]] = []
        self._jobs: list[tuple[float, ...]] = []
        self._needs: list[int] = []
        self._growths: list[tuple[int, int, int]] = []
        holders = self._holders()
        for job in problem.jobs:
            holder = holders.get(job.id, NONE)
            self._add_job(job, holder, {} if holder == NONE else self.states[holder].on_board[job.id])
        self.model = self._model()

    def _holders(self) -> dict[str, int]:
        holders: dict[str, int] = {}
        for r, state in enumerate(self.states):
            for job_id in state.on_board:
                holders[job_id] = r
        return holders

    def _add_job(self, job: Job, holder: int, started: Mapping[StepKey, float]) -> None:
        shape = shape_of(tuple(job.prerequisites.items()), tuple(started))
        floor = max([0.0, *started.values()])
        deadline, weight = self._dues.get(job.id) or Due(math.inf, 0)
        if not shape.keys:
            self.settled_lateness += weight * max(0.0, floor - deadline)
            return
        steps = [job.steps[key] for key in shape.keys]
        chains = [0.0] * len(steps)
        for i in range(len(steps) - 1, 0, -1):
            for needed in shape.needs[i]:
                chains[needed] = max(chains[needed], chains[i] + steps[i].duration)
        first, stop_work, release = len(self._steps), 0.0, max(job.release, 0.0)
        places, machines, needs = self._place_numbers, self._machine_numbers, self._needs
        for key, step, chain, local_needs in zip(shape.keys, steps, chains, shape.needs, strict=True):
            ready = max([release, *(started.get(k, 0.0) for k in job.prerequisites[key])]) if started else release
            if type(step) is Process:
                resource, place = machines.setdefault(step.machine, len(machines)), 0
            else:
                resource, place = BASE, places.setdefault(step.location, len(places))  # type: ignore[union-attr]
                stop_work += step.duration
            needs_from = len(needs)
            for needed in local_needs:
                needs.append(first + needed)
            self._steps.append((step.duration, ready, chain, len(self.jobs), resource, place, needs_from, len(needs)))
            self.keys.append((job.id, key))
        if id(shape) not in self._growth_ranges:
            self._growth_ranges[id(shape)] = len(self._growths), len(self._growths) + len(shape.growths), shape
            self._growths += shape.growths
        growths = self._growth_ranges[id(shape)][:2]
        bulky = holder != NONE or len(steps) > 1 or steps[0].duration > 0
        times = deadline, weight, floor, stop_work
        self._jobs.append((*times, first, len(steps), *growths, shape.stages, holder, bulky))
        self.jobs.append(job)

    def _model(self) -> Model:
        robots, numbers = self.problem.robots, self._place_numbers
        for place in [state.location for state in self.states] + [robot.end for robot in robots if robot.end]:
            numbers.setdefault(place, len(numbers))
        self.places, self.machines = list(numbers), list(self._machine_numbers)
        anywhere = len(numbers)
        finishes = [(0, 0, 0, 0, BASE, numbers[robot.end] if robot.end else anywhere, 0, 0) for robot in robots]
        steps, jobs = np.array(self._steps + finishes, STEP), np.array(self._jobs, JOB)
        rows, leaving, free = self._robots()
        travel = np.zeros((anywhere + 1, anywhere + 1))
        if anywhere:
            travel[:-1, :-1] = self.problem.site.matrix(self.places)
        np.fill_diagonal(travel, 0)
        ways = np.isfinite(travel)
        able = self._able()
        horizon = steps["duration"].sum() + len(steps) * travel.max(where=ways, initial=1) + free.max(initial=0)
        horizon += rows["floor"].max(initial=0) + steps["ready"].max(initial=0) - jobs["deadline"].min(initial=0)
        if not math.isfinite(horizon):
            raise InputError("a job has a release, a deadline or a duration that is not a finite number")
        no_way = float(4 * (horizon + 1) * max(1, jobs["priority"].sum()))
        self.has_dead_ends = not ways.all()
        travel[~ways] = no_way
        needs, growths = np.array(self._needs, np.uint32), np.array(self._growths, GROWTH)
        near = _near_stops(steps[: len(self.keys)], travel)
        return Model(steps, jobs, rows, needs, growths, leaving, free, able, travel, near, no_way)

    def _robots(self) -> tuple[Table, Table, Table]:
        jobs = {job.id: job for job in self.problem.jobs}
        rows: list[tuple[float, ...]] = []
        leaving: list[float] = []
        free = np.zeros((len(self.states), len(self.machines)))
        for r, (robot, state) in enumerate(zip(self.problem.robots, self.states, strict=True)):
            busy, ends, floor = [("", state.base_free), *state.machine_free.items()], [], 0.0
            for job_id, started in state.on_board.items():
                if job_id in jobs:
                    steps = jobs[job_id].steps
                    busy += [(getattr(steps.get(key), "machine", ""), end) for key, end in started.items()]
                    floor = max([floor, *started.values()])
                    if started.keys() >= steps.keys():
                        ends.append(max(started.values()))
            for machine, end in busy:
                if not math.isfinite(end):
                    raise InputError(f"robot {robot.name}: its {machine or 'base'} is busy until {end}; give a time")
                if (resource := self._machine_numbers.get(machine)) is not None and end > free[r, resource]:
                    free[r, resource] = end
            place = self._place_numbers[state.location]
            capacity = max(1, limits(robot, state.occupied)[WHOLE_ROBOT]) if robot.capacity else 0
            rows.append((floor, place, capacity, len(leaving), len(leaving) + len(ends)))
            leaving += sorted(ends)
        return np.array(rows, ROBOT), np.array(leaving, np.float64), free

    def _able(self) -> Table:
        numbers = {robot.name: r for r, robot in enumerate(self.problem.robots)}
        able = np.zeros((len(self.jobs), len(numbers)), bool)
        for j, job in enumerate(self.jobs):
            able[j, [numbers[robot.name] for robot in self._able_robots[job.id]]] = True
        return able


def _near_stops(steps: Table, travel: Table) -> Table:
    stops = np.flatnonzero(steps["resource"] == BASE)
    # A few from each place, or else one crowded kitchen would fill every list.
    stops = stops[np.argsort(steps["place"][stops], kind="stable")]
    places = steps["place"][stops]
    kept = np.arange(len(stops)) - np.searchsorted(places, places) < NEAR_STOPS // 2
    stops, places = stops[kept], places[kept]
    if not len(stops):
        return np.zeros((len(travel), 0), np.uint32)
    distances = (travel + travel.T)[:, places]
    nearest = np.argpartition(distances, min(NEAR_STOPS, len(stops)) - 1, axis=1)[:, :NEAR_STOPS]
    ranks = np.argsort(np.take_along_axis(distances, nearest, 1), axis=1, kind="stable")
    return np.ascontiguousarray(stops[np.take_along_axis(nearest, ranks, 1)], np.uint32)
