"""A solution's totals and its price.

Solutions rank by violation, splits, lateness, makespan and completions, in that order. The **price** that annealing
lowers is a weighted sum of those, and of two guides that change more smoothly than the makespan: the robots' driving,
and a soft maximum of their finishes. The makespan cannot tell when one of ten robots that end together ends sooner; the
soft maximum can, and still prefers an even load, which the mean would not.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import Record
from mws_planner.stations.kernels.freshness import keep_fresh
from mws_planner.stations.kernels.margins import survey
from mws_planner.stations.kernels.operations import sweep_out
from mws_planner.stations.kernels.services import add_service
from mws_planner.stations.kernels.state import WORKING, State
from mws_planner.stations.kernels.supplies import resize_services, shortage
from mws_planner.stations.kernels.tables import EPSILON, NONE, Model, job_cost
from mws_planner.stations.kernels.timing import link

_RESIZINGS = 4
"""How often the charges are fitted to the times, and the times to them, before a service is added or it is left."""
_PATIENCE = 3
"""How many services in a row may be added without lowering the violation."""


@kernel
def evaluate(model: Model, state: State) -> None:
    """Time the list as it is, and work out its totals."""
    totals = state.totals[WORKING]
    link(model, state)
    if model.perishable:
        totals.violation += keep_fresh(model, state)
    if model.supplied:
        totals.violation += shortage(model, state)
    totals.lateness = totals.completions = 0.0
    totals.makespan = model.floor
    for position in range(totals.size):
        operation = state.operations[position]
        node = state.nodes[position]
        operation.start = node.start
        totals.makespan = max(totals.makespan, node.end)
        if operation.is_last:
            totals.completions += node.end
            totals.lateness += job_cost(model.jobs[operation.job], node.end)
    for position in range(totals.size, totals.size + model.robots):
        finish = state.nodes[position]
        if finish.base_previous != NONE or finish.drive > 0:
            totals.makespan = max(totals.makespan, finish.start)
    totals.finishes = model.robots * _soft_finish(model, state)
    _set_price(state.controls[0], totals)


@inlined
def _soft_finish(model: Model, state: State) -> float:
    """The logarithm of the mean of the finishes' exponentials, which lies between their mean and the last."""
    evenness = state.controls[0].evenness
    size = state.totals[WORKING].size
    total = last = 0.0
    for position in range(size, size + model.robots):
        total += state.nodes[position].start
        last = max(last, state.nodes[position].start)
    if evenness == 0:
        return total / model.robots
    total = 0.0
    for position in range(size, size + model.robots):
        total += math.exp(evenness * (state.nodes[position].start - last))
    return float(last + math.log(total / model.robots) / evenness)


@inlined
def _set_price(control: Record, totals: Record) -> None:
    price = control.penalty * totals.violation + control.split_price * totals.splits
    price += control.lateness_price * totals.lateness + control.makespan_price * totals.makespan
    price += control.completion_price * totals.completions + control.finish_price * totals.finishes
    totals.price = price + control.driving_price * totals.driving


@kernel
def settle(model: Model, state: State) -> None:
    """Evaluate the list, with the charges and refills that it needs and no others."""
    evaluate(model, state)
    if not model.supplied:
        return
    totals = state.totals[WORKING]
    least = totals.violation
    fruitless = 0
    while True:
        for _ in range(_RESIZINGS):
            if not resize_services(model, state):
                break
            sweep_out(state)
            evaluate(model, state)
        fruitless = 0 if totals.violation < least - EPSILON else fruitless + 1
        least = min(least, totals.violation)
        if fruitless > _PATIENCE or not _is_short(model, state):
            return
        survey(model, state)
        if not add_service(model, state):
            return
        evaluate(model, state)


@inlined
def _is_short(model: Model, state: State) -> bool:
    shortages = 0.0
    for robot in range(model.robots):
        shortages += state.cursors[robot].shortage
    return shortages > 0


@kernel
def beats(totals: Record, other: Record) -> bool:
    """Whether a solution with these `totals` ranks before one with the `other`."""
    if abs(totals.violation - other.violation) > 1e-3 or (totals.violation > 0) != (other.violation > 0):
        return bool(totals.violation < other.violation)
    if totals.splits != other.splits:
        return bool(totals.splits < other.splits)
    if abs(totals.lateness - other.lateness) > EPSILON:
        return bool(totals.lateness < other.lateness)
    if abs(totals.makespan - other.makespan) > EPSILON:
        return bool(totals.makespan < other.makespan)
    if abs(totals.completions - other.completions) > EPSILON:
        return bool(totals.completions < other.completions)
    return bool(totals.driving < other.driving - EPSILON)
