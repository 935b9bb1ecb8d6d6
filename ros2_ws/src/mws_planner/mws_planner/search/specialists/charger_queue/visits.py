"""The moves that change where a route visits chargers. A gap has one charger visit at most."""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, uniform
from mws_planner.search.specialists.charger_queue.tables import ChargerQueues
from mws_planner.search.tables.model import NONE, Model, Record, drive_time, signed

REACH = 3
"""The most gaps that a visit is shifted by."""
DRIFT = 0.6
"""The most seconds of detour that a visit accepts so as to be a second nearer to its old time."""
SAME_STOP = 15.0
"""The seconds of detour that a visit accepts so as to stay with its stop."""
# A random share picks the first kind of move whose limit it is under. Over the last, a visit is only shifted.
_ADD = 0.2
_RESET_GREED = 0.26
_NUDGE_GREED = 0.4
_DROP = 0.5
_REPLACE = 0.6
_SHIFT_TO_ANY_CHARGER = 0.75


@inlined
def detour(model: Model, robot: int, stop: Record, c: int) -> float:
    """The seconds that a visit to charger `c` adds to the drive to `stop`. Infinite if it is impossible or useless."""
    charger = model.chargers[c]
    place = model.steps[stop.step].place
    way = drive_time(model, robot, stop.origin, charger.place) + drive_time(model, robot, charger.place, place)
    gains = charger.watts > model.batteries[robot].idle and model.charger_free[robot, c] < math.inf
    if stop.closed or way >= model.no_way or not gains:
        return math.inf
    return float(way - drive_time(model, robot, stop.origin, place))


@kernel
def change_charger_visits(model: Model, queues: ChargerQueues, control: Record, robot: int) -> bool:
    """Add a charger visit to a robot's route, or drop, shift or redirect one, or change its greed, at random.

    Returns False if the move is not possible. The stops may have changed all the same, so the caller restores them.
    """
    count = queues.counts[robot]
    index = below(control, count)
    kind = uniform(control)
    if kind < _ADD:
        return _add(model, queues, control, robot, index)
    index = _random_visit(queues, control, robot)
    if index == NONE:
        return False
    stop = queues.stops[robot, index]
    c = signed(stop.charger)
    if kind < _NUDGE_GREED:
        if kind < _RESET_GREED:
            stop.greed = below(control, signed(3)) - 1
        else:
            stop.greed = min(1.0, max(-1.0, stop.greed + (2 * uniform(control) - 1) ** 3))
        return True
    stop.charger = NONE
    if kind < _DROP:
        return True
    if kind < _REPLACE:
        return _add(model, queues, control, robot, below(control, count))
    if kind < _SHIFT_TO_ANY_CHARGER:
        c = below(control, len(model.chargers))
    index += below(control, signed(2 * REACH + 1)) - REACH
    if not 0 <= index < count:
        return False
    return _visit(model, robot, queues.stops[robot, index], c, stop.greed)


@inlined
def _random_visit(queues: ChargerQueues, control: Record, robot: int) -> int:
    """The index of a random stop that has a charger visit, or NONE."""
    visits = 0
    for index in range(queues.counts[robot]):
        visits += queues.stops[robot, index].charger != NONE
    skipped = below(control, visits)
    for index in range(queues.counts[robot]):
        skipped -= queues.stops[robot, index].charger != NONE
        if skipped < 0:
            return index
    return signed(NONE)


@inlined
def _add(model: Model, queues: ChargerQueues, control: Record, robot: int, index: int) -> bool:
    """Visit a random charger in the gap of stop `index` or in a random one, whichever has the shorter detour."""
    c = below(control, len(model.chargers))
    stop = queues.stops[robot, index]
    other = queues.stops[robot, below(control, queues.counts[robot])]
    if detour(model, robot, other, c) < detour(model, robot, stop, c):
        stop = other
    return _visit(model, robot, stop, c, 0.0)


@inlined
def _visit(model: Model, robot: int, stop: Record, c: int, greed: float) -> bool:
    """Put a visit to charger `c` into the gap of `stop`, and return whether it is possible."""
    stop.charger = c
    stop.greed = greed
    return detour(model, robot, stop, c) < math.inf


@kernel
def carry_charger_visits_over(model: Model, queues: ChargerQueues, control: Record, row: int, robot: int) -> None:
    """Give a changed route the visits of its backup in `row`: each at about the same time, with a short detour."""
    drift = DRIFT * uniform(control)
    for old_index in range(queues.counts[row]):
        old = queues.stops[row, old_index]
        if old.charger == NONE:
            continue
        least = math.inf
        nearest = 0
        for index in range(queues.counts[robot]):
            stop = queues.stops[robot, index]
            cost = drift * abs(stop.start - old.start)
            if stop.step == old.step and stop.origin == old.origin:
                cost = 0.3 * cost - SAME_STOP
            if cost < least and stop.charger == NONE:
                cost += detour(model, robot, stop, signed(old.charger))
                nearest = index if cost < least else nearest
                least = min(least, cost)
        if least < math.inf:
            queues.stops[robot, nearest].charger = old.charger
            queues.stops[robot, nearest].greed = old.greed
