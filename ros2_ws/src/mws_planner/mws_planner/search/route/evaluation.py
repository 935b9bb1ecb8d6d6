"""A route's costs, and its violation of each rule.

The violations make one measure, in seconds of staleness, which outranks every cost. It is 0 for a valid route.
To add a rule, write its measure in a module of its own, and give it a weight here.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.route.battery import estimate_charging
from mws_planner.search.route.freshness import staleness
from mws_planner.search.route.retiming import link, retime
from mws_planner.search.route.stock import follow_stock, mistiming
from mws_planner.search.route.timing import earliest_starts
from mws_planner.search.tables.model import Model, Record, job_cost
from mws_planner.search.tables.state import State

OVERLOAD = math.inf
"""No move needs to pass through an overloaded route."""
PER_JOULE = 0.1
"""A Wh under the reserve weighs as much as six minutes of staleness."""
PER_FULL_STOCK = 3600.0
"""To lack all that a robot holds of a stock weighs as much as an hour."""


@kernel
def evaluate(model: Model, state: State, row: int) -> None:
    """Time the route in `row` and set its totals. Until `charging.planning` has run, its charging is only estimated,
    and it has no refills.
    """
    route = state.routes[row]
    state.control[0].effort += route.length + 4
    route.charges = route.refills = 0
    route.charging = route.refilling = 0.0
    route.charged = False
    if not earliest_starts(model, state, row):
        route.violation = OVERLOAD
        return
    if model.perishable:
        link(model, state, row)
        retime(model, state, row)
    total_up(model, state, row, 0.0)
    if model.powered and model.batteries[route.robot].fitted:
        estimate_charging(model, state, row)


@inlined
def total_up(model: Model, state: State, row: int, shortfall: float) -> None:
    """Set the costs and the violation of a timed route, whose battery has this `shortfall` in joules."""
    route = state.routes[row]
    measure_costs(model, state, row)
    route.violation = dead_ends(model, route) + PER_JOULE * shortfall
    if model.perishable:
        route.violation += staleness(model, state, row)


@inlined
def add_lack_of_stock(model: Model, state: State, robot: int) -> None:
    """Add to the violation of a route whose refills are planned."""
    if model.stocked:
        lacking = follow_stock(model, state, robot)
        state.routes[robot].violation += PER_FULL_STOCK * lacking + mistiming(model, state, robot)


@inlined
def measure_costs(model: Model, state: State, row: int) -> None:
    """Set the lateness, the span and the completions of the route that has just been timed."""
    route = state.routes[row]
    span = max(model.robots[route.robot].floor, state.times[state.order[row, route.length]].end)
    lateness = completions = 0.0
    for k in range(state.control[0].completed):
        job = model.jobs[state.completed[k]]
        done = state.tallies[state.completed[k]].done
        span = max(span, done)
        completions += done
        lateness += job_cost(job, done)
    route.lateness = lateness
    route.span = span
    route.completions = completions


@inlined
def dead_ends(model: Model, route: Record) -> float:
    """The route's violation of one-way lanes: `no_way` for each leg that cannot be driven."""
    if route.travel >= model.no_way:
        return float(route.travel // model.no_way * model.no_way)
    return 0.0
