"""The price that the search lowers, and the costs that it keeps the best of.

A makespan says nothing about any robot but the last, so the price is a sum over routes that stands in for it. A route
pays `slope` for each second of its span, and more for each second over a common `level`: the extra rate rises by
`curve` a second until the `knee`. To that it adds its weighted violation, lateness, completions and travel.
"""

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import EPSILON, Model, Record, Table
from mws_planner.search.tables.state import State

CRITICAL = 0.85
"""A route is in the running for the makespan from this share of it on."""


@inlined
def span_price(control: Record, span: float) -> float:
    """What a route pays for a `span` of so many seconds."""
    excess = max(0.0, span - control.level)
    bent = min(excess, control.knee)
    return float(control.slope * span + control.curve * bent * (excess - 0.5 * bent))


@inlined
def rate(control: Record, span: float) -> float:
    """What one more second costs a route with this `span`: the derivative of `span_price`."""
    return float(control.slope + control.curve * min(max(0.0, span - control.level), control.knee))


@inlined
def route_price(control: Record, route: Record) -> float:
    """A route's part of the price: that of its span, and its weighted travel, lateness, completions and violation."""
    price = span_price(control, route.span) + control.travel * route.travel
    price += control.lateness * route.lateness + control.completions * route.completions
    return float(price + control.violation * route.violation)


@inlined
def makespan(routes: Table, robots: int) -> float:
    """The longest span among the first `robots` rows of `routes`, which are the robots' own."""
    longest = 0.0
    for robot in range(robots):
        longest = max(longest, routes[robot].span)
    return longest


@inlined
def set_level(control: Record, routes: Table, robots: int) -> None:
    """Fit the level, the knee and the curve to the spans in the first `robots` rows of `routes`.

    The critical routes then pay about 1 a second on average, so that a temperature keeps its meaning as they shorten.
    With no `softness`, the level is simply the best makespan so far.
    """
    if not control.softness:
        control.level = control.best_makespan
        return
    longest = makespan(routes, robots)
    critical = 0
    for robot in range(robots):
        critical += routes[robot].span >= CRITICAL * longest
    control.knee = critical * (1 - control.slope) * control.softness
    control.curve = 1 / control.softness
    control.level = longest - control.knee
    for _ in range(4):
        total = 0.0
        count = 0
        for robot in range(robots):
            if routes[robot].span >= control.level:
                total += routes[robot].span
                count += 1
        control.level = min(longest, (total - control.knee) / count)


@kernel
def keep_if_best(model: Model, state: State) -> None:
    """Copy the current solution to `state.best` if it is better: by violation, lateness, makespan, then completions."""
    control = state.control[0]
    longest = makespan(state.routes, len(model.robots))
    violation = lateness = completions = 0.0
    for robot in range(len(model.robots)):
        violation += state.routes[robot].violation
        lateness += state.routes[robot].lateness
        completions += state.routes[robot].completions
    change = violation - control.best_violation
    if abs(change) <= EPSILON:
        change = lateness - control.best_lateness
    if abs(change) <= EPSILON:
        change = longest - control.best_makespan
    if abs(change) <= EPSILON:
        change = completions - control.best_completions
    if change < -EPSILON:
        control.best_violation = violation
        control.best_lateness = lateness
        control.best_makespan = longest
        control.best_completions = completions
        _note_best(model, state)


@inlined
def _note_best(model: Model, state: State) -> None:
    control = state.control[0]
    control.best_charges = control.best_refills = 0
    count = 0
    for robot in range(len(model.robots)):
        route = state.routes[robot]
        for position in range(route.length + 1):
            s = state.order[robot, position]
            state.best[count] = s
            state.best_starts[s] = state.visits[s].planned if route.charged else state.visits[s].start
            state.best_late[s] = state.visits[s].starts_late
            count += 1
        for k in range(route.charges):
            state.best_charges[control.best_charges] = state.charges[robot, k]
            control.best_charges += 1
        for k in range(route.refills):
            state.best_refills[control.best_refills] = state.refills[robot, k]
            control.best_refills += 1
