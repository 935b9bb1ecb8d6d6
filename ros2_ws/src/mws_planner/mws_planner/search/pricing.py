"""The energy that the search lowers, and the objective that it keeps the best of.

A makespan says nothing about any robot but the last, so the energy is a sum over routes that stands in for it. A route
pays `slope` for each second of its span, and more for each second over a common `level`: the extra rate rises by
`curve` a second until the `knee`. To that it adds its weighted lateness, completions and travel.
"""

from mws_planner.search.compiling import inlined, kernel
from mws_planner.search.model import EPSILON, Model, Record
from mws_planner.search.state import State

CRITICAL = 0.85
"""A route is in the running for the makespan from this share of it on."""


@kernel
def price(control: Record, span: float) -> float:
    excess = max(0.0, span - control.level)
    bent = min(excess, control.knee)
    return float(control.slope * span + control.curve * bent * (excess - 0.5 * bent))


@kernel
def rate(control: Record, span: float) -> float:
    """The derivative of `price`."""
    return float(control.slope + control.curve * min(max(0.0, span - control.level), control.knee))


@kernel
def energy(control: Record, route: Record) -> float:
    others = control.lateness * route.lateness + control.completions * route.completions + control.travel * route.travel
    return price(control, route.span) + float(others)


@inlined
def makespan(model: Model, state: State) -> float:
    longest = 0.0
    for robot in range(len(model.robots)):
        longest = max(longest, state.routes[robot].span)
    return longest


@inlined
def set_level(model: Model, state: State) -> None:
    """Put the level where the critical routes pay 1 a second on average, so that a temperature keeps its meaning."""
    control, longest = state.control[0], makespan(model, state)
    if not control.softness:
        control.level = control.best_makespan
        return
    critical = 0
    for robot in range(len(model.robots)):
        critical += state.routes[robot].span >= CRITICAL * longest
    control.knee, control.curve = critical * (1 - control.slope) * control.softness, 1 / control.softness
    control.level = longest - control.knee
    for _ in range(4):
        total, count = 0.0, 0
        for robot in range(len(model.robots)):
            if state.routes[robot].span >= control.level:
                total += state.routes[robot].span
                count += 1
        control.level = min(longest, (total - control.knee) / count)


@kernel
def keep_if_best(model: Model, state: State) -> None:
    control = state.control[0]
    lateness, completions, longest = 0.0, 0.0, makespan(model, state)
    for robot in range(len(model.robots)):
        lateness += state.routes[robot].lateness
        completions += state.routes[robot].completions
    change = lateness - control.best_lateness
    if abs(change) <= EPSILON:
        change = longest - control.best_makespan
    if abs(change) <= EPSILON:
        change = completions - control.best_completions
    if change < -EPSILON:
        control.best_lateness, control.best_makespan, control.best_completions = lateness, longest, completions
        count = 0
        for robot in range(len(model.robots)):
            for position in range(state.routes[robot].length + 1):
                state.best[count] = state.order[robot, position]
                count += 1
