"""The compiled loop of simulated annealing on tours. Between moves every route is committed."""

import math

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.rng import uniform
from mws_planner.search.route.pricing import makespan, set_level
from mws_planner.search.specialists.tours.chains import Tours, commit
from mws_planner.search.specialists.tours.exchanges import try_exchange
from mws_planner.search.specialists.tours.string_removal import any_seed, ruin_and_recreate
from mws_planner.search.tables.model import EPSILON

_RUINS_PER_LEVEL = 16
"""How often the level of the price follows the routes: see `pricing`."""


@entry
def anneal_tours(tours: Tours, ruins: int) -> None:
    """Commit the routes that the caller has touched. Then try so many `ruins`, each with a batch of exchanges."""
    _anneal(by_reference(tours), ruins)


@inlined
def _anneal(tours: Tours, ruins: int) -> None:
    control = tours.control[0]
    commit(tours)
    _keep_if_best(tours)
    for done in range(ruins):
        if done % _RUINS_PER_LEVEL == 0:
            set_level(control, tours.routes, len(tours.routes))
        allowance = -control.temperature * math.log(uniform(control))
        if ruin_and_recreate(tours, any_seed(tours), allowance):
            _keep_if_best(tours)
        for _ in range(control.exchanges):
            if try_exchange(tours):
                _keep_if_best(tours)


@kernel
def _keep_if_best(tours: Tours) -> None:
    control = tours.control[0]
    longest = makespan(tours.routes, len(tours.routes))
    if longest < control.best_makespan - EPSILON:
        control.best_makespan = longest
        for v in range(len(tours.nodes)):
            tours.best[v] = tours.nodes[v].next
