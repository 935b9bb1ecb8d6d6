"""The least makespan of one robot, by dynamic programming over the sets of steps that it has begun.

A linear relaxation of a tour on corridors is too weak for CP-SAT to prove more than some 20 nodes. This gives it the
bound instead. Capacities and deadlines are left out, so where they bind, the bound is true but not met.

It is a beam search over labels with dominance. A partial plan that does not fit the beam lowers the result to its own
bound, so the result is a true bound at any width, and exact if nothing was dropped.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mws_planner.search.bounds.drive_table import DriveTable
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route, TaskGraph

MAX_TASKS = 56
"""A set of tasks and a place share the 64 bits of a key."""
DOMINANCE_ROUNDS = 12
NOISE = 1e-6
LABELS_AT_ONCE = 500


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
    """A makespan that no completion beats."""
    parent: NDArray[np.int64]
    """The row of the round before that it extends."""
    task: NDArray[np.int64]
    """The one that it adds."""

    def take(self, rows: NDArray[Any]) -> "Labels":
        """The labels that `rows` selects, by their numbers or by a mask."""
        return Labels(*(column[rows] for column in self))


class Outcome(NamedTuple):
    """What a search has found: a `bound` on the makespan in seconds, and perhaps a plan."""

    bound: float
    graph: TaskGraph | None
    """A plan shorter than the one to beat, if one was found."""


class OneRobotSearch:
    """A search that adds one task to each partial plan in each round.

    Args:
        tree: A problem of one robot and at most `MAX_TASKS` tasks.
        table: The robot's drive table, filled.
        to_beat: The makespan of a known plan, in seconds. Only shorter plans are followed.
        width: The most partial plans to keep after a round.
    """

    def __init__(self, tree: Supertree, table: DriveTable, to_beat: float, width: int) -> None:
        self._tree = tree
        self._table = table
        self._to_beat = to_beat
        self._width = width
        (self._robot,) = tree.problem.robots
        self._tasks = tasks = tree.all_tasks()
        self._resources = ["", *dict.fromkeys(task.machine for task in tasks if task.machine)]
        self._base = len(tasks)
        self._column = np.array([len(tasks) + self._resources.index(task.machine) for task in tasks])
        self._bits = 1 << np.arange(len(tasks), dtype=np.int64)
        self._durations = np.array([task.duration for task in tasks])
        self._needs = np.array([sum(1 << tasks.index(need) for need in task.needs) for task in tasks])
        self._next = np.array([[task in other.needs for other in tasks] for task in tasks])
        self._is_stop = self._column == self._base
        self._places = np.array([table.places.index(task.location) if task.location else 0 for task in tasks])
        earlier = tree.earlier_stops()
        waits_for = ({task} if task.location else earlier[task] for task in tasks)
        self._stops_before = np.array([sum(1 << tasks.index(stop) for stop in stops) for stops in waits_for])
        self._tails = self._durations.copy()
        for i in reversed(range(len(tasks))):
            self._tails[i] += max(self._tails[self._next[i]], default=0)
        self._travel = tree.problem.site_for(self._robot).matrix(table.places)

    def run(self, expired: Callable[[], bool], seeks_plan: bool = True) -> Outcome:
        """Search to the end, or until `expired` says so.

        Unless it `seeks_plan`, it gives only the bound, and drops each partial plan that can no longer lower that.
        """
        labels = self._root()
        bound = self._to_beat
        trail = []
        for _ in self._tasks:
            children = []
            for first in range(0, len(labels.bound), LABELS_AT_ONCE):
                if expired():
                    return Outcome(min(bound, float(labels.bound.min())), None)
                rows, tasks = self._choices(labels, slice(first, first + LABELS_AT_ONCE))
                children.append(self._begin(labels, rows, tasks, self._to_beat if seeks_plan else bound))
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
        if not seeks_plan:
            return Outcome(bound, None)
        return Outcome(bound, self._trace_back(trail, row))

    def _trace_back(self, trail: list[tuple[NDArray[np.int32], NDArray[np.int8]]], row: int) -> TaskGraph:
        """The plan that ends in this row of the last round. `trail` has each round's parents and tasks."""
        sequence: list[Task] = []
        for parents, begun in reversed(trail):
            sequence.insert(0, self._tasks[begun[row]])
            row = parents[row]
        route = Route.of_sequence(self._tree, self._robot, dict.fromkeys(sequence, np.inf))
        return TaskGraph(self._tree, [route])

    def _root(self) -> Labels:
        state = self._tree.problem.state(self._robot)
        free = [state.base_free, *(state.machine_free.get(machine, 0) for machine in self._resources[1:])]
        times = np.array([[*(task.release for task in self._tasks), *free]], np.float64)
        zero = np.zeros(1, np.int64)
        return Labels(zero, zero, np.zeros(1, np.int32), times, np.zeros(1), zero, zero)

    def _choices(self, labels: Labels, rows: slice) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each pair of one of these labels and a task that it may begin next.

        Where some process could be over before the base is free, nothing is lost by choosing a process first.
        """
        available = labels.begun[rows, None] & (self._needs | self._bits) == self._needs
        times = labels.times[rows]
        ends = np.maximum(times[:, : self._base], times[:, self._column]) + self._durations
        over_in_time = available & ~self._is_stop & (ends <= times[:, [self._base]])
        available &= ~(self._is_stop & over_in_time.any(axis=1, keepdims=True))
        chosen, tasks = np.nonzero(available)
        return chosen + rows.start, tasks

    def _begin(self, labels: Labels, rows: NDArray[np.int64], tasks: NDArray[np.int64], to_beat: float) -> Labels:
        """The labels that follow where each of these rows begins its task, if that may still end before `to_beat`."""
        stops = self._is_stop[tasks]
        place = np.where(stops, self._places[tasks], labels.place[rows])
        entry = self._table.after_each(labels.entry[rows], tasks)
        free = labels.times[rows, self._column[tasks]] + np.where(stops, self._travel[labels.place[rows], place], 0)
        end = np.maximum(free, labels.times[rows, tasks]) + self._durations[tasks]
        begun = labels.begun[rows] | self._bits[tasks]
        bound = np.where(stops, end, labels.times[rows, self._base]) + self._table.drive(place, entry)
        bound += self._stop_work_left(begun)
        keep = bound < to_beat - NOISE
        rows, tasks, end, begun = rows[keep], tasks[keep], end[keep], begun[keep]
        times = labels.times[rows]
        times[np.arange(len(rows)), self._column[tasks]] = end
        np.maximum(times[:, : self._base], end[:, None], out=times[:, : self._base], where=self._next[tasks])
        bound = np.maximum(bound[keep], self._settle(begun, times))
        return Labels(begun, place[keep], entry[keep], times, bound, rows, tasks).take(bound < to_beat - NOISE)

    def _stop_work_left(self, begun: NDArray[np.int64]) -> NDArray[np.float64]:
        left = begun[:, None] & self._bits[self._is_stop] == 0
        return np.asarray(np.einsum("ls,s->l", left, self._durations[self._is_stop]))

    def _settle(self, begun: NDArray[np.int64], times: NDArray[np.float64]) -> NDArray[np.float64]:
        """Raise times that can no longer matter, so that more labels compare. Returns a bound from the machines."""
        left = ~begun[:, None]
        ready = times[:, : self._base]
        now = times[:, [self._base]]
        waiting = left & self._bits != 0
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
            work = np.einsum("lt,t->l", queued, self._durations[own])
            bound = np.maximum(bound, times[:, column] + work + np.where(busy, tail, 0))
        return np.asarray(bound)

    def _makespans(self, labels: Labels) -> NDArray[np.float64]:
        site = self._tree.problem.site_for(self._robot)
        end = self._robot.end
        to_end = np.array([site.travel(place, end or place) for place in self._table.places])
        return np.asarray(np.maximum(labels.times.max(axis=1), labels.times[:, self._base] + to_end[labels.place]))


def _undominated(labels: Labels) -> Labels:
    """Drop labels for which another, with the same tasks begun and at the same place, is nowhere later."""
    keys = labels.begun << 6 | labels.place
    rows = np.lexsort((labels.times.sum(axis=1), keys))
    kept = []
    for _ in range(DOMINANCE_ROUNDS):
        leads = np.diff(keys[rows], prepend=-1) != 0
        kept.append(rows[leads])
        # Each of the others is compared with the leader of its key.
        leader = rows[leads][np.cumsum(leads) - 1][~leads]
        rows = rows[~leads]
        rows = rows[(labels.times[rows] < labels.times[leader]).any(axis=1)]
    return labels.take(np.concatenate([*kept, rows]))
