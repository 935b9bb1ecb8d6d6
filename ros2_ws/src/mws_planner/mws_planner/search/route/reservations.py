"""The rule that a charger serves one robot at a time.

A route's charges are planned around those that the other routes have, so no solution ever holds two that overlap.
A **booking** is a stretch of time in which other robots use a charger with no break. Between two lies a **window**.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import EPSILON, Model, Record, signed
from mws_planner.search.tables.state import State


@kernel
def list_bookings(model: Model, state: State, robot: int) -> None:
    """List each charger's bookings by all but `robot`, in order. The other functions here read that list."""
    for c in range(len(model.chargers)):
        state.booking_counts[c] = 0
    for other in range(len(model.robots)):
        for k in range(state.routes[other].charges if other != robot else 0):
            _book(state, state.charges[other, k])
    for c in range(len(model.chargers)):
        _join_neighbours(state, signed(c))


@inlined
def _book(state: State, charge: Record) -> None:
    c = charge.charger
    at = state.booking_counts[c]
    state.booking_counts[c] += 1
    while at > 0 and state.bookings[c, at - 1].start > charge.plug_in:
        state.bookings[c, at] = state.bookings[c, at - 1]
        at -= 1
    state.bookings[c, at].start = charge.plug_in
    state.bookings[c, at].end = charge.plug_in + charge.duration


@inlined
def _join_neighbours(state: State, c: int) -> None:
    count = 0
    for k in range(state.booking_counts[c]):
        booking = state.bookings[c, k]
        if count and booking.start <= state.bookings[c, count - 1].end + EPSILON:
            state.bookings[c, count - 1].end = max(state.bookings[c, count - 1].end, booking.end)
        else:
            state.bookings[c, count] = booking
            count += 1
    state.booking_counts[c] = count


@inlined
def first_free(model: Model, state: State, robot: int, charger: int, wanted: tuple[float, float]) -> float:
    """When `robot` can first plug in for a charge that is `wanted` from a time on, for a duration."""
    earliest, duration = wanted
    start: float = max(earliest, model.charger_free[robot, charger])
    for k in range(state.booking_counts[charger]):
        booking = state.bookings[charger, k]
        if booking.start >= start + duration - EPSILON:
            break
        if start < booking.end - EPSILON:
            start = booking.end
    return start


@inlined
def window_at(state: State, charger: int, time: float) -> tuple[float, float]:
    """When the window opens and closes, around a time at which the charger is free. It may never close."""
    opens = 0.0
    for k in range(state.booking_counts[charger]):
        booking = state.bookings[charger, k]
        if booking.end > time + EPSILON:
            return opens, booking.start
        opens = booking.end
    return opens, math.inf


@inlined
def next_booking(state: State, charger: int, time: float) -> float:
    """When another robot next plugs in, from a time at which the charger is free. It may be never."""
    return window_at(state, charger, time)[1]
