"""The move that exchanges two pieces of route, as one of the `operators` proposes.

The new drive's length takes constant time, and rules most exchanges out before a route is written or timed. Pieces of
two different routes are cut only where nothing is on board, so a job always stays whole on one robot.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.moves.operators import Piece, propose, throw
from mws_planner.search.moves.undo import back_up, charge_touched_routes, copy_route, hoped_saving, undo
from mws_planner.search.rng import below, uniform
from mws_planner.search.route.caches import update_caches
from mws_planner.search.route.evaluation import evaluate
from mws_planner.search.route.pricing import route_price, span_price
from mws_planner.search.tables.model import BASE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import BACKUP_ROWS, State

MOST_DEFERRED = 8
"""An exchange is given up if more steps than this wait at once for a prerequisite that it has put behind them."""
HOPELESS = 12
"""A change of so many times the temperature is accepted too seldom to be worth drawing an allowance for."""


@inlined
def exchange(model: Model, state: State) -> bool:
    """Try one exchange, and say whether it was made."""
    control = state.control[0]
    s = below(control, len(model.steps) - len(model.robots))
    dice = throw(control)
    bold = dice.bold
    if model.steps[s].resource != BASE and not bold:
        return False
    one, other = in_route_order(propose(model, state, s, dice))
    if one.robot == other.robot:
        if one.high > other.low or changes_nothing(one, other):
            return False
        change = _least_change(control, state.routes[one.robot], _busy_within(model, state, one, other), bold)
    else:
        if not (_holds_whole_jobs(state, one) and _holds_whole_jobs(state, other)):
            return False
        change = _least_change(control, state.routes[one.robot], _busy_between(model, state, one, other), bold)
        change += _least_change(control, state.routes[other.robot], _busy_between(model, state, other, one), bold)
    if change > HOPELESS * control.temperature:
        return False
    allowance = -control.temperature * math.log(uniform(control))
    return change < allowance and make(model, state, one, other, allowance)


@inlined
def in_route_order(pieces: tuple[Piece, Piece]) -> tuple[Piece, Piece]:
    """The two `pieces`, the earlier first if they are of one route."""
    one, other = pieces
    if one.robot == other.robot and (other.low < one.low or other.high < one.high):
        return other, one
    return pieces


@inlined
def changes_nothing(one: Piece, other: Piece) -> bool:
    """Whether a route stays as it is if its piece `one` and its later piece `other` trade places."""
    size = one.high - one.low
    other_size = other.high - other.low
    reverses = (one.turned and size > 1) or (other.turned and other_size > 1)
    return one.high == other.low and min(size, other_size) == 0 and not reverses


@inlined
def visit_at(state: State, robot: int, position: int) -> Record:
    """The visit at a `position` of the route of `robot`."""
    return state.visits[state.order[robot, position]]


@inlined
def _holds_whole_jobs(state: State, piece: Piece) -> bool:
    return bool(
        visit_at(state, piece.robot, piece.low).load == 0 and visit_at(state, piece.robot, piece.high).load == 0
    )


@inlined
def _drive(model: Model, state: State, robot: int, so_far: tuple[int, float], piece: Piece) -> tuple[int, float]:
    """Extend `so_far`, the place and the busy seconds of the base of `robot`, by `piece`.

    It takes the drives inside the piece to be as long either way, and for any robot.
    """
    first = visit_at(state, piece.robot, piece.low)
    last = visit_at(state, piece.robot, piece.high)
    if first.stop == last.stop:
        return so_far
    inside = last.busy - first.busy - drive_time(model, piece.robot, first.origin, first.target)
    enters = last.origin if piece.turned else first.target
    leaves = first.target if piece.turned else last.origin
    return leaves, so_far[1] + drive_time(model, robot, so_far[0], enters) + inside


@inlined
def _drive_on(model: Model, state: State, so_far: tuple[int, float], piece: Piece) -> float:
    """How busy the base has been after also doing all that follows `piece`."""
    gap = visit_at(state, piece.robot, piece.high)
    rest = state.routes[piece.robot].busy - gap.busy - drive_time(model, piece.robot, gap.origin, gap.target)
    return float(so_far[1] + drive_time(model, piece.robot, so_far[0], gap.target) + rest)


@inlined
def _busy_within(model: Model, state: State, one: Piece, other: Piece) -> float:
    """The new `busy` of a route in which the piece `one` and the later piece `other` trade places."""
    gap = visit_at(state, one.robot, one.low)
    so_far = _drive(model, state, one.robot, (gap.origin, gap.busy), other)
    so_far = _drive(model, state, one.robot, so_far, Piece(one.robot, one.high, other.low, False))
    return _drive_on(model, state, _drive(model, state, one.robot, so_far, one), other)


@inlined
def _busy_between(model: Model, state: State, lost: Piece, gained: Piece) -> float:
    """The new `busy` of the route that has `gained`, from another route, in the place of `lost`."""
    gap = visit_at(state, lost.robot, lost.low)
    return _drive_on(model, state, _drive(model, state, lost.robot, (gap.origin, gap.busy), gained), lost)


@inlined
def _least_change(control: Record, route: Record, busy: float, bold: bool) -> float:
    """What a route's price will likely change by; if `bold`, the least that it can."""
    paid = span_price(control, route.span)
    if bold:
        hope = control.lateness * route.lateness + control.completions * route.completions
        hope += control.violation * route.violation
        return span_price(control, busy + route.charging) - paid - float(hope)
    span = max(busy + route.charging, route.span + min(0.0, busy - route.busy))
    return span_price(control, span) - paid + float(control.travel * (busy - route.busy))


