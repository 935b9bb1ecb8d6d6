"""Which problems are a courier's, and the way between the general search's routes and the tours."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mws_planner.search.model import BASE, NONE, Model, Table
from mws_planner.search.tours.annealing import anneal_tours
from mws_planner.search.tours.chains import CONTROL, NODE, OFFER, REMOVAL, TOUR, Tours
from mws_planner.search.tours.strings import MOST_OFFERS, MOST_STRINGS

MOST_NODES = 2500
NEAR_NODES = 32
ROWS_AT_ONCE = 64
"""Copies of a whole table of times take longer to allocate than to fill, and nothing can stop the search meanwhile."""
RUINS_PER_ITERATION = 4
"""They take about as long as one iteration of the general search."""
MOST_RUINS_AT_ONCE = 800
"""About 2 ms."""
SCOUT_ITERATIONS = 25
"""For each node."""
LEAST_SCOUTS = 3
PACE_KNOWN = 0.02
"""The share of a budget after which it is clear how many scouts it allows."""
FINALISTS = 3
SCOUTING = 0.5
TRIALS = 0.3
"""The shares of a budget for the scouts, and for their finalists. The winner has the rest."""

Fade = tuple[float, float]
"""From the first value to the last, geometrically. Temperature and softness count in a typical move's seconds."""
_TEMPERATURE = 0.8, 0.05
_SCOUT_TEMPERATURE = 6.0, 0.1
_LAST_TEMPERATURE = 0.45, 0.04
_SOFTNESS = 3.3, 0.5
_SLOPE = 0.06, 0.04
_TRADES = 15
_TRADES_WITH_PAIRS = 60
_STRING = 10
_SWEEPS = 0.03
FAR = 6
"""In legs to a near node. Where a job's stops lie further apart, the gaps near them are seldom in the right order."""


class _Result(NamedTuple):
    makespan: float
    following: Table
    """By node: the next one."""


class Network(NamedTuple):
    """What the workers share."""

    times: Table
    sources: Table
    targets: Table
    two_way: bool
    nodes: Table
    steps: Table
    """By node, without the robots' own: its first step, and the one after its last."""
    sweeps: float


def suits(model: Model, bound: float) -> bool:
    """Whether every job is a stop or two for any robot, and room on board is either unlimited or for one job.

    A tour's span counts the time until its robot is free, even if it gets no job. So that must be within `bound`.
    """
    steps = model.steps[: -len(model.robots)]
    jobs = model.jobs
    seconds = model.steps[jobs["first"][jobs["count"] == 2] + 1]
    return bool(
        (steps["resource"] == BASE).all()
        and steps["ready"].max() <= model.free[:, BASE].min()
        and model.free[:, BASE].max() <= bound
        and jobs["count"].max() <= 2
        and (seconds["needs_to"] > seconds["needs_from"]).all()
        and (jobs["holder"] == NONE).all()
        and model.able.all()
        and (not model.limits.size or _carries_one_job(model))
        and len(model.steps) + len(model.robots) <= MOST_NODES
    )


def _carries_one_job(model: Model) -> bool:
    return bool(model.limits.shape[1] == 1 and (model.limits == 1).all() and model.jobs["compartments"].all())


