"""A route as a rigid row of stops, and the legs that its charger visits cut it into.

Each process is **owned** by the first stop that must wait for it. It is put off along with that stop, and its joules
are due only there: until then it can be held, or run on the charger.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.specialists.charger_queue.tables import ChargerQueues
from mws_planner.search.tables.model import BASE, NONE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import State


@kernel
def list_stops(model: Model, state: State, queues: ChargerQueues, robot: int) -> None:
    """List the stops of a route whose caches are up to date. None of them has a charger visit yet."""
    route = state.routes[robot]
    count = 0
    for position in range(route.length + 1):
        s = state.order[robot, position]
        queues.owners[s] = route.length
        if model.steps[s].resource == BASE:
            visit = state.visits[s]
            stop = queues.stops[robot, count]
            stop.start = visit.start if position < route.length else max(visit.start, route.span)
            stop.takes = stop.start - visit.left
            stop.ready = stop.joules = stop.greed = 0.0
            stop.step = s
            stop.origin = visit.origin
            stop.charger = NONE
            stop.closed = False
            queues.owners[s] = count
            count += 1
    queues.counts[robot] = count
    _find_owners(model, state, queues, robot)
    for position in range(route.length):
        _pass_to_owner(model, state, queues, robot, signed(state.order[robot, position]))
    # A wait for a release comes before the items are made.
    for index in range(count - 1, 0, -1):
        stop = queues.stops[robot, index]
        if stop.closed:
            before = queues.stops[robot, index - 1]
            before.ready = max(before.ready, stop.ready - stop.start + before.start)


@inlined
def _find_owners(model: Model, state: State, queues: ChargerQueues, robot: int) -> None:
    """Give each process the first stop that waits for it, by way of its job or of its machine."""
    for position in range(state.routes[robot].length - 1, -1, -1):
        s = state.order[robot, position]
        step = model.steps[s]
        follower = state.visits[s].follower
        owner = min(queues.owners[s], queues.counts[robot] - 1)
        if follower != NONE:
            owner = min(owner, queues.owners[follower])
        queues.owners[s] = owner
        for i in range(step.needs_from, step.needs_to):
            queues.owners[model.needs[i]] = min(queues.owners[model.needs[i]], owner)


@inlined
def _pass_to_owner(model: Model, state: State, queues: ChargerQueues, robot: int, s: int) -> None:
    """Pass a step's joules and release to its owner, and close the gaps in which what it needs would age."""
    step = model.steps[s]
    owner = queues.owners[s]
    stop = queues.stops[robot, owner]
    stop.joules += step.duration * model.machines[robot, step.resource].watts
    stop.ready = max(stop.ready, queues.ready[s] + stop.start - state.visits[s].start)
    ages_from = 0 if step.latest < math.inf else owner + 1
    for i in range(step.needs_from, step.needs_to):
        if model.steps[model.needs[i]].fresh_for < math.inf:
            ages_from = min(ages_from, queues.owners[model.needs[i]] + 1)
    for index in range(ages_from, owner + 1):
        queues.stops[robot, index].closed = True


@inlined
def copy_stops(queues: ChargerQueues, source: int, target: int) -> None:
    """Copy the stops of row `source`, with their charger visits, over those of row `target`."""
    queues.counts[target] = queues.counts[source]
    for index in range(queues.counts[source]):
        queues.stops[target, index] = queues.stops[source, index]


@kernel
def cut_legs(model: Model, queues: ChargerQueues, robot: int) -> None:
    """Sum a robot's stops up into legs, one to each charger visit and one to the end. Do so after any change."""
    battery = model.batteries[robot]
    count = 0
    leg = queues.legs[robot, 0]
    leg.after_unplug = leg.after_arrival = leg.earliest = model.free[robot, BASE]
    leg.joules = _under_way(model, robot)
    here = model.robots[robot].place
    for index in range(queues.counts[robot]):
        stop = queues.stops[robot, index]
        step = model.steps[stop.step]
        if stop.charger == NONE:
            _extend(leg, stop.takes)
        else:
            way_in = drive_time(model, robot, here, model.chargers[stop.charger].place)
            here = model.chargers[stop.charger].place
            _extend(leg, way_in)
            leg.earliest = max(leg.earliest, model.charger_free[robot, stop.charger])
            leg.joules += battery.driving * way_in
            leg.charger = stop.charger
            leg.greed = stop.greed
            count += 1
            leg = queues.legs[robot, count]
            leg.after_unplug = drive_time(model, robot, here, step.place)
            leg.after_arrival = stop.takes - way_in
            leg.earliest = leg.joules = 0.0
        leg.earliest = max(leg.earliest, stop.ready)
        leg.joules += stop.joules + battery.driving * drive_time(model, robot, here, step.place)
        _extend(leg, step.duration)
        # The last place is the finish of a robot with no `end`, which stays where it is.
        if step.place != len(model.travel) - 1:
            here = step.place
    leg.joules += queues.way_to_charger[robot, here] * (battery.idle + battery.driving)
    leg.charger = NONE
    rest = 0.0
    for k in range(count, -1, -1):
        leg = queues.legs[robot, k]
        rest += leg.joules + battery.idle * leg.after_unplug
        leg.rest = rest


@inlined
def _extend(leg: Record, seconds: float) -> None:
    leg.after_unplug += seconds
    leg.after_arrival += seconds
    leg.earliest += seconds


@inlined
def _under_way(model: Model, robot: int) -> float:
    """The joules that a started drive and started processes have yet to take."""
    joules = model.batteries[robot].driving * model.batteries[robot].driving_until
    for resource in range(model.machines.shape[1]):
        joules += model.machines[robot, resource].watts * model.machines[robot, resource].running_until
    return float(joules)
