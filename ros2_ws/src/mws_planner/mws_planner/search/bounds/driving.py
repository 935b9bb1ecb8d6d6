"""A bound on the makespan from the driving that the fleet cannot avoid, by a linear program with cuts.

The variables count the fleet's drives from each place to each other. No more robots leave a place than have come to
it. If the makespan is at most T, a robot can do T seconds of stops, and as much work on each machine. So the jobs
that have a stop in some set of places need a certain number of robots, which each start in that set or enter it: a
rounded capacity cut. The robots of jobs that bring something into the set must enter it, wherever they start: a
precedence cut. Every plan within T meets every cut, so the optimum of any round is a true bound on its driving.

This is the cutting-plane method of vehicle routing, with time in place of a vehicle's capacity.
"""

import functools
import math
import operator
from collections.abc import Callable

import numpy as np
from ortools.linear_solver import pywraplp

from mws_planner.search.bounds.relaxation import fill
from mws_planner.search.tables.model import BASE, Model, Table

NOISE = 1e-5
"""The share by which the solver's optimum is distrusted."""
LEAST_VIOLATION = 0.05
HOPE = 0.5
"""T is first tried at this share of the way from the bound to the plan. A lower one gives stronger cuts."""


def driving_bound(model: Model, bound: float, makespan: float, expired: Callable[[], bool]) -> float:
    """Raise `bound` towards `makespan`, a round of cuts at a time, and return it.

    Args:
        model: The problem. It has some stop, 64 places at most, and no battery.
        bound: A lower bound that is known already, in seconds.
        makespan: That of a known plan, in seconds.
        expired: Asked before each round; once it says True, the bound so far is returned.
    """
    hoped = bound + HOPE * (makespan - bound)
    least = _bound_up_to(model, hoped, expired)
    if least == hoped:
        least = max(least, _bound_up_to(model, makespan, expired))
    return max(bound, least)


def _bound_up_to(model: Model, limit: float, expired: Callable[[], bool]) -> float:
    """With the cuts for a T of `limit`: either they hold, or every plan is longer than that."""
    jobs = _Jobs(model)
    drives = _Drives(model)
    balls = _balls(model.travel[:-1, :-1])
    work = model.jobs["stop_work"].sum()
    clusters = _clusters(model.travel[:-1, :-1])
    # Most of the bound comes from these, and the rounds would take long to find them.
    for inside, entries in zip(clusters, jobs.entries(clusters, limit).tolist(), strict=True):
        if entries > 0:
            drives.require(inside, entries)
    least = 0.0
    while not expired():
        counts = drives.solve()
        if counts is None:
            break
        least = fill(model.free[:, BASE], work + drives.seconds * (1 - NOISE))
        if least >= limit:
            break
        cuts = _violated(counts, balls, jobs, limit)
        if not cuts:
            break
        for inside, entries in cuts:
            drives.require(inside, entries)
    return min(least, limit)


class _Jobs:
    """How often the jobs make the fleet enter sets of places. Here a set is 64 bits, one for each place."""

    def __init__(self, model: Model) -> None:
        steps = model.steps[: -len(model.robots)]
        self._starts = np.bincount(model.robots["place"], minlength=len(model.travel) - 1)
        self._work = np.zeros((model.free.shape[1], len(model.jobs)))
        np.add.at(self._work, (steps["resource"], steps["job"]), steps["duration"])
        self._stops, self._sources, self._targets = _places_of_jobs(model)

    def entries(self, sets: Table, limit: float) -> Table:
        """For each of a stack of sets, the least drives into it, if no robot works for longer than `limit`."""
        bits = np.uint64(1) << np.arange(sets.shape[-1], dtype=np.uint64)
        distinct, which = np.unique((sets * bits).sum(axis=-1).ravel(), return_inverse=True)
        inside = distinct[:, None]
        starting_inside = ((inside & bits != 0) * self._starts).sum(axis=1)
        stopping = self._robots(inside & self._stops != 0, limit) - starting_inside
        bringing = self._robots((inside & self._targets != 0) & (~inside & self._sources != 0), limit)
        least: Table = np.maximum(stopping, bringing)[which].reshape(sets.shape[:-1])
        return least

    def _robots(self, chosen: Table, limit: float) -> Table:
        """How many robots the jobs of each row need. More than the fleet has would leave the program no solution."""
        # Unlike `@`, this starts no threads, which take far longer on a busy computer.
        busiest = np.einsum("sj,rj->rs", chosen.astype(float), self._work).max(axis=0)
        needed: Table = np.maximum(chosen.any(axis=1), np.ceil(busiest / limit - NOISE).clip(0, self._starts.sum()))
        return needed


