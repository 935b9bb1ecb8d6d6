"""Exchange two pieces of route, either of which may be empty or turned round.

Within a route that makes 2-opt, or-opt and swaps; between two, relocations, cross and tail exchanges. The new drive's
length takes constant time, and rules most exchanges out before a route is written or timed.
"""

import math
from typing import NamedTuple

from mws_planner.search.chance import below, bits, rank, uniform
from mws_planner.search.compiling import inlined, kernel
from mws_planner.search.model import BASE, Model, Record, signed
from mws_planner.search.pricing import energy, price
from mws_planner.search.ruin import copy_route
from mws_planner.search.state import State
from mws_planner.search.timing import evaluate, survey

BOLD = 0.1
"""The share of exchanges that are timed though they lengthen the drive, in the hope that they cut a wait."""
MOST_DEFERRED = 8


class Piece(NamedTuple):
    robot: int
    low: int
    high: int
    """The position after its last."""
    turned: bool


@inlined
def exchange(model: Model, state: State) -> bool:
    """Try one exchange, and say whether it was made."""
    control = state.control[0]
    s = below(control, len(model.steps) - len(model.robots))
    bold = uniform(control) < BOLD
    if model.steps[s].resource != BASE and not bold:
        return False
    one, other = _propose(model, state, s)
    if one.robot == other.robot and (other.low < one.low or other.high < one.high):
        one, other = other, one
    if one.robot == other.robot:
        if one.high > other.low or _changes_nothing(one, other):
            return False
        change = _least_change(control, state.routes[one.robot], _busy_within(model, state, one, other), bold)
    else:
        if not (_holds_whole_jobs(state, one) and _holds_whole_jobs(state, other)):
            return False
        change = _least_change(control, state.routes[one.robot], _busy_between(model, state, one, other), bold)
        change += _least_change(control, state.routes[other.robot], _busy_between(model, state, other, one), bold)
    if change > 12 * control.temperature:  # hopeless, so spare the logarithm
        return False
    allowance = -control.temperature * math.log(uniform(control))
    return change < allowance and _make(model, state, one, other, allowance)


@inlined
def _propose(model: Model, state: State, s: int) -> tuple[Piece, Piece]:
    """Two pieces whose exchange puts `s` next to a partner: mostly a stop nearby, else any step of its route."""
    control, step, visit = state.control[0], model.steps[s], state.visits[s]
    robot, at, length = signed(visit.robot), signed(visit.position), state.routes[visit.robot].length
    dice = bits(control)
    if dice >> 24 == 0:  # two robots swap all their work
        other = below(control, len(model.robots))
        return Piece(robot, 0, length, False), Piece(other, 0, state.routes[other].length, False)
    other, there = robot, below(control, length)
    if step.resource == BASE and dice & 7:
        partner = state.visits[model.near[step.place, rank(control, model.near.shape[1])]]
        if partner.robot == robot or (visit.load == 0 and partner.load == 0):
            other, there = signed(partner.robot), signed(partner.position)
    # Whether `s` leads its piece or ends it, and whether the piece goes after the partner or before.
    leads, after, kind = bool(dice & 8), bool(dice & 16), dice >> 5 & 7
    if other == robot and kind < 2:  # 2-opt
        low, high = min(at, there) + after, max(at, there) + after
        return Piece(robot, low, high, True), Piece(robot, high, high, False)
    size, room = 1 + rank(control, 4), 0
    if kind < 2:  # the rest of both routes
        size, room = length, state.routes[other].length
    elif kind < 4:  # long pieces
        size, room = 1 + rank(control, 30), rank(control, 30) if kind == 2 and other != robot else 0
    elif kind == 4:  # a swap of short ones
        room = 1 + rank(control, 4)
    low, high = (at, min(at + size, length)) if leads else (max(0, at + 1 - size), at + 1)
    moved = Piece(robot, low, high, leads != after)
    low, high = (
        (there + 1, min(there + 1 + room, state.routes[other].length)) if after else (max(0, there - room), there)
    )
    return moved, Piece(other, low, high, moved.turned if kind < 2 else bool(dice & 256))


@kernel
def _changes_nothing(one: Piece, other: Piece) -> bool:
    size, other_size = one.high - one.low, other.high - other.low
    turns = (one.turned and size > 1) or (other.turned and other_size > 1)
    return one.high == other.low and min(size, other_size) == 0 and not turns


@inlined
def _at(state: State, robot: int, position: int) -> Record:
    return state.visits[state.order[robot, position]]


@inlined
def _holds_whole_jobs(state: State, piece: Piece) -> bool:
    return bool(_at(state, piece.robot, piece.low).load == 0 and _at(state, piece.robot, piece.high).load == 0)