def network_of(model: Model) -> Network:
    robots = len(model.robots)
    count = len(model.steps) - robots
    whole_jobs = _carries_one_job(model)
    firsts = model.jobs["first"].astype(np.intp) if whole_jobs else np.arange(count)
    lasts = np.append(firsts[1:], count) - 1
    places = model.steps["place"]
    own_places = np.concatenate([model.robots["place"], places[count:]])
    times = model.travel[np.ix_(np.append(places[lasts], own_places), np.append(places[firsts], own_places))]
    size = len(firsts)
    nodes = np.zeros(len(times), NODE)
    nodes["service"][:size] = np.add.reduceat(model.steps["duration"][:count], firsts)
    nodes["service"][:size] += model.travel[places[firsts], places[lasts]]
    nodes["service"][size : size + robots] = model.free[:, BASE]
    nodes["partner"] = NONE
    fetches = model.jobs["first"][(model.jobs["count"] == 2) & (not whole_jobs)]
    nodes["partner"][fetches] = fetches + 1
    nodes["partner"][fetches + 1] = fetches
    nodes["delivers"][fetches + 1] = True
    two_way = all(np.allclose(times[rows], times.T[rows], rtol=1e-12, atol=0) for rows in _bands(times))
    targets = _nearest(times[:size, :size])
    sources = targets if two_way else _nearest(times[:size, :size].T)
    leg = times[np.arange(size), targets[:, min(3, targets.shape[1] - 1)]].mean()
    far = len(fetches) > 0 and times[fetches, fetches + 1].mean() > FAR * leg
    return Network(times, sources, targets, two_way, nodes, np.stack([firsts, lasts + 1], 1), 1 if far else _SWEEPS)


def _bands(times: Table) -> Iterator[slice]:
    return (slice(first, first + ROWS_AT_ONCE) for first in range(0, len(times), ROWS_AT_ONCE))


def _nearest(times: Table) -> Table:
    """By row, the nearest other columns. Chance breaks ties, or all the nodes of one place would list the same few."""
    rng = np.random.default_rng(0)
    width = max(1, min(NEAR_NODES, len(times) - 1))
    found = np.empty((len(times), width), np.uint32)
    for rows in _bands(times):
        order = times[rows] + 1e-6 * rng.random(times[rows].shape)
        np.fill_diagonal(order[:, rows], math.inf)
        nearest = np.argpartition(order, width - 1, axis=1)[:, :width]
        ranks = np.argsort(np.take_along_axis(order, nearest, 1), axis=1)
        found[rows] = np.take_along_axis(nearest, ranks, 1)
    return found


