"""Where a route refills its stocks. As for charges, it follows the route to its first lack, and mends that cheapest.

A refill has no duration to choose, and any number of robots may have one at once. So there are few choices, and each is
timed in full: every gap in which a refill would still be in time, but for those that are both earlier and further out
of the way than another. What the route will need of further refills is an estimate.

The method is the project's own greedy heuristic. It draws no random number, so an order of steps always gets the same
refills, and no move need keep them.
"""

import math

from mws_planner.search.charging.detours import FORBIDDING, detour_by
from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.route.evaluation import measure_costs
from mws_planner.search.route.freshness import staleness
from mws_planner.search.route.retiming import retime
from mws_planner.search.route.stock import TOLERANCE, follow_stock, mistiming
from mws_planner.search.tables.model import BASE, EPSILON, NONE, Model, drive_time, signed
from mws_planner.search.tables.state import State

LATENESS_COST = 10.0
COMPLETION_COST = 1e-3
"""Beside 1 for the span, the cost of a second: of the lightest job's lateness, and of any job's end."""
WASTE_COST = 0.1
"""The share of a refill that it costs to leave one more full stock's worth for later ones."""


@kernel
def insert_refills(model: Model, state: State, robot: int) -> None:
    """Give a linked and timed route the refills that it needs, and time it again. Its `awaited_at` must be set."""
    follow_stock(model, state, robot)
    while state.stock_meter[0].position != NONE:
        _choose_refill(model, state, robot)
        choice = state.stock_meter[0]
        if choice.cost < math.inf:
            _add(model, state, robot, signed(choice.stop), signed(choice.source), signed(choice.cut))
        retime(model, state, robot)
        if choice.cost == math.inf:
            return
        follow_stock(model, state, robot)


@inlined
def _choose_refill(model: Model, state: State, robot: int) -> None:
    """Leave the cheapest refill that mends the lack in `state.stock_meter` there too. It spoils the route's times."""
    route = state.routes[robot]
    meter = state.stock_meter[0]
    meter.cost = math.inf
    lack = signed(meter.position)
    first_gap = first_cut = signed(0)
    if route.refills:
        first_gap = signed(state.links[state.refills[robot, route.refills - 1].stop].position)
        first_cut = signed(state.refills[robot, route.refills - 1].cut)
    least_loss = math.inf
    for position in range(_last_gap(model, state, robot, lack), first_gap - 1, -1):
        s = signed(state.order[robot, position])
        if model.steps[s].resource != BASE:
            continue
        cut = min(lack, position)
        if not _one_fill_lasts(model, state, robot, cut):
            break
        source, loss = _nearest_source(model, state, robot, s)
        # By the times with no refill at all, which no trial spoils.
        visit = state.visits[s]
        wait = visit.start - visit.left - drive_time(model, robot, visit.origin, visit.target)
        if source == NONE or (position < lack and loss - wait >= least_loss - EPSILON):
            continue
        if position <= lack:
            least_loss = loss - wait
        _try(model, state, robot, s, source, cut)
        wider = _cut_with_late_processes(model, state, robot, position, first_cut)
        if wider < cut:
            _try(model, state, robot, s, source, wider)


@inlined
def _last_gap(model: Model, state: State, robot: int, lack: int) -> int:
    """The position of the first stop that needs any step from the position `lack` on which uses any stock."""
    last = signed(state.routes[robot].length)
    for position in range(lack, state.routes[robot].length):
        s = state.order[robot, position]
        for stock in range(model.uses.shape[1]):
            if model.uses[s, stock] > 0:
                last = min(last, signed(state.links[s].awaited_at))
    return last


@inlined
def _one_fill_lasts(model: Model, state: State, robot: int, cut: int) -> bool:
    """Whether a full stock lasts from the position `cut` up to the step that lacks it."""
    meter = state.stock_meter[0]
    return bool(
        _used(model, state, robot, cut, meter.position + 1) <= model.stocks[robot, meter.stock].full + TOLERANCE
    )