@inlined
def _drive(model: Model, state: State, so_far: tuple[int, float], piece: Piece) -> tuple[int, float]:
    """Where the base is, and how busy it has been, after also doing `piece`. Takes lanes to be two-way."""
    first, last = _at(state, piece.robot, piece.low), _at(state, piece.robot, piece.high)
    if first.stop == last.stop:
        return so_far
    inside = last.busy - first.busy - model.travel[first.origin, first.target]
    enters, leaves = (last.origin, first.target) if piece.turned else (first.target, last.origin)
    return leaves, so_far[1] + model.travel[so_far[0], enters] + inside


@inlined
def _drive_on(model: Model, state: State, so_far: tuple[int, float], piece: Piece) -> float:
    """How busy the base has been after also doing all that follows `piece`."""
    gap = _at(state, piece.robot, piece.high)
    rest = state.routes[piece.robot].busy - gap.busy - model.travel[gap.origin, gap.target]
    return float(so_far[1] + model.travel[so_far[0], gap.target] + rest)


@inlined
def _busy_within(model: Model, state: State, one: Piece, other: Piece) -> float:
    gap = _at(state, one.robot, one.low)
    so_far = _drive(model, state, (gap.origin, gap.busy), other)
    so_far = _drive(model, state, so_far, Piece(one.robot, one.high, other.low, False))
    return _drive_on(model, state, _drive(model, state, so_far, one), other)


@inlined
def _busy_between(model: Model, state: State, lost: Piece, gained: Piece) -> float:
    gap = _at(state, lost.robot, lost.low)
    return _drive_on(model, state, _drive(model, state, (gap.origin, gap.busy), gained), lost)


@kernel
def _least_change(control: Record, route: Record, busy: float, bold: bool) -> float:
    """What a route's energy will likely change by; if `bold`, the least that it can."""
    if bold:
        hope = control.lateness * route.lateness + control.completions * route.completions
        return price(control, busy) - price(control, route.span) - float(hope)
    span = max(busy, route.span + min(0.0, busy - route.busy))
    return price(control, span) - price(control, route.span) + float(control.travel * (busy - route.busy))


@kernel
def _make(model: Model, state: State, one: Piece, other: Piece, allowance: float) -> bool:
    """Draft the new routes in spare rows, and adopt them if they add less than `allowance` to the energy."""
    control, first_draft = state.control[0], len(model.robots)
    within = one.robot == other.robot
    drafts = range(first_draft, first_draft + (1 if within else 2))
    for row in drafts:
        lost, gained = (one, other) if row == first_draft else (other, one)
        state.routes[row] = state.routes[lost.robot]
        draft, length = state.routes[row], state.routes[lost.robot].length
        draft.length = 0
        _append(state, row, Piece(lost.robot, 0, lost.low, False))
        _append(state, row, gained)
        if within:
            _append(state, row, Piece(lost.robot, lost.high, gained.low, False))
            _append(state, row, lost)
        changed = Piece(row, lost.low, draft.length, False)
        _append(state, row, Piece(lost.robot, gained.high if within else lost.high, length + 1, False))
        draft.length -= 1
        if not (_mend(model, state, changed) and evaluate(model, state, row)):
            return False
        allowance -= energy(control, draft) - energy(control, state.routes[lost.robot])
    if allowance <= 0:
        return False
    for row in drafts:
        copy_route(state, row, state.routes[row].robot)
        survey(model, state, state.routes[row].robot)
    return True


@inlined
def _append(state: State, row: int, piece: Piece) -> None:
    draft = state.routes[row]
    for k in range(piece.high - piece.low):
        state.order[row, draft.length + k] = state.order[
            piece.robot, piece.high - 1 - k if piece.turned else piece.low + k
        ]
    draft.length += piece.high - piece.low


@inlined
def _mend(model: Model, state: State, piece: Piece) -> bool:
    """Defer each step in this piece of a draft until after its prerequisites. False if the robot cannot do it."""
    row, robot, mended = piece.robot, state.routes[piece.robot].robot, True
    for position in range(piece.low, piece.high):
        state.waiting[state.order[row, position]] = True
    placed = piece.low
    # The steps from `placed` to `position` are the deferred ones.
    for position in range(piece.low, piece.high):
        mended = mended and position - placed <= MOST_DEFERRED
        mended = mended and model.able[model.steps[state.order[row, position]].job, robot]
        candidate = position
        while mended and candidate <= position:
            s = state.order[row, candidate]
            if _must_wait(model, state, s):
                candidate += 1
                continue
            for k in range(candidate, placed, -1):
                state.order[row, k] = state.order[row, k - 1]
            state.order[row, placed], state.waiting[s] = s, False
            placed += 1
            candidate = placed
    for position in range(placed, piece.high):
        state.waiting[state.order[row, position]] = False
    return mended


@inlined
def _must_wait(model: Model, state: State, s: int) -> bool:
    waits = False
    for i in range(model.steps[s].needs_from, model.steps[s].needs_to):
        waits |= state.waiting[model.needs[i]]
    return waits
