"""Late starts: a step whose item would be stale starts later, as far as that delays no delivery.

A pass from the end of the list finds each operation's latest start, and how late each maker must start for the steps
that need its item. A pass from the front then moves what waits for those makers. What is still stale after that counts
as a violation, which only another order can mend.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import Record
from mws_planner.stations.kernels.state import PROCESS, WORKING, State
from mws_planner.stations.kernels.tables import Model

_ROUNDING = 1e-6


@inlined
def needs_fresh_item(model: Model, operation: Record) -> bool:
    """Whether `operation` is a step that needs something perishable."""
    return bool(operation.kind <= PROCESS) and bool(model.steps[operation.subject].needs_fresh)


@kernel
def keep_fresh(model: Model, state: State) -> float:
    """Delay the makers in a linked list, and return the seconds by which items are stale all the same."""
    size = state.totals[WORKING].size
    _anchor(model, state)
    is_delayed = False
    for position in range(size + model.robots - 1, -1, -1):
        node = state.nodes[position]
        node.held = min(node.held, node.latest)
        if node.held > node.start + _ROUNDING:
            is_delayed = True
        for index in range(node.edges_from, node.edges_to):
            source = state.nodes[state.edges[index].source]
            source.latest = min(source.latest, node.latest - state.edges[index].lag)
        if position < size and needs_fresh_item(model, state.operations[position]):
            _hold_makers(model, state, position)
    if is_delayed:
        _retime(model, state)
    return _staleness(model, state)


@kernel
def _anchor(model: Model, state: State) -> None:
    """Deliveries and the ends of jobs stay where they are, and no robot finishes after the last of them."""
    size = state.totals[WORKING].size
    makespan = 0.0
    for position in range(size):
        operation = state.operations[position]
        node = state.nodes[position]
        node.held = node.start
        node.latest = math.inf
        makespan = max(makespan, node.end)
        if operation.is_last:
            node.latest = node.start
        elif operation.kind <= PROCESS:
            step = model.steps[operation.subject]
            node.latest = node.start if step.is_delivery else max(node.start, step.latest)
    for position in range(size, size + model.robots):
        node = state.nodes[position]
        node.held = node.start
        node.latest = max(node.start, makespan)


@inlined
def _hold_makers(model: Model, state: State, position: int) -> None:
    step = model.steps[state.operations[position].subject]
    start = max(state.nodes[position].start, state.nodes[position].held)
    for index in range(step.needs_from, step.needs_to):
        needed = model.steps[model.needs[index]]
        maker = state.nodes[state.step_positions[model.needs[index]]]
        maker.held = max(maker.held, start - needed.fresh_for - needed.duration)


@kernel
def _retime(model: Model, state: State) -> None:
    size = state.totals[WORKING].size
    for position in range(size + model.robots):
        node = state.nodes[position]
        start = node.floor
        for index in range(node.edges_from, node.edges_to):
            start = max(start, state.nodes[state.edges[index].source].start + state.edges[index].lag)
        node.starts_late = node.held > start + _ROUNDING
        node.start = node.held if node.starts_late else start
        node.end = node.start + (state.operations[position].duration if position < size else 0.0)


@kernel
def _staleness(model: Model, state: State) -> float:
    total = 0.0
    for position in range(state.totals[WORKING].size):
        if not needs_fresh_item(model, state.operations[position]):
            continue
        step = model.steps[state.operations[position].subject]
        expiry = step.latest
        for index in range(step.needs_from, step.needs_to):
            maker = state.nodes[state.step_positions[model.needs[index]]]
            expiry = min(expiry, maker.end + model.steps[model.needs[index]].fresh_for)
        if state.nodes[position].start > expiry + 10 * _ROUNDING:
            total += state.nodes[position].start - expiry
            state.totals[WORKING].culprit = state.operations[position].job
    return total
