"""Putting jobs into the list at an exact price: `insertion` proposes, and the list is then timed."""

import math

from mws_planner.search.jit.compiling import kernel
from mws_planner.stations.kernels.evaluation import evaluate, settle
from mws_planner.stations.kernels.insertion import insert
from mws_planner.stations.kernels.margins import survey
from mws_planner.stations.kernels.operations import restore, save
from mws_planner.stations.kernels.state import BEFORE, KEPT, WORKING, State
from mws_planner.stations.kernels.tables import NONE, Model, plain

_BANS = 3
"""How often a job is tried again without the robots that it has left short of charge or stock."""
_ROUNDING = 1e-3


@kernel
def place(model: Model, state: State, first: int, last: int, first_position: int, ceiling: float) -> bool:
    """Insert the jobs in this range of `removed` into the settled list, and return whether all found a place.

    No operation goes before `first_position`. It gives up once the price would pass `ceiling`.
    """
    for index in range(first, last):
        survey(model, state)
        if not insert(model, state, state.removed[index], first_position, ceiling - state.totals[WORKING].price):
            return False
        state.tracks[state.removed[index]].is_removed = False
        settle(model, state)
    return bool(state.totals[WORKING].price <= ceiling)


@kernel
def place_with_care(model: Model, state: State, first: int, last: int) -> bool:
    """As `place`, for one job or one basket. If that breaks a rule, it tries other robots, and the end of the list.

    At the end of the list a job delays nothing, has room, and can be made as late as it must.
    """
    before = state.totals[BEFORE]
    totals = state.totals[WORKING]
    save(state, plain(BEFORE))
    state.totals[KEPT].price = math.inf
    first_position = plain(0)
    bans = 0
    while True:
        for index in range(first, last):
            state.tracks[state.removed[index]].is_removed = True
        is_placed = place(model, state, first, last, first_position, math.inf)
        if is_placed and totals.violation <= before.violation + _ROUNDING and totals.splits <= before.splits:
            _lift_bans(model, state)
            return True
        if is_placed and totals.price < state.totals[KEPT].price:
            save(state, plain(KEPT))
        if is_placed and bans < _BANS and _ban_short_robots(model, state):
            bans += 1
        elif first_position < before.size:
            first_position = before.size
            bans = 0
            _lift_bans(model, state)
        else:
            break
        restore(state, plain(BEFORE))
        evaluate(model, state)
    _lift_bans(model, state)
    is_placed = state.totals[KEPT].price < math.inf
    restore(state, KEPT if is_placed else BEFORE)
    for index in range(first, last):
        state.tracks[state.removed[index]].is_removed = not is_placed
    evaluate(model, state)
    return bool(is_placed)


@kernel
def end_of_basket(model: Model, state: State, first: int, count: int) -> int:
    """The index in `removed`, up to `count`, after the job at `first` and the rest of its basket."""
    basket = model.jobs[state.removed[first]].basket
    last = first + 1
    while last < count and basket != NONE and model.jobs[state.removed[last]].basket == basket:
        last += 1
    return last


@kernel
def _ban_short_robots(model: Model, state: State) -> bool:
    is_any_new = False
    for robot in range(model.robots):
        cursor = state.cursors[robot]
        if cursor.shortage > 0 and not cursor.is_banned:
            cursor.is_banned = is_any_new = True
    return is_any_new


@kernel
def _lift_bans(model: Model, state: State) -> None:
    for robot in range(model.robots):
        state.cursors[robot].is_banned = False
