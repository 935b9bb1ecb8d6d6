"""Which problems are job shops, and where each tabu search starts from.

A worker keeps the results of its best searches, its **elite**. Once that is full, each new search starts between two of
them, which is path relinking (after Peng, Lü and Cheng 2015). Until then it starts from the best, with each job put off
at random.
"""

import math
from typing import NamedTuple

import numpy as np

from mws_planner.search.specialists.job_shop.graph import CONTROL, OPERATION, SHIFT, Shop
from mws_planner.search.specialists.job_shop.tabu import search_shop
from mws_planner.search.tables.model import BASE, NONE, Model, Table

MOST_STEPS = 3000
LEAST_MACHINES = 3
MOST_SECONDS = 1e8
"""In a longer plan, rounding outgrows the tolerance by which the critical path is traced and cycles are ruled out."""
SHIFTS_PER_ITERATION = 4
"""They take about as long as one iteration of the general search."""
STEPS_AT_ONCE = 150_000
"""Timed in about 2 ms."""
TENURE = 4
"""A shift may not be undone for between this many shifts and twice as many."""
PATIENCE = 6000
"""The shifts that may gain nothing before a search ends."""
ELITE = 6
"""The results that are kept."""
ALIKE = 0.1
"""Of two results that differ in fewer than this share of the neighbours on a resource, only the better is kept."""


class _Result(NamedTuple):
    makespan: float
    order: Table
    before: Table


def suits_tabu_search(model: Model) -> bool:
    """Whether one robot has several machines, no limit on its load, and a base that has little to do."""
    steps = model.steps[:-1]
    work = np.bincount(steps["resource"], steps["duration"])
    if len(model.robots) > 1 or model.limits.size or len(steps) > MOST_STEPS or len(work) <= LEAST_MACHINES:
        return False
    if max(steps["ready"].max(), model.free.max()) + work.sum() > MOST_SECONDS:
        return False
    places = np.append(steps["place"][steps["resource"] == BASE], model.robots["place"])
    driving = len(places) * model.travel[np.ix_(places, places)].mean()
    return bool(work[BASE] + driving < np.sort(work[1:])[-LEAST_MACHINES])