@kernel
def _used(model: Model, state: State, robot: int, first: int, end: int) -> float:
    """What the steps from the position `first` up to `end` use of the stock that is lacking."""
    used = 0.0
    for position in range(first, end):
        used += model.uses[state.order[robot, position], state.stock_meter[0].stock]
    return used


@inlined
def _nearest_source(model: Model, state: State, robot: int, s: int) -> tuple[int, float]:
    """The source that adds the fewest seconds to the gap before stop `s`, or NONE; and those seconds."""
    gap = state.gaps[s]
    origin = gap.origin
    if gap.refills_to > gap.refills_from:
        origin = model.sources[state.refills[robot, gap.refills_to - 1].source].place
    target = model.steps[s].place
    nearest = signed(NONE)
    least = math.inf
    for number in range(len(model.sources)):
        source = model.sources[number]
        loss = detour_by(model, robot, origin, source.place, target) + source.duration
        suits = source.stock == state.stock_meter[0].stock and model.may_refill[robot, number]
        if suits and loss < least:
            nearest = signed(number)
            least = loss
    return nearest, least


@inlined
def _cut_with_late_processes(model: Model, state: State, robot: int, gap_position: int, first_cut: int) -> int:
    """The earliest cut from `first_cut` on, which takes in processes that a refill in the gap would have to wait for.

    They start after the base has left for the refill, or may be put off until then so as to be fresh.
    """
    stock = state.stock_meter[0].stock
    departure = state.visits[state.order[robot, gap_position]].left
    cut = min(signed(state.stock_meter[0].position), gap_position)
    for position in range(cut - 1, first_cut - 1, -1):
        s = state.order[robot, position]
        if model.uses[s, stock] > 0:
            is_late = state.visits[s].start >= departure or model.steps[s].fresh_for < math.inf
            can_wait = state.links[s].awaited_at >= gap_position
            if not (is_late and can_wait and _one_fill_lasts(model, state, robot, position)):
                break
            cut = position
    return cut


@kernel
def _try(model: Model, state: State, robot: int, s: int, source: int, cut: int) -> None:
    """Time the route with one more refill, and note that refill if it is the cheapest so far."""
    route = state.routes[robot]
    meter = state.stock_meter[0]
    gap = state.gaps[s]
    target = gap.target
    _add(model, state, robot, s, source, cut)
    retime(model, state, robot)
    measure_costs(model, state, robot)
    violation = mistiming(model, state, robot)
    if model.perishable:
        violation += staleness(model, state, robot)
    cost = FORBIDDING * violation + route.span + COMPLETION_COST * route.completions
    cost += LATENESS_COST * route.lateness / model.least_weight + _cost_of_the_rest(model, state, robot, cut)
    if cost < meter.cost:
        meter.cost = cost
        meter.stop = s
        meter.source = source
        meter.cut = cut
    route.refills -= 1
    gap.refills_to -= 1
    gap.target = target


@inlined
def _cost_of_the_rest(model: Model, state: State, robot: int, cut: int) -> float:
    """Estimate the cost of the refills that the route will still need after one with this `cut`."""
    stock = model.stocks[robot, state.stock_meter[0].stock]
    fills = _used(model, state, robot, cut, state.routes[robot].length) / stock.full - 1
    if fills <= TOLERANCE:
        return 0.0
    urgency = 1 + LATENESS_COST * (state.routes[robot].lateness > 0)
    return float((math.ceil(fills - TOLERANCE) + WASTE_COST * fills) * stock.typical_loss * urgency)


@inlined
def _add(model: Model, state: State, robot: int, s: int, source: int, cut: int) -> None:
    """Put a refill after all the others of the route, in the gap before stop `s`."""
    route = state.routes[robot]
    gap = state.gaps[s]
    refill = state.refills[robot, route.refills]
    refill.stop = s
    refill.source = source
    refill.cut = cut
    if gap.refills_to == gap.refills_from:
        gap.refills_from = route.refills
        gap.target = model.sources[source].place
    route.refills += 1
    gap.refills_to = route.refills
