"""Lower bounds, from problems with some of the rules left out."""

import math
from typing import NamedTuple

import numpy as np

from mws_planner.search.compiling import entry, inlined, kernel
from mws_planner.search.encoding import Encoding
from mws_planner.search.model import BASE, NONE, Model, Table

MOST_TOURED = 4
"""A step's earliest start counts the best tour of this many of the stops that it needs."""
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
    _heads_and_tails(model, shortest, heads, tails, scratch)
    firsts, finishes = model.jobs["first"].astype(np.intp), heads + steps["duration"]
    completions = np.maximum(np.maximum.reduceat(finishes, firsts, axis=1).min(axis=0), model.jobs["floor"])
    alone = np.maximum.reduceat(finishes + tails, firsts, axis=1).min(axis=0).max()
    least = max(least, alone, _base_bound(model, steps))
    holders = model.jobs["holder"][steps["job"]]
    for machine in range(1, len(encoding.machines)):
        on_it = steps["resource"] == machine
        least = max(least, _machine_bound(heads[:, on_it], tails[:, on_it], steps["duration"][on_it], holders[on_it]))
    lateness = model.jobs["priority"] @ np.maximum(0, completions - model.jobs["deadline"])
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
    return _fill(model.free[:, BASE], stops["duration"].sum() + _spanning_forest(model.travel, places, reach))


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


@entry
def _spanning_forest(travel: Table, places: Table, reach: Table) -> float:
    """Prim's algorithm, from each place's `reach` from the starts. Overwrites `places` and `reach`."""
    total = 0.0
    for count in range(len(places) - 1, -1, -1):
        nearest = count
        for i in range(count):
            if reach[i] < reach[nearest]:
                nearest = i
        total += reach[nearest]
        joined = places[nearest]
        places[nearest], reach[nearest] = places[count], reach[count]
        for i in range(count):
            reach[i] = min(reach[i], travel[joined, places[i]], travel[places[i], joined])
    return total


@entry
def _heads_and_tails(model: Model, shortest: Table, heads: Table, tails: Table, before: Table) -> None:
    """By robot and step, were the job alone: its earliest start, and the least time from its end to the plan's."""
    for j in range(len(model.jobs)):
        job = model.jobs[j]
        _list_stops_before(model, j, before)
        for robot in range(len(model.robots)):
            end = model.steps[heads.shape[1] + robot].place
            for s in range(job.first, job.first + job.count):
                step = model.steps[s]
                heads[robot, s] = tails[robot, s] = math.inf
                if model.able[j, robot]:
                    head = max(step.ready, model.free[robot, step.resource])
                    for i in range(step.needs_from, step.needs_to):
                        head = max(head, heads[robot, model.needs[i]] + model.steps[model.needs[i]].duration)
                    if step.resource == BASE or before[s - job.first, 0]:
                        head = max(head, _tour(model, shortest, before[s - job.first], robot, s))
                    heads[robot, s] = head
                    tails[robot, s] = max(step.chain, shortest[step.place, end] if step.resource == BASE else 0.0)
            for s in range(job.first + job.count - 1, job.first - 1, -1):
                for i in range(model.steps[s].needs_from, model.steps[s].needs_to):
                    after = model.steps[s].duration + tails[robot, s]
                    tails[robot, model.needs[i]] = max(tails[robot, model.needs[i]], after)


@inlined
def _list_stops_before(model: Model, j: int, before: Table) -> None:
    """For each step of the job: a count, then some of the fetches that it needs, directly or not."""
    job = model.jobs[j]
    for k in range(job.count):
        step, count = model.steps[job.first + k], 0
        for i in range(step.needs_from, step.needs_to):
            needed = model.needs[i] - (job.first + 0)
            for n in range(1 if model.steps[model.needs[i]].resource == BASE else before[needed, 0]):
                stop = model.needs[i] if model.steps[model.needs[i]].resource == BASE else before[needed, 1 + n]
                new = count < MOST_TOURED
                for m in range(count):
                    new = new and before[k, 1 + m] != stop
                if new:
                    count += 1
                    before[k, count] = stop
        before[k, 0] = count


@kernel
def _tour(model: Model, shortest: Table, before: Table, robot: int, s: int) -> float:
    """The earliest that the base can have done the stops `before`, and be at step `s` if that is a stop."""
    count, orders, best = before[0], 1, math.inf
    for k in range(count):
        orders *= k + 1
    for order in range(orders):
        here, time, left = model.robots[robot].place, model.free[robot, BASE], 0x4321
        # `left` lists the stops not yet done, one a hexadecimal digit; `order` picks among them in turn.
        for choices in range(count, 0, -1):
            shift = 4 * (order % choices)
            order //= choices
            stop = model.steps[before[left >> shift & 15]]
            left = (left >> (shift + 4) << shift) | (left & ((1 << shift) - 1))
            here, time = stop.place, max(time + shortest[here, stop.place], stop.ready) + stop.duration
        best = min(best, time + (shortest[here, model.steps[s].place] if model.steps[s].resource == BASE else 0.0))
    return best
