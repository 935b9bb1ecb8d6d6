"""What a delay of each operation costs, so that an insertion is priced without timing the list again.

A node's `tail` tells exactly when a delay lengthens the plan. Its `flow` is the derivative of the rest of the price by
its start: each node hands its own on to the one that it actually waits for. As the price is convex in the start,
delay times flow never overstates it.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.stations.kernels.freshness import needs_fresh_item
from mws_planner.stations.kernels.state import WORKING, State
from mws_planner.stations.kernels.tables import BATTERY, NONE, Model

_ROUNDING = 1e-6
_LOW = 0.1
"""A robot that ends with less than this share of its battery will have to charge for whatever it is given."""


@kernel
def survey(model: Model, state: State) -> None:
    """Work out the `tail`, `flow`, `give` and `waited` of every node of an evaluated list."""
    size = state.totals[WORKING].size
    control = state.controls[0]
    for position in range(size + model.robots):
        _begin(model, state, position)
    for position in range(size + model.robots - 1, -1, -1):
        node = state.nodes[position]
        flow = node.flow
        for index in range(node.edges_to - 1, node.edges_from - 1, -1):
            edge = state.edges[index]
            source = state.nodes[edge.source]
            source.tail = max(source.tail, edge.lag + node.tail)
            if source.start + edge.lag >= node.start - _ROUNDING:
                source.flow += flow
                flow = 0.0
        if model.perishable and position < size and needs_fresh_item(model, state.operations[position]):
            _limit_give(model, state, position)
    for robot in range(model.robots):
        workstation = model.workstations[robot]
        cursor = state.cursors[robot]
        cursor.energy_price = 0.0
        if workstation.has_battery and state.supplies[robot, BATTERY].level < _LOW * model.full[robot, BATTERY]:
            cursor.energy_price = control.finish_price / workstation.charging_rate
        cursor.driving_price = control.driving_price + cursor.energy_price * (workstation.idle + workstation.driving)


@inlined
def _begin(model: Model, state: State, position: int) -> None:
    control = state.controls[0]
    node = state.nodes[position]
    node.tail = node.end - node.start
    node.give = math.inf
    node.flow = 0.0
    if node.place != NONE:
        node.waited = 0.0
        if node.base_previous != NONE:
            previous = state.nodes[node.base_previous]
            node.waited = previous.waited + node.start - previous.end - node.drive
    if position >= state.totals[WORKING].size:
        lead = node.start - state.totals[WORKING].finishes / model.robots
        node.flow = control.finish_price * math.exp(control.evenness * lead)
    elif state.operations[position].is_last:
        job = model.jobs[state.operations[position].job]
        weight = job.weight if node.end >= job.since else 0.0
        if node.end >= job.due:
            weight += job.late_weight
        node.flow = control.completion_price + control.lateness_price * weight


@kernel
def _limit_give(model: Model, state: State, position: int) -> None:
    """A detour on the way to this stop ages each item that it needs, unless that item can be made later too."""
    node = state.nodes[position]
    if node.place == NONE:
        return
    step = model.steps[state.operations[position].subject]
    _spare(state, position, NONE, step.latest - node.start)
    for index in range(step.needs_from, step.needs_to):
        needed = model.steps[model.needs[index]]
        latest_end = state.nodes[state.step_positions[model.needs[index]]].latest + needed.duration
        if latest_end < node.start - _ROUNDING:
            _spare(state, position, node.job_previous, latest_end + needed.fresh_for - node.start)


@inlined
def _spare(state: State, position: int, since: int, seconds: float) -> None:
    """The stops after position `since`, up to that at `position`, may delay it by so many `seconds`."""
    if seconds == math.inf:
        return
    waited = state.nodes[position].waited
    stop = position
    while stop > since:
        node = state.nodes[stop]
        node.give = min(node.give, max(0.0, seconds) + waited - node.waited)
        stop = node.base_previous
