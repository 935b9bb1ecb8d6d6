"""The rule of `fresh_for`: a step that makes an item may have to start late.

Each `fresh_for` is an arc backward in the task graph. Where a step comes too long after one that it needs, that maker
is delayed by the excess, and the route is timed again from there. If the excess comes back, the step itself waits for
the maker, along a path that is too long: no delay can help, and the excess is the route's **staleness**.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import BASE, NONE, Model, signed
from mws_planner.search.tables.state import State

TOLERANCE = 1e-6
"""The seconds of staleness that are put down to rounding."""


@inlined
def _excess(model: Model, state: State, maker: int, user: int) -> float:
    """The seconds by which the item of step `maker` is stale when step `user` starts; negative if it is fresh."""
    return float(state.times[user].start - state.times[maker].end - model.steps[maker].fresh_for)


@inlined
def delay_stale_maker(model: Model, state: State, s: int) -> int:
    """Delay a prerequisite whose item would be stale when step `s` starts, and return it; NONE if there is none."""
    step = model.steps[s]
    for i in range(step.needs_from, step.needs_to):
        maker = signed(model.needs[i])
        arc = state.arcs[i]
        excess = _excess(model, state, maker, s) - arc.excused
        if excess > TOLERANCE:
            if not arc.tried:
                arc.tried = True
                state.links[maker].earliest = state.times[maker].start + excess
                return maker
            arc.excused += excess
    for i in range(step.needs_from, step.needs_to):
        state.arcs[i].tried = False
    return signed(NONE)


@kernel
def staleness(model: Model, state: State, row: int) -> float:
    """The seconds by which the steps of a timed route start after an item that they need is stale."""
    total = 0.0
    for position in range(state.routes[row].length):
        s = signed(state.order[row, position])
        step = model.steps[s]
        worst = state.times[s].start - step.latest
        for i in range(step.needs_from, step.needs_to):
            worst = max(worst, _excess(model, state, signed(model.needs[i]), s))
        if worst > 2 * TOLERANCE:
            total += worst
    return total


@kernel
def mark_shelf_lives(model: Model, state: State, robot: int) -> None:
    """Set `shelf_life` along a route, which tells an insertion or a charge where the base must not be held up.

    A process can start later, so its item only ages from its first use. A fetch's ages from the fetch.
    """
    for position in range(state.routes[robot].length + 1):
        s = signed(state.order[robot, position])
        step = model.steps[s]
        state.visits[s].shelf_life = math.inf
        state.links[s].anchor = s if step.resource == BASE else NONE
        if step.resource == BASE and step.latest < math.inf:
            _shorten(state, robot, signed(0), position, step.latest - state.visits[s].start)
        for i in range(step.needs_from, step.needs_to):
            maker = model.steps[model.needs[i]]
            link = state.links[model.needs[i]]
            if link.anchor == NONE:
                link.anchor = s
            elif step.resource == BASE and maker.fresh_for < math.inf:
                anchor = state.visits[link.anchor]
                made = anchor.start + maker.duration if maker.resource == BASE else anchor.start
                spare = made + maker.fresh_for - state.visits[s].start
                _shorten(state, robot, signed(anchor.position) + 1, position, spare)


@inlined
def _shorten(state: State, robot: int, first: int, last: int, seconds: float) -> None:
    """Limit the `shelf_life` to these `seconds`, from the `first` position of the route to the `last`."""
    for position in range(first, last + 1):
        visit = state.visits[state.order[robot, position]]
        visit.shelf_life = min(visit.shelf_life, max(0.0, seconds))
