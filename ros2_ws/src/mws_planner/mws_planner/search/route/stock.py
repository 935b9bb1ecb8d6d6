"""The rule of `mws_core.rules.stock` along a route: when its refills happen, and what it lacks all the same.

A refill lies in a gap, after any charge. Its **cut** is a position of the route: the steps from there to the next cut
of that stock are its **batch**, and take from what it fills. So they wait for its end, and it waits until the batch
before has started. A process need not wait for the base, so a cut may come before its gap.

Refills are listed in the order of both their gaps and their cuts, and no stop before a refill needs a step of its
batch. So these waits form no cycle.
"""

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import EPSILON, NONE, Model, drive_time, signed
from mws_planner.search.tables.state import State

TOLERANCE = 1e-6
REFILL_MARGIN = 0.01
"""As in `mws_core.rules.stock`, which a kernel may not import."""


@kernel
def time_refills(model: Model, state: State, robot: int, s: int, arrival: float) -> float:
    """Time the refills in the gap before stop `s`, from the `arrival` at the first. Return the arrival at the stop."""
    gap = state.gaps[s]
    for k in range(gap.refills_from, gap.refills_to):
        refill = state.refills[robot, k]
        source = model.sources[refill.source]
        refill.arrival = arrival
        refill.end = max(arrival + source.duration, _last_use_before(model, state, robot, signed(k)) + REFILL_MARGIN)
        onward = model.steps[s].place
        if k + 1 < gap.refills_to:
            onward = model.sources[state.refills[robot, k + 1].source].place
        arrival = refill.end + drive_time(model, robot, source.place, onward)
    return arrival


@kernel
def hold_batches(model: Model, state: State, robot: int, s: int) -> int:
    """Hold the batch of each refill on the way to stop `s`. Return its first step that was timed too early, or NONE."""
    gap = state.gaps[s]
    early = signed(NONE)
    for k in range(gap.refills_from, gap.refills_to):
        refill = state.refills[robot, k]
        stock = model.sources[refill.source].stock
        for position in range(refill.cut, _next_cut(model, state, robot, signed(k))):
            user = signed(state.order[robot, position])
            if model.uses[user, stock] > 0:
                state.links[user].earliest = max(state.links[user].earliest, refill.end)
                is_timed = position < state.links[s].position
                if early == NONE and is_timed and state.times[user].start < refill.end - EPSILON:
                    early = user
    return early


@inlined
def _last_use_before(model: Model, state: State, robot: int, k: int) -> float:
    """The last start in the batch before refill number `k`. It is negative if that batch is empty."""
    stock = model.sources[state.refills[robot, k].source].stock
    first = signed(0)
    for earlier in range(k):
        if model.sources[state.refills[robot, earlier].source].stock == stock:
            first = signed(state.refills[robot, earlier].cut)
    last = -1.0
    for position in range(first, state.refills[robot, k].cut):
        user = state.order[robot, position]
        if model.uses[user, stock] > 0:
            last = max(last, state.times[user].start)
    return last


@inlined
def _next_cut(model: Model, state: State, robot: int, k: int) -> int:
    """The position at which the batch of refill number `k` ends."""
    stock = model.sources[state.refills[robot, k].source].stock
    cut = signed(state.routes[robot].length)
    for later in range(state.routes[robot].refills - 1, k, -1):
        if model.sources[state.refills[robot, later].source].stock == stock:
            cut = signed(state.refills[robot, later].cut)
    return cut


@kernel
def follow_stock(model: Model, state: State, robot: int) -> float:
    """Follow the stocks along a route, and return what they lack, in shares of a full one.

    It notes in `state.stock_meter` the first step that runs out of a stock which could be refilled.
    """
    route = state.routes[robot]
    meter = state.stock_meter[0]
    meter.position = NONE
    lacking = 0.0
    for stock in range(model.stocks.shape[1]):
        own = model.stocks[robot, stock]
        left = own.present
        k = 0
        for position in range(route.length):
            while k < route.refills and state.refills[robot, k].cut <= position:
                if model.sources[state.refills[robot, k].source].stock == stock:
                    left = own.full
                k += 1
            left -= model.uses[state.order[robot, position], stock]
            if left < -TOLERANCE:
                lacking -= left / own.full
                left = 0.0
                if own.refillable and (meter.position == NONE or position < meter.position):
                    meter.position = position
                    meter.stock = stock
    state.control[0].effort += route.length
    return lacking


@kernel
def mistiming(model: Model, state: State, robot: int) -> float:
    """The seconds by which steps of a timed route start before the refill of their batch has ended.

    That takes a cycle, through a job that waits for the space of one which ends with a process.
    """
    seconds = 0.0
    for k in range(state.routes[robot].refills):
        refill = state.refills[robot, k]
        stock = model.sources[refill.source].stock
        for position in range(refill.cut, _next_cut(model, state, robot, k)):
            user = state.order[robot, position]
            if model.uses[user, stock] > 0 and state.times[user].start < refill.end - 2 * EPSILON:
                seconds += refill.end - state.times[user].start
    return seconds
