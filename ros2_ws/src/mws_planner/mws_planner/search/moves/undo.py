"""A move changes routes in place. It backs each one up first, and is then either concluded or undone.

A route with a backup is **touched**. A move begins by setting `control.touched` to 0, and touches `BACKUP_ROWS` routes
at most.
"""

from mws_planner.search.charging.planning import plan_charges, replan_charges
from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, uniform
from mws_planner.search.route.pricing import rate, route_price
from mws_planner.search.tables.model import Model, signed
from mws_planner.search.tables.state import State

AFRESH = 0.05
"""The share of moves whose routes are charged from scratch, and not from the charges that they had."""
HOPE = 0.3
"""The most that is expected to be saved of a route's charging, as a share."""


@inlined
def copy_route(state: State, source: int, target: int) -> None:
    """Copy the totals and the order of the row `source` to the row `target`, without its charges and refills."""
    state.routes[target] = state.routes[source]
    for position in range(state.routes[source].length + 1):
        state.order[target, position] = state.order[source, position]


@inlined
def backup_rows(model: Model, state: State) -> range:
    """The rows that hold the present move's backups."""
    return range(len(model.robots), len(model.robots) + state.control[0].touched)


@inlined
def is_touched(model: Model, state: State, robot: int) -> bool:
    """Whether the present move has backed up this robot's route."""
    touched = False
    for row in backup_rows(model, state):
        touched |= state.routes[row].robot == robot
    return touched


@kernel
def back_up(model: Model, state: State, robot: int) -> None:
    """Save a robot's route, with its charges and visits, unless the present move has done so already."""
    if is_touched(model, state, robot):
        return
    row = len(model.robots) + state.control[0].touched
    state.control[0].touched += 1
    _copy_row(state, robot, row)
    for position in range(state.routes[robot].length + 1):
        s = state.order[robot, position]
        state.saved_visits[s] = state.visits[s]


@kernel
def undo(model: Model, state: State) -> None:
    """Restore every touched route from its backup."""
    for row in backup_rows(model, state):
        _copy_row(state, row, state.routes[row].robot)
        for position in range(state.routes[row].length + 1):
            s = state.order[row, position]
            state.visits[s] = state.saved_visits[s]
        state.control[0].effort += state.routes[row].length
    state.control[0].touched = 0


@inlined
def _copy_row(state: State, source: int, target: int) -> None:
    copy_route(state, source, target)
    for resource in range(len(state.resources)):
        state.firsts[target, resource] = state.firsts[source, resource]
    for k in range(state.routes[source].charges):
        state.charges[target, k] = state.charges[source, k]
    for k in range(state.routes[source].refills):
        state.refills[target, k] = state.refills[source, k]


@inlined
def price_change(model: Model, state: State) -> float:
    """What the move has added to the price so far."""
    control = state.control[0]
    change = 0.0
    for row in backup_rows(model, state):
        change += route_price(control, state.routes[state.routes[row].robot]) - route_price(control, state.routes[row])
    return change


@inlined
def hoped_saving(state: State, row: int) -> float:
    """A random part of what a route pays for charging, which other charges might save. It is mostly small."""
    control = state.control[0]
    route = state.routes[row]
    return float(uniform(control) ** 4 * HOPE * route.charging * rate(control, route.span))


@kernel
def charge_touched_routes(model: Model, state: State, allowance: float) -> bool:
    """Plan the touched routes' charges. False if the move then adds `allowance` or more to the price: `undo` it.

    A random route goes first. Half of the time the others keep their old reservations until they are planned; otherwise
    it may take those.
    """
    control = state.control[0]
    afresh = uniform(control) < AFRESH
    if uniform(control) < 0.5:
        for row in backup_rows(model, state):
            state.routes[state.routes[row].robot].charges = state.routes[row].charges
    first = below(control, control.touched)
    for k in range(control.touched):
        row = len(model.robots) + (first + k) % control.touched
        robot = signed(state.routes[row].robot)
        state.routes[robot].charges = 0
        if afresh:
            plan_charges(model, state, robot)
        else:
            replan_charges(model, state, row)
        unplanned = control.touched - k - 1
        if price_change(model, state) > allowance + _most_saving(model, state, first + k + 1, unplanned):
            return False
    return price_change(model, state) < allowance


@inlined
def _most_saving(model: Model, state: State, first: int, count: int) -> float:
    """By how much the price of so many touched routes, whose charging is still an estimate, may yet fall."""
    control = state.control[0]
    saving = 0.0
    for k in range(first, first + count):
        route = state.routes[state.routes[len(model.robots) + k % control.touched].robot]
        saving += HOPE * route.charging * rate(control, route.span)
    return saving
