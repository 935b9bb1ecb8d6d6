"""Which problems suit the tour search, and their steps as the nodes of `chains`."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mws_planner.search.specialists.tours.chains import NODE
from mws_planner.search.tables.model import BASE, NONE, Model, Table

MOST_NODES = 2500
NEAR_NODES = 32
ROWS_AT_ONCE = 64
"""Copies of a whole table of times take longer to allocate than to fill, and nothing can stop the search meanwhile."""
_SWEEPS = 0.03
FAR = 6
"""In legs to a near node. Where a job's stops lie further apart, the gaps near them are seldom in the right order."""


class Network(NamedTuple):
    """A problem as nodes, which the workers share. The first five fields are as in `Tours`."""

    times: Table
    sources: Table
    targets: Table
    two_way: bool
    nodes: Table
    steps: Table
    """By node, without the robots' own: its first step, and the one after its last."""
    sweeps: float
    """The share of jobs that are offered every gap of a route, and not only those nearby."""


def suits_tour_search(model: Model, bound: float) -> bool:
    """Whether every job is a stop or two for any robot, and the load is either unlimited or one job.

    A tour's span counts the time until its robot is free, even if it gets no job. So that must be within `bound`, a
    lower bound on the makespan in seconds.
    """
    steps = model.steps[: -len(model.robots)]
    jobs = model.jobs
    second_stops = model.steps[jobs["first"][jobs["count"] == 2] + 1]
    return bool(
        (steps["resource"] == BASE).all()
        and steps["ready"].max() <= model.free[:, BASE].min()
        and model.free[:, BASE].max() <= bound
        and jobs["count"].max() <= 2
        and (second_stops["needs_to"] > second_stops["needs_from"]).all()
        and (jobs["holder"] == NONE).all()
        and model.able.all()
        and (not model.limits.size or _carries_one_job(model))
        and len(model.steps) + len(model.robots) <= MOST_NODES
    )


def _carries_one_job(model: Model) -> bool:
    return bool(model.limits.shape[1] == 1 and (model.limits == 1).all() and model.jobs["compartments"].all())


def network_of(model: Model) -> Network:
    """The nodes of a problem that `suits_tour_search`, with the drives between them and each one's nearest."""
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
    steps = np.stack([firsts, lasts + 1], 1)
    return Network(times, sources, targets, two_way, nodes, steps, sweeps=1 if far else _SWEEPS)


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