class JobShopTabuSearch:
    """One worker's tabu searches: a `Specialist` for a `model` that `suits_tabu_search`, with its own random `seed`."""

    def __init__(self, model: Model, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._elite: list[_Result] = []
        self._best = _Result(math.inf, np.empty(0), np.empty(0))
        self._jobs = model.steps["job"][:-1]
        steps, users = _operations(model)
        count = len(steps)
        self.shop = Shop(
            model.travel,
            model.needs,
            users,
            control=np.zeros(1, CONTROL),
            steps=steps,
            order=np.zeros(count, np.uint32),
            best=np.zeros(count, np.uint32),
            path=np.zeros(count, np.uint32),
            spare=np.zeros(count, np.uint32),
            heads=np.zeros(count),
            tabu=np.zeros((count, steps["number"].max() + 1), np.int64),
            shifts=np.zeros(2, SHIFT),
        )
        self._control = self.shop.control[0]
        self._control["random"] = seed
        self._control["tenure"] = TENURE

    @property
    def makespan(self) -> float:
        """The makespan of the best result of all its searches, in seconds."""
        return self._best.makespan

    def begin(self, routes: Table) -> None:
        """Search on from these routes, unless the searches so far have done as well."""
        searching = self.shop.order.copy()
        best = self.shop.best.copy()
        control = self.shop.control.copy()
        self._start(routes[:-1])
        if self._control["makespan"] < self._best.makespan:
            self._best = self._result()
            return
        self._start(searching)
        self.shop.best[:] = best
        self.shop.control[:] = control

    def run(self, scale: float, progress: float, iterations: int) -> int:
        """Make a slice of shifts, and start anew if the search has stalled. Returns the `iterations` done.

        A tabu search has no temperature, so it ignores `scale` and `progress`.
        """
        control = self._control
        iterations = min(iterations, math.ceil(STEPS_AT_ONCE / len(self._jobs) / SHIFTS_PER_ITERATION))
        search_shop(self.shop, iterations * SHIFTS_PER_ITERATION)
        if control["best_makespan"] < self._best.makespan:
            self._best = self._result()
        if control["clock"] - control["improved"] > PATIENCE:
            self._admit(self._result())
            self._start(self._next_start())
        return iterations

    def best(self) -> Table:
        """The best route, laid out like `State.best`."""
        return np.append(self._best.order, len(self._jobs)).astype(np.uint32)

    def _neighbours(self, order: Table) -> tuple[Table, Table]:
        """By step: the one before it on its resource, and the one after."""
        resources = self.shop.steps["resource"]
        listed = order[np.argsort(resources[order], kind="stable")]
        together = resources[listed[1:]] == resources[listed[:-1]]
        before, after = np.full((2, len(order)), NONE)
        before[listed[1:][together]] = listed[:-1][together]
        after[listed[:-1][together]] = listed[1:][together]
        return before, after

    def _start(self, order: Table) -> None:
        steps = self.shop.steps
        self.shop.order[:] = order
        steps["position"][order] = np.arange(len(order))
        steps["before"], steps["after"] = self._neighbours(order)
        self._control["best_makespan"] = math.inf
        search_shop(self.shop, 0)

    def _result(self) -> _Result:
        order = self.shop.best.copy()
        return _Result(float(self._control["best_makespan"]), order, self._neighbours(order)[0])

    def _admit(self, new: _Result) -> None:
        """Add a result to the elite, unless a better one is like it."""
        alike = [(old.before != new.before).mean() < ALIKE for old in self._elite]
        if any(like and old.makespan < new.makespan for old, like in zip(self._elite, alike, strict=True)):
            return
        others = [old for old, like in zip(self._elite, alike, strict=True) if not like]
        self._elite = sorted([new, *others], key=lambda result: result.makespan)[:ELITE]

    def _next_start(self) -> Table:
        """The order to search from next. A job's steps are moved alike, so it is still a topological order."""
        if len(self._elite) < ELITE:
            shifted = self._rng.random(self._jobs.max() + 1)[self._jobs] * len(self._jobs) / 2
            return np.argsort(np.argsort(self._best.order) + shifted, kind="stable")
        parents = self._rng.choice(ELITE, 2, replace=False)
        one, other = (self._middles(self._elite[k].order) for k in parents)
        share = self._rng.uniform(0.35, 0.65)
        return np.argsort(share * one + (1 - share) * other, kind="stable")

    def _middles(self, order: Table) -> Table:
        """By step: halfway between its earliest and its latest start in this order."""
        self._start(order)
        steps = self.shop.steps
        # The positions keep steps of no duration apart.
        middles: Table = steps["head"] - steps["tail"] + 1e-4 * steps["position"]
        return middles


def _operations(model: Model) -> tuple[Table, Table]:
    """The steps, and the table `users` of those that need each."""
    given = model.steps[:-1]
    steps = np.zeros(len(given), OPERATION)
    for field in ("duration", "ready", "resource", "place", "needs_from", "needs_to"):
        steps[field] = given[field]
    stops = given["resource"] == BASE
    steps["first_start"] = model.free[0, given["resource"]]
    steps["first_start"] += stops * model.travel[model.robots["place"][0], given["place"]]
    steps["last_leg"] = stops * model.travel[given["place"], model.steps["place"][-1]]
    for resource in np.unique(given["resource"]):
        own = given["resource"] == resource
        steps["number"][own] = np.arange(own.sum())
    needers = np.repeat(np.arange(len(given)), given["needs_to"] - given["needs_from"])
    counts = np.bincount(model.needs, minlength=len(given))
    steps["users_to"] = counts.cumsum()
    steps["users_from"] = steps["users_to"] - counts
    return steps, needers[np.argsort(model.needs, kind="stable")].astype(np.uint32)