def _places_of_jobs(model: Model) -> Table:
    """By job, three sets of places: those of all its stops, those that must come before its last, and that one's."""
    needs = model.needs.tolist()
    places = np.zeros((3, len(model.jobs)), np.uint64)
    stops, sources, targets = places
    reached: list[int] = []
    steps = model.steps[: -len(model.robots)][["job", "resource", "place", "needs_from", "needs_to"]]
    for job, resource, place, needs_from, needs_to in steps.tolist():
        before = functools.reduce(operator.or_, (reached[needed] for needed in needs[needs_from:needs_to]), 0)
        here = 1 << place if resource == BASE else 0
        reached.append(before | here)
        if here:
            stops[job] |= np.uint64(here)
            sources[job] = before
            targets[job] = here
    return places


class _Drives:
    """The linear program."""

    def __init__(self, model: Model) -> None:
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        # The dual simplex goes on from the last basis after a cut, unless the program is rewritten first.
        solver.SetSolverSpecificParametersAsString("use_dual_simplex: true use_preprocessing: false")
        self._size = size = len(model.travel) - 1
        possible = (model.travel[:-1, :-1] < model.no_way) & ~np.eye(size, dtype=bool)
        self._sources, self._targets = np.nonzero(possible)
        self._counts = np.array([solver.NumVar(0, math.inf, "") for _ in self._sources], object)
        # A robot's finish is a stop, at its end or else at a last place that is left out here.
        stops = np.bincount(model.steps["place"][model.steps["resource"] == BASE], minlength=size)
        ends = np.bincount(model.steps["place"][-len(model.robots) :], minlength=size)
        starts = np.bincount(model.robots["place"], minlength=size)
        arrivals = [solver.Constraint(0, float(stops[place])) for place in range(size)]
        balances = [solver.Constraint(-math.inf, float(starts[place] - ends[place])) for place in range(size)]
        objective = solver.Objective()
        for count, source, target in zip(self._counts, self._sources.tolist(), self._targets.tolist(), strict=True):
            objective.SetCoefficient(count, model.travel.item(source, target))
            arrivals[target].SetCoefficient(count, 1)
            balances[source].SetCoefficient(count, 1)
            balances[target].SetCoefficient(count, -1)

    @property
    def seconds(self) -> float:
        return float(self._solver.Objective().Value())

    def require(self, inside: Table, entries: float) -> None:
        cut = self._solver.Constraint(entries, math.inf)
        for count in self._counts[inside[self._targets] & ~inside[self._sources]]:
            cut.SetCoefficient(count, 1)

    def solve(self) -> Table | None:
        """By place and place, the drives that take the least time; None if the solver finds none."""
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        counts = np.zeros((self._size, self._size))
        counts[self._sources, self._targets] = [count.solution_value() for count in self._counts]
        return counts


def _violated(counts: Table, balls: Table, jobs: _Jobs, limit: float) -> list[tuple[Table, float]]:
    """Sets of places that these drives enter too seldom, with the entries that each needs: the worst for each seed."""
    grown = _grown_sets(counts)
    sets = np.concatenate([balls, ~balls, grown, ~grown])
    needed = jobs.entries(sets, limit)
    lacking = needed - ((~sets @ counts) * sets).sum(axis=2)
    # A small set makes a short row of the program.
    sizes = np.minimum(sets.sum(axis=2), (~sets).sum(axis=2)).clip(1)
    worst = (lacking / np.sqrt(sizes)).argmax(axis=0)
    found = {
        sets[k, seed].tobytes(): (sets[k, seed], float(needed[k, seed]))
        for seed, k in enumerate(worst.tolist())
        if lacking[k, seed] > LEAST_VIOLATION
    }
    return list(found.values())


def _grown_sets(counts: Table) -> Table:
    """By size and seed: a set that grows from the seed, each time by the place that adds the fewest crossings."""
    seeds = np.arange(len(counts))
    links = counts + counts.T
    sets = [np.eye(len(counts), dtype=bool)]
    for _ in seeds[1:]:
        inside = sets[-1].copy()
        added = np.where(inside, math.inf, links.sum(axis=0) - 2 * (inside @ links))
        inside[seeds, added.argmin(axis=1)] = True
        sets.append(inside)
    return np.array(sets)


def _balls(travel: Table) -> Table:
    """By size and seed: the places nearest to the seed."""
    ranks = np.argsort(np.argsort(travel + travel.T, axis=1, kind="stable"), axis=1)
    balls: Table = ranks <= np.arange(len(travel))[:, None, None]
    return balls


def _clusters(travel: Table) -> Table:
    """Each place, each set that arises as the two nearest sets are joined again and again, and what those leave out."""
    labels = np.arange(len(travel))
    joined = np.zeros((len(travel) - 1, len(travel)), bool)
    for cluster in joined:
        apart = np.where(labels[:, None] != labels, travel + travel.T, math.inf)
        one, other = labels[list(divmod(apart.argmin(), len(travel)))]
        labels[labels == other] = one
        cluster[:] = labels == one
    return np.concatenate([np.eye(len(travel), dtype=bool), joined, ~joined])
