"""The moves that change where a route calls at chargers."""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, uniform
from mws_planner.search.specialists.charger_queue.tables import Rota
from mws_planner.search.tables.model import NONE, Model, Record, signed

REACH = 3
"""The most gaps that a call is shifted by."""
DRIFT = 0.6
"""The most seconds of detour that a call accepts so as to be a second nearer to its old time."""
SAME_STOP = 15.0
"""The seconds of detour that a call accepts so as to stay with its stop."""


@inlined
def detour(model: Model, robot: int, stop: Record, c: int) -> float:
    """The seconds that a call adds to the drive to `stop`. Infinite if there can be no such call."""
    charger = model.chargers[c]
    place = model.steps[stop.step].place
    way = model.travel[stop.origin, charger.place] + model.travel[charger.place, place]
    gains = charger.watts > model.batteries[robot].idle and model.charger_free[robot, c] < math.inf
    if stop.closed or way >= model.no_way or not gains:
        return math.inf
    return float(way - model.travel[stop.origin, place])


@kernel
def change_calls(model: Model, rota: Rota, control: Record, robot: int) -> bool:
    """Add a call, or drop, shift or redirect one, or change its greed. False if that has come to nothing."""
    count = rota.counts[robot]
    index = below(control, count)
    kind = uniform(control)
    if kind < 0.2:
        return _add(model, rota, control, robot, index)
    index = _some_call(rota, control, robot)
    if index == NONE:
        return False
    stop = rota.stops[robot, index]
    c = signed(stop.charger)
    if kind < 0.4:
        if kind < 0.26:
            stop.greed = below(control, signed(3)) - 1
        else:
            stop.greed = min(1.0, max(-1.0, stop.greed + (2 * uniform(control) - 1) ** 3))
        return True
    stop.charger = NONE
    if kind < 0.5:
        return True
    if kind < 0.6:
        return _add(model, rota, control, robot, below(control, count))
    if kind < 0.75:
        c = below(control, len(model.chargers))
    index += below(control, signed(2 * REACH + 1)) - REACH
    return 0 <= index < count and _call(model, robot, rota.stops[robot, index], c, stop.greed)


@inlined
def _some_call(rota: Rota, control: Record, robot: int) -> int:
    calls = 0
    for index in range(rota.counts[robot]):
        calls += rota.stops[robot, index].charger != NONE
    skipped = below(control, calls)
    for index in range(rota.counts[robot]):
        skipped -= rota.stops[robot, index].charger != NONE
        if skipped < 0:
            return index
    return signed(NONE)


@inlined
def _add(model: Model, rota: Rota, control: Record, robot: int, index: int) -> bool:
    """In this gap or another, whichever is nearer to a random charger."""
    c = below(control, len(model.chargers))
    stop = rota.stops[robot, index]
    other = rota.stops[robot, below(control, rota.counts[robot])]
    if detour(model, robot, other, c) < detour(model, robot, stop, c):
        stop = other
    return _call(model, robot, stop, c, 0.0)


@inlined
def _call(model: Model, robot: int, stop: Record, c: int, greed: float) -> bool:
    stop.charger = c
    stop.greed = greed
    return detour(model, robot, stop, c) < math.inf


@kernel
def carry_calls_over(model: Model, rota: Rota, control: Record, row: int, robot: int) -> None:
    """Give a changed route the calls of its backup in `row`: each at about the same time, with a short detour."""
    drift = DRIFT * uniform(control)
    for old_index in range(rota.counts[row]):
        old = rota.stops[row, old_index]
        if old.charger == NONE:
            continue
        least = math.inf
        nearest = 0
        for index in range(rota.counts[robot]):
            stop = rota.stops[robot, index]
            cost = drift * abs(stop.start - old.start)
            if stop.step == old.step and stop.origin == old.origin:
                cost = 0.3 * cost - SAME_STOP
            if cost < least and stop.charger == NONE:
                cost += detour(model, robot, stop, signed(old.charger))
                nearest = index if cost < least else nearest
                least = min(least, cost)
        if least < math.inf:
            rota.stops[robot, nearest].charger = old.charger
            rota.stops[robot, nearest].greed = old.greed
