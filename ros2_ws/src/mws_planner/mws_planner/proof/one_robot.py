"""The least makespan of one robot, by dynamic programming over the sets of steps that it has begun.

A linear relaxation of a tour on corridors is too weak for CP-SAT to prove more than some 20 nodes. This gives it the
bound instead. Capacities and deadlines are left out, so where they bind, the bound is true but not met.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mws_planner.proof.drive_table import DriveTable
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route, TaskGraph

MAX_TASKS = 56
"""A set of tasks and a place share the 64 bits of a key."""
DOMINANCE_ROUNDS = 12
NOISE = 1e-6


class Labels(NamedTuple):
    """Partial plans with equally many tasks, one a row."""

    begun: NDArray[np.int64]
    """A bit for each task."""
    place: NDArray[np.int64]
    entry: NDArray[np.int32]
    """The index of the stops done, in the drive table."""
    times: NDArray[np.float64]
    """When each task not begun can start, then when the base and each machine are free."""
    bound: NDArray[np.float64]
    parent: NDArray[np.int64]
    task: NDArray[np.int64]

    def take(self, rows: NDArray[Any]) -> "Labels":
        return Labels(*(column[rows] for column in self))


class Outcome(NamedTuple):
    bound: float
    graph: TaskGraph | None
    """A plan shorter than the one to beat, if one was found."""


class OneRobotSearch:
    """A search for plans shorter than `to_beat` that adds a task a round, and keeps at most `width` partial plans."""

    def __init__(self, tree: Supertree, table: DriveTable, to_beat: float, width: int) -> None:
        self._tree, self._table, self._to_beat, self._width = tree, table, to_beat, width
        (self._robot,) = tree.problem.robots
        self._tasks = tasks = tree.all_tasks()
        self._resources = ["", *dict.fromkeys(task.machine for task in tasks if task.machine)]
        self._base = len(tasks)
        self._column = np.array([len(tasks) + self._resources.index(task.machine) for task in tasks])
        self._bits = 1 << np.arange(len(tasks), dtype=np.int64)
        self._durations = np.array([task.duration for task in tasks])
        self._needs = [sum(1 << tasks.index(need) for need in task.needs) for task in tasks]
        self._next = [[i for i, other in enumerate(tasks) if task in other.needs] for task in tasks]
        earlier = tree.earlier_stops()
        waits_for = ({task} if task.location else earlier[task] for task in tasks)
        self._stops_before = np.array([sum(1 << tasks.index(stop) for stop in stops) for stops in waits_for])
        self._tails = self._durations.copy()
        for i in reversed(range(len(tasks))):
            self._tails[i] += max(self._tails[self._next[i]], default=0)
        self._travel = tree.problem.site.matrix(table.places)

    def run(self, expired: Callable[[], bool]) -> Outcome:
        labels, bound = self._root(), self._to_beat
        trail = []
        for _ in self._tasks:
            children, may_drive = [], self._may_drive(labels)
            for task in range(len(self._tasks)):
                if expired():
                    return Outcome(min(bound, float(labels.bound.min())), None)
                children.append(self._begin(labels, task, may_drive))
            labels = _undominated(Labels(*map(np.concatenate, zip(*children, strict=True))))
            if not len(labels.bound):
                return Outcome(bound, None)
            if len(labels.bound) > self._width:
                order = np.argpartition(labels.bound, self._width)
                bound = min(bound, float(labels.bound[order[self._width]]))
                labels = labels.take(order[: self._width])
            trail.append((labels.parent.astype(np.int32), labels.task.astype(np.int8)))
        makespans = self._makespans(labels)
        row = int(makespans.argmin())
        bound = min(bound, float(makespans[row]))
        sequence: list[Task] = []
        for parents, tasks in reversed(trail):
            sequence.insert(0, self._tasks[tasks[row]])
            row = parents[row]
        route = Route.of_sequence(self._tree, self._robot, dict.fromkeys(sequence, np.inf))
        return Outcome(bound, TaskGraph(self._tree, [route]))

    def _root(self) -> Labels:
        state = self._tree.problem.state(self._robot)
        free = [state.base_free, *(state.machine_free.get(machine, 0) for machine in self._resources[1:])]
        times = np.array([[*(task.release for task in self._tasks), *free]], np.float64)
        zero = np.zeros(1, np.int64)
        return Labels(zero, zero, np.zeros(1, np.int32), times, np.zeros(1), zero, zero)

    def _available(self, labels: Labels, task: int) -> NDArray[np.bool_]:
        return np.asarray(labels.begun & (self._needs[task] | 1 << task) == self._needs[task])

    def _may_drive(self, labels: Labels) -> NDArray[np.bool_]:
        """Where some process could be over before the base is free, nothing is lost by choosing a process first."""
        may = np.ones(len(labels.bound), np.bool_)
        for task in np.flatnonzero(self._column != self._base).tolist():
            end = np.maximum(labels.times[:, task], labels.times[:, self._column[task]]) + self._durations[task]
            may &= ~self._available(labels, task) | (end > labels.times[:, self._base])
        return may

    def _begin(self, labels: Labels, task: int, may_drive: NDArray[np.bool_]) -> Labels:
        """The labels that follow from beginning `task`, where that may still beat the best plan."""
        step, column = self._tasks[task], self._column[task]
        rows = np.flatnonzero(self._available(labels, task) & (may_drive | bool(step.machine)))
        place, index, free = labels.place[rows], labels.entry[rows], labels.times[rows, column]
        if step.location:
            there = self._table.places.index(step.location)
            free = free + self._travel[place, there]
            place, index = np.full_like(place, there), self._table.after(index, step)
        end = np.maximum(free, labels.times[rows, task]) + step.duration
        begun = labels.begun[rows] | 1 << task
        bound = (end if step.location else labels.times[rows, self._base]) + self._table.drive(place, index)
        for stop in np.flatnonzero(self._column == self._base).tolist():
            bound += (begun >> stop & 1 ^ 1) * self._durations[stop]
        keep = bound < self._to_beat - NOISE
        rows, end = rows[keep], end[keep]
        times = labels.times[rows]
        times[:, column] = end
        times[:, self._next[task]] = np.maximum(times[:, self._next[task]], end[:, None])
        bound = np.maximum(bound[keep], self._settle(begun[keep], times))
        child = Labels(begun[keep], place[keep], index[keep], times, bound, rows, np.full_like(rows, task))
        return child.take(bound < self._to_beat - NOISE)

    def _settle(self, begun: NDArray[np.int64], times: NDArray[np.float64]) -> NDArray[np.float64]:
        """Raise times that can no longer matter, so that more labels compare. Returns a bound from the machines."""
        left = ~begun[:, None]
        ready, now, waiting = times[:, : self._base], times[:, [self._base]], left & self._bits != 0
        np.maximum(ready, np.where(left & self._stops_before != 0, now, 0), out=ready)
        ready *= waiting
        bound = (ready + self._tails * waiting).max(axis=1)
        for column in range(self._base + 1, times.shape[1]):
            own = self._column == column
            queued = waiting[:, own]
            busy = queued.any(axis=1)
            first = np.where(queued, ready[:, own], np.inf).min(axis=1)
            times[:, column] = np.maximum(times[:, column], np.where(busy, first, now[:, 0]))
            tail = np.where(queued, (self._tails - self._durations)[own], np.inf).min(axis=1)
            bound = np.maximum(bound, times[:, column] + queued @ self._durations[own] + np.where(busy, tail, 0))
        return np.asarray(bound)

    def _makespans(self, labels: Labels) -> NDArray[np.float64]:
        site, end = self._tree.problem.site, self._robot.end
        home = np.array([site.travel(place, end or place) for place in self._table.places])
        return np.asarray(np.maximum(labels.times.max(axis=1), labels.times[:, self._base] + home[labels.place]))


def _undominated(labels: Labels) -> Labels:
    """Drop labels for which another, with the same tasks begun and at the same place, is nowhere later."""
    keys = labels.begun << 6 | labels.place
    rows = np.lexsort((labels.times.sum(axis=1), keys))
    kept = []
    for _ in range(DOMINANCE_ROUNDS):
        leads = np.diff(keys[rows], prepend=-1) != 0
        kept.append(rows[leads])
        leader, rows = rows[leads][np.cumsum(leads) - 1][~leads], rows[~leads]
        rows = rows[(labels.times[rows] < labels.times[leader]).any(axis=1)]
    return labels.take(np.concatenate([*kept, rows]))
