"""The inner loop of simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983).

A move is accepted if it adds less than `-temperature * log(u)` to the price, for a uniform random `u`. That is the
Metropolis rule, with the **allowance** drawn before the move is worked out, so that a move can give up early.
After each move the state describes a whole solution again, and `state.best` is the best that there has been.
"""

import math

from mws_planner.search.jit.compiling import entry, inlined
from mws_planner.search.jit.references import by_reference
from mws_planner.search.moves.exchange import exchange
from mws_planner.search.moves.recharge import recharge
from mws_planner.search.moves.ruin import ruin_and_recreate
from mws_planner.search.moves.trips import exchange_trips
from mws_planner.search.rng import uniform
from mws_planner.search.route.caches import price_delays
from mws_planner.search.route.pricing import keep_if_best, set_level
from mws_planner.search.tables.model import Model
from mws_planner.search.tables.state import State


@entry
def anneal(model: Model, state: State, iterations: int, effort: int) -> int:
    """Search at the control's temperature and weights, and return the iterations done.

    It ends after so many `iterations`, or once it has spent the `effort`, which counts steps looked at. An iteration is
    one ruin, a batch of exchanges, and any exchanges of trips and recharges.
    """
    return _anneal(by_reference(model), by_reference(state), iterations, effort)


@inlined
def _anneal(model: Model, state: State, iterations: int, effort: int) -> int:
    control = state.control[0]
    if control.lateness or control.completions:
        # The visits hold prices, which were set by the last call's weights.
        for robot in range(len(model.robots)):
            price_delays(model, state, robot)
    control.effort = 0
    for done in range(iterations):
        if control.effort > effort:
            return done
        if done % 16 == 0:
            set_level(control, state.routes, len(model.robots))
        if ruin_and_recreate(model, state, -control.temperature * math.log(uniform(control))):
            keep_if_best(model, state)
        for _ in range(control.exchanges):
            if exchange(model, state):
                keep_if_best(model, state)
        for _ in range(control.trip_exchanges):
            if exchange_trips(model, state):
                keep_if_best(model, state)
        for _ in range(control.recharges):
            if recharge(model, state):
                keep_if_best(model, state)
        control.effort += 8 * (control.exchanges + control.trip_exchanges) + len(model.robots)
    return iterations
