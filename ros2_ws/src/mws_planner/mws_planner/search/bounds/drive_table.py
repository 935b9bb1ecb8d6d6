"""The least driving that one robot has left, for every set of stops that it can have done.

This is the dynamic program of Held and Karp (1962), over only the sets that the jobs' own orders allow. Times are
rounded down to fit 16 bits, so no entry is more than the true driving.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mws_core import Robot
from mws_planner.supertree import Supertree, Task

FAR = 30_000
"""No way. The sum of two entries fits 16 bits."""
CHUNK = 20_000
MAX_JOB_STOPS = 12


class DriveTable:
    """Shortest tours that keep the jobs' own order of stops, by dynamic programming from the end of the tour.

    A set of stops has an index with one digit for each job, which tells how far that job is. Where there would be more
    than `most_sets`, some stops are left out; that only shortens tours, so the table is still a lower bound.

    Args:
        tree: A problem whose jobs are all this robot's.
        robot: Whose tours they are, from where it is to its `end`.
        longest: The seconds of the longest tour that matters, such as a known makespan. It sets the resolution.
        most_sets: The most sets of stops. Each takes two bytes for each place.
    """

    def __init__(self, tree: Supertree, robot: Robot, longest: float, most_sets: int) -> None:
        self._earlier = tree.earlier_stops()
        self._known_sets: dict[tuple[Task, ...], list[frozenset[Task]]] = {}
        tasks = tree.all_tasks()
        stops = [task for task in tasks if task.location]
        self.places = list(dict.fromkeys([tree.problem.state(robot).location, *(stop.location for stop in stops)]))
        times = tree.problem.site_for(robot).matrix([*self.places, robot.end or self.places[0]])
        if robot.end is None:
            times[:, -1] = 0
            times[-1] = np.inf
        # A matrix may make a detour through a stop that is left out quicker than the direct way.
        for via in range(len(self.places)):
            times = np.minimum(times, times[:, [via]] + times[[via]])
        self._scale = math.floor(FAR / longest) or FAR / longest
        self._times = np.minimum(np.floor(times * self._scale), FAR).astype(np.uint16)[:-1]
        kept = self._keep(stops, most_sets)
        self._digits = {job: self._done_sets([s for s in kept if s.job == job]) for job in tree.jobs}
        self._strides: dict[str, int] = {}
        self.size = 1
        for job, sets in self._digits.items():
            self._strides[job] = self.size
            self.size *= len(sets)
        self._steps = {stop: self._index_steps(stop) for stop in kept}
        self._task_strides = np.array([self._strides[task.job] for task in tasks], np.int32)
        self._task_digits = np.array([len(self._digits[task.job]) for task in tasks], np.int32)
        self._task_steps = np.zeros((len(tasks), self._task_digits.max()), np.int32)
        for stop, steps in self._steps.items():
            self._task_steps[tasks.index(stop), : len(steps)] = steps

    def after_each(self, index: NDArray[np.int32], tasks: NDArray[np.int64]) -> NDArray[np.int32]:
        """Each `index` of a set of stops, once the matching one of `tasks` is done too.

        A task is given by its position in `Supertree.all_tasks`. A process, or a stop that is left out, changes
        nothing.
        """
        digits = index // self._task_strides[tasks] % self._task_digits[tasks]
        return index + self._task_steps[tasks, digits]

    def drive(self, place: NDArray[Any], index: NDArray[np.int32]) -> NDArray[np.float64]:
        """The seconds of driving left from each of `places[place]` with the set `index` done. Call `fill` first."""
        return np.asarray(self._table[place, index] / self._scale)

    def fill(self, expired: Callable[[], bool]) -> bool:
        """Compute the table; returns False, with it unfinished, once `expired` says so."""
        self._table = np.empty((len(self.places), self.size), np.uint16)
        self._table[:, -1] = self._times[:, -1]
        counts = np.zeros(1, np.uint8)
        for sets in self._digits.values():
            counts = np.add.outer(np.array([len(done) for done in sets], np.uint8), counts).ravel()
        for count in reversed(range(len(self._steps))):
            layer = np.flatnonzero(counts == count).astype(np.int32)
            for first in range(0, len(layer), CHUNK):
                if expired():
                    return False
                self._fill_sets(layer[first : first + CHUNK])
        return True

    def _fill_sets(self, index: NDArray[np.int32]) -> None:
        least = np.full((len(self.places), len(index)), FAR, np.uint16)
        digits = {job: index // stride % len(self._digits[job]) for job, stride in self._strides.items()}
        for stop, steps in self._steps.items():
            place = self.places.index(stop.location)
            after = index + steps.take(digits[stop.job])
            onward = np.where(after > index, self._table[place].take(after), np.uint16(FAR))
            np.minimum(least, self._times[:, [place]] + onward, out=least)
        self._table[:, index] = least

    def _done_sets(self, stops: list[Task]) -> list[frozenset[Task]]:
        """Each set of a job's stops that can be done before the others; the empty one is first and the whole last."""
        key = tuple(stops)
        if key not in self._known_sets:
            sets: list[frozenset[Task]] = [frozenset()]
            for stop in stops:
                needed = self._earlier[stop].intersection(stops)
                sets += [done | {stop} for done in sets if needed <= done]
            self._known_sets[key] = sets
        return self._known_sets[key]

    def _index_steps(self, stop: Task) -> NDArray[np.int32]:
        digit = {done: i for i, done in enumerate(self._digits[stop.job])}
        steps = [digit.get(done | {stop}, i) - i for done, i in digit.items()]
        return np.array(steps, np.int32) * self._strides[stop.job]

    def _keep(self, stops: list[Task], most_sets: int) -> list[Task]:
        """Leave out stops that lie near another until the table is small enough. Fetches go first."""
        place = {stop: self.places.index(stop.location) for stop in stops}
        kept = list(stops)

        def loss(stop: Task) -> tuple[bool, int]:
            others = [0, *(place[other] for other in kept if other is not stop)]
            lone = sum(other.job == stop.job and other.key[0] == stop.key[0] for other in kept) == 1
            return lone, int(self._times[others, place[stop]].min())

        def too_large() -> bool:
            jobs = [[stop for stop in kept if stop.job == job] for job in {stop.job for stop in kept}]
            if any(len(job) > MAX_JOB_STOPS for job in jobs):
                return True
            return math.prod(len(self._done_sets(job)) for job in jobs) > most_sets

        while too_large():
            kept.remove(min(kept, key=loss))
        return kept
