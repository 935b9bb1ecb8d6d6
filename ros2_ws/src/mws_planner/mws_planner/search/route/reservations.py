"""The rule that a charger serves one robot at a time.

A route's charges are planned around those that the other routes have, so no solution ever holds two that overlap.
A **reservation** is a span of time in which other robots use a charger; charges with no break between them make one.
Between two reservations lies a **window**. A `charger` is given by its row in `model.chargers`.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import EPSILON, Model, Record, signed
from mws_planner.search.tables.state import State


@kernel
def list_reservations(model: Model, state: State, robot: int) -> None:
    """List each charger's reservations by all but `robot`, in order. The other functions here read that list."""
    for c in range(len(model.chargers)):
        state.reservation_counts[c] = 0
    for other in range(len(model.robots)):
        if other != robot:
            for k in range(state.routes[other].charges):
                _reserve(state, state.charges[other, k])
    for c in range(len(model.chargers)):
        _join_neighbours(state, signed(c))


@inlined
def _reserve(state: State, charge: Record) -> None:
    c = charge.charger
    at = state.reservation_counts[c]
    state.reservation_counts[c] += 1
    while at > 0 and state.reservations[c, at - 1].start > charge.plug_in:
        state.reservations[c, at] = state.reservations[c, at - 1]
        at -= 1
    state.reservations[c, at].start = charge.plug_in
    state.reservations[c, at].end = charge.plug_in + charge.duration


@inlined
def _join_neighbours(state: State, c: int) -> None:
    count = 0
    for k in range(state.reservation_counts[c]):
        reservation = state.reservations[c, k]
        if count and reservation.start <= state.reservations[c, count - 1].end + EPSILON:
            state.reservations[c, count - 1].end = max(state.reservations[c, count - 1].end, reservation.end)
        else:
            state.reservations[c, count] = reservation
            count += 1
    state.reservation_counts[c] = count


@inlined
def first_free(model: Model, state: State, robot: int, charger: int, earliest: float, duration: float) -> float:
    """The first time from `earliest` on at which `robot` can have the charger for `duration` seconds."""
    start: float = max(earliest, model.charger_free[robot, charger])
    for k in range(state.reservation_counts[charger]):
        reservation = state.reservations[charger, k]
        if reservation.start >= start + duration - EPSILON:
            break
        if start < reservation.end - EPSILON:
            start = reservation.end
    return start


@inlined
def window_at(state: State, charger: int, time: float) -> tuple[float, float]:
    """When the window opens and closes, around a `time` at which the charger is free. It may close at infinity."""
    opens = 0.0
    for k in range(state.reservation_counts[charger]):
        reservation = state.reservations[charger, k]
        if reservation.end > time + EPSILON:
            return opens, reservation.start
        opens = reservation.end
    return opens, math.inf


@inlined
def next_reservation(state: State, charger: int, time: float) -> float:
    """When another robot next plugs in, after a `time` at which the charger is free. Infinity if none does."""
    return window_at(state, charger, time)[1]
