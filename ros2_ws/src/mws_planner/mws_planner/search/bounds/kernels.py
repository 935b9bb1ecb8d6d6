"""The compiled loops behind the lower bounds of `relaxation`. Times are in seconds."""

import math

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.tables.model import BASE, Model, Table, signed

MOST_TOURED = 4
"""A step's earliest start counts the best tour of this many of the stops that it needs."""


@entry
def spanning_forest(travel: Table, places: Table, reach: Table) -> float:
    """The least driving that connects every place to some start, in either direction, by Prim's algorithm.

    Args:
        travel: By place and place.
        places: Those to connect. It is overwritten.
        reach: For each of `places`, the drive from the nearest start. It is overwritten.
    """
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
def heads_and_tails(model: Model, shortest: Table, heads: Table, tails: Table, before: Table) -> None:
    """Fill in the times around each step, were its job the only one. They are infinite for a robot that is not able.

    Args:
        model: The problem.
        shortest: By place and place, a time that no way between them beats.
        heads: By robot and step: receives its earliest start.
        tails: By robot and step: receives the least time from its end to the plan's.
        before: Scratch space: a row of `MOST_TOURED + 1` for each step of the longest job.
    """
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
        step = model.steps[job.first + k]
        count = 0
        for i in range(step.needs_from, step.needs_to):
            needed = signed(model.needs[i]) - signed(job.first)
            # A stop is listed itself, and a process stands for the stops on its own list.
            is_stop = model.steps[model.needs[i]].resource == BASE
            for n in range(1 if is_stop else before[needed, 0]):
                stop = model.needs[i] if is_stop else before[needed, 1 + n]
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
    count = before[0]
    best = math.inf
    orders = 1
    for k in range(count):
        orders *= k + 1
    for order in range(orders):
        here = model.robots[robot].place
        time = model.free[robot, BASE]
        # `left` lists the stops not yet done, one a hexadecimal digit; `order` picks them one after another.
        left = 0x4321
        for choices in range(count, 0, -1):
            shift = 4 * (order % choices)
            order //= choices
            stop = model.steps[before[left >> shift & 15]]
            left = (left >> (shift + 4) << shift) | (left & ((1 << shift) - 1))
            time = max(time + shortest[here, stop.place], stop.ready) + stop.duration
            here = stop.place
        if model.steps[s].resource == BASE:
            time += shortest[here, model.steps[s].place]
        best = min(best, time)
    return best
