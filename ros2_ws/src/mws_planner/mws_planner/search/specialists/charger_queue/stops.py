"""A route as a rigid row of stops, and the legs that its calls cut it into.

Each process is **owned** by the first stop that must wait for it. It is put off along with that stop, and its joules
are due only there: until then it can be held, or run on the charger.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.specialists.charger_queue.tables import Rota
from mws_planner.search.tables.model import BASE, NONE, Model, Record, signed
from mws_planner.search.tables.state import State


@kernel
def list_stops(model: Model, state: State, rota: Rota, robot: int) -> None:
    """List the stops of a route whose caches are up to date. They have no calls."""
    route = state.routes[robot]
    count = 0
    for position in range(route.length + 1):
        s = state.order[robot, position]
        rota.owners[s] = route.length
        if model.steps[s].resource == BASE:
            visit = state.visits[s]
            stop = rota.stops[robot, count]
            stop.start = visit.start if position < route.length else max(visit.start, route.span)
            stop.takes = stop.start - visit.left
            stop.ready = stop.joules = stop.greed = 0.0
            stop.step = s
            stop.origin = visit.origin
            stop.charger = NONE
            stop.closed = False
            rota.owners[s] = count
            count += 1
    rota.counts[robot] = count
    _find_owners(model, state, rota, robot)
    for position in range(route.length):
        _burden_owner(model, state, rota, robot, signed(state.order[robot, position]))
    # A wait for a release comes before the items are made.
    for index in range(count - 1, 0, -1):
        stop = rota.stops[robot, index]
        if stop.closed:
            before = rota.stops[robot, index - 1]
            before.ready = max(before.ready, stop.ready - stop.start + before.start)


@inlined
def _find_owners(model: Model, state: State, rota: Rota, robot: int) -> None:
    for position in range(state.routes[robot].length - 1, -1, -1):
        s = state.order[robot, position]
        step = model.steps[s]
        follower = state.visits[s].follower
        owner = min(rota.owners[s], rota.counts[robot] - 1)
        if follower != NONE:
            owner = min(owner, rota.owners[follower])
        rota.owners[s] = owner
        for i in range(step.needs_from, step.needs_to):
            rota.owners[model.needs[i]] = min(rota.owners[model.needs[i]], owner)


@inlined
def _burden_owner(model: Model, state: State, rota: Rota, robot: int, s: int) -> None:
    """Pass a step's joules and release to its owner, and close the gaps in which what it needs would age."""
    step = model.steps[s]
    owner = rota.owners[s]
    stop = rota.stops[robot, owner]
    stop.joules += step.duration * model.machines[robot, step.resource].watts
    stop.ready = max(stop.ready, rota.ready[s] + stop.start - state.visits[s].start)
    ages_from = 0 if step.latest < math.inf else owner + 1
    for i in range(step.needs_from, step.needs_to):
        if model.steps[model.needs[i]].fresh_for < math.inf:
            ages_from = min(ages_from, rota.owners[model.needs[i]] + 1)
    for index in range(ages_from, owner + 1):
        rota.stops[robot, index].closed = True


@inlined
def copy_stops(rota: Rota, source: int, target: int) -> None:
    rota.counts[target] = rota.counts[source]
    for index in range(rota.counts[source]):
        rota.stops[target, index] = rota.stops[source, index]


@kernel
def cut_legs(model: Model, rota: Rota, robot: int) -> None:
    battery = model.batteries[robot]
    count = 0
    leg = rota.legs[robot, 0]
    leg.after_unplug = leg.after_arrival = leg.earliest = model.free[robot, BASE]
    leg.joules = _under_way(model, robot)
    here = model.robots[robot].place
    for index in range(rota.counts[robot]):
        stop = rota.stops[robot, index]
        step = model.steps[stop.step]
        if stop.charger == NONE:
            _extend(leg, stop.takes)
        else:
            way_in = model.travel[here, model.chargers[stop.charger].place]
            here = model.chargers[stop.charger].place
            _extend(leg, way_in)
            leg.earliest = max(leg.earliest, model.charger_free[robot, stop.charger])
            leg.joules += battery.driving * way_in
            leg.charger = stop.charger
            leg.greed = stop.greed
            count += 1
            leg = rota.legs[robot, count]
            leg.after_unplug = model.travel[here, step.place]
            leg.after_arrival = stop.takes - way_in
            leg.earliest = leg.joules = 0.0
        leg.earliest = max(leg.earliest, stop.ready)
        leg.joules += stop.joules + battery.driving * model.travel[here, step.place]
        _extend(leg, step.duration)
        if step.place != len(model.travel) - 1:
            here = step.place
    leg.joules += rota.ways_home[robot, here] * (battery.idle + battery.driving)
    leg.charger = NONE
    rest = 0.0
    for k in range(count, -1, -1):
        leg = rota.legs[robot, k]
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