class Courier:
    """One worker's tours."""

    def __init__(self, network: Network, seed: int) -> None:
        self._network = network
        self._size = len(network.sources)
        self._robots = (len(network.nodes) - self._size) // 2
        self._has_pairs = bool(network.nodes["delivers"].any())
        self._first_finish = int(network.steps[-1, 1])
        self.tours = Tours(
            network.times,
            network.sources,
            network.targets,
            network.two_way,
            control=np.zeros(1, CONTROL),
            nodes=network.nodes.copy(),
            routes=np.zeros(self._robots, TOUR),
            order=np.zeros((self._robots, self._size + 2), np.uint32),
            best=np.zeros(len(network.nodes), np.uint32),
            removed=np.zeros(self._size, REMOVAL),
            touched=np.zeros(self._robots, np.uint32),
            holes=np.zeros(MOST_STRINGS, np.uint32),
            pending=np.zeros(self._size, np.uint32),
            offers=np.zeros((2, MOST_OFFERS), OFFER),
        )
        self._control = self.tours.control[0]
        self._control["random"] = seed

    @property
    def makespan(self) -> float:
        return self._best.makespan

    def begin(self, routes: Table) -> None:
        node_of = np.full(self._first_finish + self._robots, NONE)
        node_of[self._network.steps[:, 0]] = range(self._size)
        node_of[self._first_finish :] = range(self._size + self._robots, len(self.tours.nodes))
        listed = node_of[routes][node_of[routes] != NONE]
        following = np.zeros(len(self.tours.nodes), np.uint32)
        for chain in np.split(listed, np.flatnonzero(listed >= self._size)[:-1] + 1):
            following[np.append(chain[-1] - self._robots, chain[:-1])] = chain
        self._start(following)
        self._best = self._result()
        self._course = self._coolings()
        self._progress = 0.0

    def run(self, scale: float, progress: float, iterations: int) -> int:
        self._progress = progress
        temperatures, cooled = next(self._course)
        control = self._control
        control["temperature"] = scale * _faded(temperatures, cooled)
        # A route gains nothing by falling far below the level, so uneven routes need a wide knee at first.
        widest = max(_SOFTNESS[0], 2 * self._unevenness / scale)
        control["softness"] = scale * _faded((widest, _SOFTNESS[1]), cooled)
        control["slope"] = _faded(_SLOPE, cooled)
        control["trades"] = _TRADES_WITH_PAIRS if self._has_pairs else _TRADES
        control["string"] = _STRING
        control["sweeps"] = self._network.sweeps
        ruins = MOST_RUINS_AT_ONCE / (1 + self._network.sweeps * self._size / 100)
        iterations = min(iterations, math.ceil(ruins / RUINS_PER_ITERATION))
        anneal_tours(self.tours, iterations * RUINS_PER_ITERATION)
        self._done += iterations
        if control["best_makespan"] < self._best.makespan:
            self._best = self._result()
        return iterations

    def _coolings(self) -> Iterator[tuple[Fade, float]]:
        """For each `run`: the temperatures of the cooling that it belongs to, and how far that has got.

        How several robots divide the places is settled early, and a slow cooling settles it little better than a
        quick one. So where the budget allows, quick scouts try divisions, and only the best are cooled slowly.
        Jobs of two stops gain more from one slow cooling.
        """
        self._done = 0
        length = SCOUT_ITERATIONS * self._size

        def affordable() -> bool:
            return self._progress < PACE_KNOWN or self._done / self._progress * SCOUTING >= LEAST_SCOUTS * length

        found = [self._best]
        while self._robots > 1 and not self._has_pairs and self._progress < SCOUTING and affordable():
            began = self._done
            self._start(found[-1].following)
            while self._done < began + length and affordable():
                yield _SCOUT_TEMPERATURE, (self._done - began) / length
            found.append(self._result())
        if len(found) <= LEAST_SCOUTS:
            yield from self._cool(self._best, _TEMPERATURE, 1)
        finalists = sorted({round(result.makespan, 6): result for result in found}.items())[:FINALISTS]
        for k, (_, result) in enumerate(finalists):
            yield from self._cool(result, _LAST_TEMPERATURE, SCOUTING + TRIALS * (k + 1) / len(finalists))
        yield from self._cool(self._best, _LAST_TEMPERATURE, 1)

    def _cool(self, result: _Result, temperatures: Fade, until: float) -> Iterator[tuple[Fade, float]]:
        began = self._progress
        self._start(result.following)
        while self._progress < until:
            yield temperatures, (self._progress - began) / (until - began)

    def _start(self, following: Table) -> None:
        tours = self.tours
        left = np.arange(self._size + self._robots)
        tours.nodes["next"] = following
        tours.nodes["leg"][left] = tours.times[left, following[left]]
        tours.nodes["previous"][following[left]] = left
        tours.touched[:] = range(self._robots)
        self._control["touched"] = self._robots
        self._control["best_makespan"] = math.inf
        anneal_tours(tours, 0)
        spans = tours.routes["span"]
        self._unevenness = float(spans.max() - spans.mean())

    def _result(self) -> _Result:
        return _Result(float(self._control["best_makespan"]), self.tours.best.copy())

    def best(self) -> Table:
        following = self._best.following.tolist()
        chains = []
        for robot in range(self._robots):
            v = following[self._size + robot]
            while v < self._size:
                chains.append(v)
                v = following[v]
            chains.append(self._size + robot)
        finishes = np.arange(self._robots)[:, None] + [self._first_finish, self._first_finish + 1]
        ranges = np.concatenate([self._network.steps, finishes])[chains]
        # A node has one step or two, and the second follows the first.
        both = ranges - [0, 1]
        steps: Table = both[np.stack([np.ones(len(both), bool), both[:, 1] > both[:, 0]], 1)]
        return steps.astype(np.uint32)


def _faded(fade: Fade, share: float) -> float:
    return float(fade[0] * (fade[1] / fade[0]) ** share)
