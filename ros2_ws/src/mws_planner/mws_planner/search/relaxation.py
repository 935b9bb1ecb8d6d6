"""Lower bounds, from problems with some of the rules left out."""

import math
from typing import NamedTuple

import numpy as np

from mws_planner.search.bound_kernels import MOST_TOURED, heads_and_tails, spanning_forest
from mws_planner.search.encoding import Encoding
from mws_planner.search.model import BASE, NONE, Model, Table

MOST_PLACES_CLOSED = 120
MOST_ROBOTS_PAIRED = 8


class Bounds(NamedTuple):
    lateness: float
    makespan: float


def bounds(encoding: Encoding) -> Bounds:
    """What no plan can beat: in the lateness of the jobs with steps left, and in makespan."""
    model = encoding.model
    count = len(encoding.keys)
    steps, starts, ends = model.steps[:count], model.robots["place"], model.steps["place"][count:]
    shortest = _shortest_times(encoding)
    homing = (model.free[:, BASE] + shortest[starts, ends])[(ends != starts) & (ends < len(encoding.places))]
    least = max(model.robots["floor"].max(initial=0), homing.max(initial=0))
    if not count:
        return Bounds(0.0, float(least))
    heads, tails = np.empty((2, len(model.robots), count))
    scratch = np.empty((int(model.jobs["count"].max()), MOST_TOURED + 1), np.int64)
    heads_and_tails(model, shortest, heads, tails, scratch)
    firsts, finishes = model.jobs["first"].astype(np.intp), heads + steps["duration"]
    completions = np.maximum(np.maximum.reduceat(finishes, firsts, axis=1).min(axis=0), model.jobs["floor"])
    alone = np.maximum.reduceat(finishes + tails, firsts, axis=1).min(axis=0).max()
    least = max(least, alone, _base_bound(model, steps))
    holders = model.jobs["holder"][steps["job"]]
    for machine in range(1, len(encoding.machines)):
        on_it = steps["resource"] == machine
        least = max(least, _machine_bound(heads[:, on_it], tails[:, on_it], steps["duration"][on_it], holders[on_it]))
    lateness = model.jobs["priority"] @ np.maximum(0, completions - model.jobs["deadline"])
    given = steps["duration"], steps["ready"], model.free, model.robots["floor"], model.travel
    if all((times == times.round()).all() for times in given):
        least = math.ceil(least - 1e-6)
    return Bounds(float(lateness), float(least))


def _shortest_times(encoding: Encoding) -> Table:
    """Times that no way between two places beats, not even one by other stops."""
    model = encoding.model
    if encoding.problem.site.travel_times is None:
        return model.travel
    given, shortest = model.travel[:-1, :-1], np.zeros_like(model.travel)
    if len(given) <= MOST_PLACES_CLOSED:
        for via in range(len(given)):
            given = np.minimum(given, given[:, via, None] + given[via])
        shortest[:-1, :-1] = given
        return shortest
    # All pairs would take too long, so most stay 0.
    for start in np.unique(model.robots["place"])[:4]:
        shortest[start, :-1] = _times_from(given, start)
    for end in np.setdiff1d(model.steps["place"][len(encoding.keys) :], len(given))[:4]:
        shortest[:-1, end] = _times_from(given.T, end)
    return shortest


def _times_from(given: Table, source: int) -> Table:
    times: Table = given[source]
    changed = np.ones(len(given), bool)
    while changed.any():
        better = np.minimum(times, (times[changed, None] + given[changed]).min(axis=0))
        times, changed = better, better < times
    return times


def _fill(offsets: Table, work: float) -> float:
    """The least time by which robots can share `work`, if each that takes a part also loses its offset."""
    return float(((work + np.cumsum(np.sort(offsets))) / np.arange(1, len(offsets) + 1)).min())


def _base_bound(model: Model, steps: Table) -> float:
    """The bases must do every stop, and their drives together connect every place to a start."""
    stops = steps[steps["resource"] == BASE]
    if not len(stops):
        return 0.0
    places = np.unique(stops["place"])
    reach = model.travel[model.robots["place"]][:, places].min(axis=0)
    return _fill(model.free[:, BASE], stops["duration"].sum() + spanning_forest(model.travel, places, reach))


def _machine_bound(heads: Table, tails: Table, durations: Table, holders: Table) -> float:
    """One kind of machine must do these steps. Heads and tails are by robot and step, and infinite where not able."""
    carriers = np.isfinite(heads).any(axis=1)
    least = _fill(heads.min(axis=1)[carriers] + tails.min(axis=1)[carriers], durations.sum())
    if (holders != NONE).any():
        held = holders == np.arange(len(heads))[:, None]
        around = heads.min(axis=1, where=held, initial=math.inf) + tails.min(axis=1, where=held, initial=math.inf)
        least = max(least, (around + held @ durations).max(where=held.any(axis=1), initial=0))
    robots = int(carriers.sum())
    if robots < len(durations) and robots <= MOST_ROBOTS_PAIRED:
        # Of the longest steps, one more than there are robots, some two follow each other on one machine.
        longest = np.argsort(-durations)[: robots + 1]
        before, after = (heads + durations)[carriers][:, longest], (durations + tails)[carriers][:, longest]
        pairs = (before[:, :, None] + after[:, None, :]).min(axis=0)
        least = max(least, pairs[~np.eye(robots + 1, dtype=bool)].min())
    return least
