"""The move that changes no route, only charges."""

import math

from mws_planner.search.jit.compiling import kernel
from mws_planner.search.moves.undo import back_up, charge_touched_routes, undo
from mws_planner.search.rng import below, uniform
from mws_planner.search.tables.model import Model, signed
from mws_planner.search.tables.state import State


@kernel
def recharge(model: Model, state: State) -> bool:
    """Plan the charges of one or two robots again, and say whether the result was kept."""
    control = state.control[0]
    control.touched = 0
    for _ in range(1 + below(control, signed(2))):
        robot = below(control, len(model.robots))
        if state.routes[robot].charges:
            back_up(model, state, robot)
            state.routes[robot].charges = 0
    if not control.touched:
        return False
    kept = charge_touched_routes(model, state, -control.temperature * math.log(uniform(control)))
    if not kept:
        undo(model, state)
    return kept
