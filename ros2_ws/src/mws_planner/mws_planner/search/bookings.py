"""The rule that a charger serves one robot at a time.

A route's charges are planned around those that the other routes have, so no solution ever holds two that overlap.
"""

import math

from mws_planner.search.compiling import kernel
from mws_planner.search.model import EPSILON, Model
from mws_planner.search.state import State


@kernel
def first_free(model: Model, state: State, robot: int, charger: int, wanted: tuple[float, float]) -> float:
    """When `robot` can first plug in for a charge that is `wanted` from a time on, for a duration."""
    earliest, duration = wanted
    start: float = max(earliest, model.charger_free[robot, charger])
    moved = True
    while moved:
        moved = False
        for other in range(len(model.robots)):
            for k in range(state.routes[other].charges if other != robot else 0):
                booked = state.charges[other, k]
                unplug = booked.plug_in + booked.duration
                if (
                    booked.charger == charger
                    and start < unplug - EPSILON
                    and booked.plug_in < start + duration - EPSILON
                ):
                    start = unplug
                    moved = True
    return start


@kernel
def next_booking(model: Model, state: State, robot: int, charger: int, time: float) -> float:
    """When another robot next plugs in, from a time at which the charger is free. It may be never."""
    soonest = math.inf
    for other in range(len(model.robots)):
        for k in range(state.routes[other].charges if other != robot else 0):
            booked = state.charges[other, k]
            if booked.charger == charger and booked.plug_in + booked.duration > time + EPSILON:
                soonest = min(soonest, booked.plug_in)
    return soonest