@kernel
def make(model: Model, state: State, one: Piece, other: Piece, allowance: float) -> bool:
    """Exchange the pieces `one` and `other` if that adds less than `allowance` to the price, and say whether it did.

    If they are of one route, `one` must come first. The new routes are drafted and timed in spare rows.
    """
    control = state.control[0]
    first_draft = len(model.robots) + BACKUP_ROWS
    drafts = range(first_draft, first_draft + (1 if one.robot == other.robot else 2))
    budget = allowance
    for row in drafts:
        lost = one if row == first_draft else other
        gained = other if row == first_draft else one
        if not _draft(model, state, row, lost, gained):
            return False
        evaluate(model, state, row)
        budget -= route_price(control, state.routes[row]) - route_price(control, state.routes[lost.robot])
        if model.replenished:
            budget += hoped_saving(state, lost.robot)
    if not budget > 0:
        return False
    control.touched = 0
    if model.replenished:
        for row in drafts:
            back_up(model, state, signed(state.routes[row].robot))
    for row in drafts:
        copy_route(state, row, state.routes[row].robot)
        update_caches(model, state, state.routes[row].robot)
    if model.replenished and not charge_touched_routes(model, state, allowance):
        undo(model, state)
        return False
    return True


@inlined
def _draft(model: Model, state: State, row: int, lost: Piece, gained: Piece) -> bool:
    """Write into `row` the route that has `gained` in the place of `lost`. False if its robot cannot do that."""
    length = state.routes[lost.robot].length
    state.routes[row] = state.routes[lost.robot]
    draft = state.routes[row]
    draft.length = 0
    _append(state, row, Piece(lost.robot, 0, lost.low, False))
    _append(state, row, gained)
    rest = lost.high
    if gained.robot == lost.robot:
        _append(state, row, Piece(lost.robot, lost.high, gained.low, False))
        _append(state, row, lost)
        rest = gained.high
    changed = Piece(row, lost.low, draft.length, False)
    _append(state, row, Piece(lost.robot, rest, length + 1, False))
    draft.length -= 1  # the finish does not count
    return _restore_precedence(model, state, changed)


@inlined
def _append(state: State, row: int, piece: Piece) -> None:
    draft = state.routes[row]
    for k in range(piece.high - piece.low):
        source = piece.high - 1 - k if piece.turned else piece.low + k
        state.order[row, draft.length + k] = state.order[piece.robot, source]
    draft.length += piece.high - piece.low


@inlined
def _restore_precedence(model: Model, state: State, piece: Piece) -> bool:
    """Defer each step in this piece of a draft until after its prerequisites. False if the robot cannot do it."""
    row = piece.robot
    robot = state.routes[row].robot
    feasible = True
    for position in range(piece.low, piece.high):
        state.waiting[state.order[row, position]] = True
    placed = piece.low
    # The steps from `placed` to `position` are the deferred ones.
    for position in range(piece.low, piece.high):
        feasible = feasible and position - placed <= MOST_DEFERRED
        feasible = feasible and model.able[model.steps[state.order[row, position]].job, robot]
        candidate = position
        while feasible and candidate <= position:
            s = state.order[row, candidate]
            if _must_wait(model, state, s):
                candidate += 1
                continue
            for k in range(candidate, placed, -1):
                state.order[row, k] = state.order[row, k - 1]
            state.order[row, placed] = s
            state.waiting[s] = False
            placed += 1
            candidate = placed
    for position in range(placed, piece.high):
        state.waiting[state.order[row, position]] = False
    return feasible


@inlined
def _must_wait(model: Model, state: State, s: int) -> bool:
    waits = False
    for i in range(model.steps[s].needs_from, model.steps[s].needs_to):
        waits |= state.waiting[model.needs[i]]
    return waits
