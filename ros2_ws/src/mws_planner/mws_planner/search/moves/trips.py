"""The move that exchanges whole trips, judged by the waits that it changes. A **trip** runs from empty to empty.

In a stream every job's wait has a price, and `exchange`, which looks at the drive alone, overlooks most gains. Here a
new route is put together from pieces of the old ones, as for the minimum latency problem (Silva et al. 2012). A piece
that begins so many seconds later costs that many times its weight, which is the fall in `marginal_cost` along it.
That takes constant time, and is exact where no stop waits. It only chooses: a route is timed before it is accepted.

Example. A robot has a trip of 30 s and then one of 10 s, with one job each, and no drive between them. Exchanged, the
first begins 10 s later and the second 30 s sooner, which saves 20.
"""

import math
from typing import NamedTuple

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.moves.exchange import HOPELESS, changes_nothing, in_route_order, make, visit_at
from mws_planner.search.moves.operators import Piece
from mws_planner.search.rng import below, bits, rank, uniform
from mws_planner.search.tables.model import Model, Record, drive_time, signed
from mws_planner.search.tables.state import State

MOST_TRIPS = 3
"""In a piece that does not run to the end of its route."""
ABREAST = 4
"""A partner that is not chosen for being near is within so many steps of the same position."""


class _Draft(NamedTuple):
    """The beginning of a new route of `robot`: it ends at `place` at `time`, and has added `price` so far."""

    robot: int
    place: int
    time: float
    price: float


@inlined
def exchange_trips(model: Model, state: State) -> bool:
    """Try one exchange of trips, and say whether it was made."""
    control = state.control[0]
    one, other = in_route_order(_propose(model, state))
    if one.robot == other.robot:
        if one.high > other.low or changes_nothing(one, other):
            return False
        draft = _extended(model, state, _before(state, one), other)
        draft = _extended(model, state, draft, Piece(one.robot, one.high, other.low, False))
        change = _finished(model, state, _extended(model, state, draft, one), other)
    else:
        if one.low == one.high and other.low == other.high:
            return False
        change = _finished(model, state, _extended(model, state, _before(state, one), other), one)
        change += _finished(model, state, _extended(model, state, _before(state, other), one), other)
    if change > HOPELESS * control.temperature:
        return False
    allowance = -control.temperature * math.log(uniform(control))
    return change < allowance and make(model, state, one, other, allowance)


@inlined
def _propose(model: Model, state: State) -> tuple[Piece, Piece]:
    """One trip moves, or two trade places, or two routes trade their ends, or a few trips do one of the first two."""
    control = state.control[0]
    dice = bits(control)
    visit = state.visits[below(control, len(model.steps) - len(model.robots))]
    robot = signed(visit.robot)
    position = signed(visit.position)
    if dice & 0b100:
        position = below(control, position + 1)  # the first trips weigh most, and are the next to be driven
    low = _next_cut(state, robot, position)
    other, other_low = _partner(model, state, visit_at(state, robot, low), dice >> 3 & 0b111)
    kind = dice & 0b11
    if kind == 2 and other != robot:
        return _tail(state, robot, low), _tail(state, other, other_low)
    count = signed(1)
    other_count = kind & 1
    if kind == 3:
        count += below(control, MOST_TRIPS)
        other_count = below(control, MOST_TRIPS)
    return _trips(state, robot, low, count), _trips(state, other, other_low, other_count)


@inlined
def _partner(model: Model, state: State, visit: Record, eighth: int) -> tuple[int, int]:
    """A robot and a cut in its route, for the trip that begins at `visit`: after a stop nearby, or else at random."""
    control = state.control[0]
    if eighth < 4 and model.near.shape[1]:
        near = state.visits[model.near[visit.target, rank(control, model.near.shape[1])]]
        robot = signed(near.robot)
        position = signed(near.position) + 1
    elif eighth == 4:
        robot = signed(visit.robot)
        position = below(control, state.routes[robot].length + 1)
    else:
        robot = below(control, len(model.robots))
        position = signed(visit.position) + below(control, 2 * ABREAST + 1) - ABREAST
    return robot, _next_cut(state, robot, max(0, position))


@inlined
def _next_cut(state: State, robot: int, position: int) -> int:
    """The first position from this one before which nothing is on board; at the latest, that of the finish."""
    length = state.routes[robot].length
    while position < length and visit_at(state, robot, position).load != 0:
        position += 1
    return min(position, length)


@inlined
def _trips(state: State, robot: int, low: int, count: int) -> Piece:
    high = low
    for _ in range(count):
        high = _next_cut(state, robot, high + 1)
    return Piece(robot, low, high, False)


@inlined
def _tail(state: State, robot: int, low: int) -> Piece:
    return Piece(robot, low, state.routes[robot].length, False)


@inlined
def _before(state: State, piece: Piece) -> _Draft:
    """What comes before `piece` in its route."""
    first = visit_at(state, piece.robot, piece.low)
    return _Draft(piece.robot, signed(first.origin), first.left, 0.0)


@inlined
def _extended(model: Model, state: State, draft: _Draft, piece: Piece) -> _Draft:
    """The `draft` with `piece` after it."""
    control = state.control[0]
    first = visit_at(state, piece.robot, piece.low)
    last = visit_at(state, piece.robot, piece.high)
    if first.stop == last.stop:
        return draft
    longer = drive_time(model, draft.robot, draft.place, first.target)
    longer -= drive_time(model, piece.robot, first.origin, first.target)
    later = draft.time + longer - first.left
    weight = max(0.0, state.visits[first.stop].marginal_cost - state.visits[last.stop].marginal_cost)
    price = draft.price + later * weight + longer * (control.travel + control.slope)
    return _Draft(draft.robot, signed(last.origin), last.left + later, price)


@inlined
def _finished(model: Model, state: State, draft: _Draft, piece: Piece) -> float:
    """What the `draft` adds to the price, once all that follows `piece` is after it."""
    return _extended(model, state, draft, _tail(state, piece.robot, piece.high)).price
