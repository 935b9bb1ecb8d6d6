"""The kernels that Python calls: building a first solution, and annealing it by ruin and recreate."""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.rng import below, uniform
from mws_planner.stations.kernels.cache import entry
from mws_planner.stations.kernels.evaluation import beats, evaluate, settle
from mws_planner.stations.kernels.margins import survey
from mws_planner.stations.kernels.operations import describe, restore, save, sort_by_start, sweep_out
from mws_planner.stations.kernels.placement import end_of_basket, place, place_with_care
from mws_planner.stations.kernels.ruin import note_waste, remove_job, ruin
from mws_planner.stations.kernels.state import BEST, CURRENT, WORKING, State
from mws_planner.stations.kernels.tables import NONE, Model, plain

BUILD, ANNEAL, TIME = range(3)
"""The tasks of `run`."""
_CARE_SHARE = 0.2
"""How often jobs are placed with care while the solution breaks a rule."""


@entry
def run(model: Model, state: State, task: int, count: int) -> int:
    """Do a `task`. They share one entry, as each entry is compiled together with all that it calls.

    `BUILD` adds the first `count` jobs of `removed` to the list, and returns one that has no place, or NONE.
    `ANNEAL` does `count` iterations from the current solution. `TIME` makes the best solution the list, and times it.
    """
    tables = by_reference(model)
    scratch = by_reference(state)
    if task == BUILD:
        return _build(tables, scratch, count)
    if task == ANNEAL:
        # The prices may have changed.
        restore(scratch, plain(CURRENT))
        evaluate(tables, scratch)
        _accept(tables, scratch)
        for _ in range(count):
            _iterate(tables, scratch)
    else:
        restore(scratch, plain(BEST))
        evaluate(tables, scratch)
    return NONE


@kernel
def _build(model: Model, state: State, count: int) -> int:
    totals = state.totals[WORKING]
    describe(model, state, state.operations, totals.size)
    for index in range(count):
        state.tracks[state.removed[index]].is_removed = True
    evaluate(model, state)
    while totals.overfilling != NONE:
        count = remove_job(model, state, totals.overfilling, count)
        sweep_out(state)
        evaluate(model, state)
    settle(model, state)
    first = plain(0)
    while first < count:
        last = end_of_basket(model, state, first, count)
        sort_by_start(state)
        evaluate(model, state)
        if not place_with_care(model, state, first, last):
            return int(state.removed[first])
        first = last
    sort_by_start(state)
    evaluate(model, state)
    save(state, plain(CURRENT))
    save(state, plain(BEST))
    return NONE


@kernel
def _iterate(model: Model, state: State) -> None:
    control = state.controls[0]
    current = state.totals[CURRENT]
    restore(state, plain(CURRENT))
    count = ruin(model, state)
    _shuffle_removed(model, state, count)
    settle(model, state)
    if uniform(control) < control.shuffle_share:
        _shuffle_list(model, state)
    ceiling = current.price - control.temperature * math.log(uniform(control))
    if current.violation + current.splits > 0 and uniform(control) < _CARE_SHARE:
        is_accepted = _place_all_with_care(model, state, count) and state.totals[WORKING].price <= ceiling
    else:
        is_accepted = place(model, state, plain(0), count, plain(0), ceiling)
    for index in range(count):
        state.tracks[state.removed[index]].is_removed = False
    if is_accepted:
        if beats(state.totals[WORKING], state.totals[BEST]):
            save(state, plain(BEST))
        _accept(model, state)


@kernel
def _accept(model: Model, state: State) -> None:
    """Make the evaluated list the current solution."""
    note_waste(model, state)
    sort_by_start(state)
    save(state, plain(CURRENT))


@inlined
def _place_all_with_care(model: Model, state: State, count: int) -> bool:
    first = plain(0)
    while first < count:
        last = end_of_basket(model, state, first, count)
        if not place_with_care(model, state, first, last):
            return False
        first = last
    return True


@kernel
def _shuffle_removed(model: Model, state: State, count: int) -> None:
    """Put the removed jobs into a random order, in which the items of a basket are together.

    Those with more steps may come first, as fewer places suit them.
    """
    removed = state.removed
    for index in range(count):
        other = index + below(state.controls[0], count - index)
        for _ in range(state.controls[0].draws - 1):
            rival = index + below(state.controls[0], count - index)
            if model.jobs[removed[rival]].count > model.jobs[removed[other]].count:
                other = rival
        basket = NONE if index == 0 else model.jobs[removed[index - 1]].basket
        if basket != NONE and model.jobs[removed[other]].basket != basket:
            for item in range(index, count):
                if model.jobs[removed[item]].basket == basket:
                    other = item
        removed[index], removed[other] = removed[other], removed[index]


@kernel
def _shuffle_list(model: Model, state: State) -> None:
    """Sort by a time between each operation's earliest and latest start, which opens other gaps to an insertion."""
    survey(model, state)
    share = uniform(state.controls[0])
    for position in range(state.totals[WORKING].size):
        node = state.nodes[position]
        state.operations[position].start = (1 - share) * node.start - share * node.tail
    sort_by_start(state)
    evaluate(model, state)
