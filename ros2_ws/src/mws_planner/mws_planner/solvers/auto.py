"""The default solver: the compiled anytime search of `mws_planner.search`."""

import gc

from mws_core import Plan, Problem
from mws_planner.options import Options
from mws_planner.rules import Rule
from mws_planner.search.encoding import Encoding
from mws_planner.search.model import EPSILON
from mws_planner.search.plans import actions_of
from mws_planner.search.schedule import Search
from mws_planner.warm_up import warm_up

HANDLES: tuple[Rule, ...] = ()

# `solve` imports a solver before it starts the clock, so no search spends its time limit on loading.
warm_up()
# Numba brings so many lasting objects that each full garbage collection would stall a replan for 70 ms or more.
gc.freeze()


def solve(problem: Problem, options: Options) -> Plan:
    encoding = Encoding(problem)
    search = Search(encoding, options)
    state = search.run()
    makespan = float(state.routes["span"][: len(problem.robots)].max(initial=0))
    lateness = float(state.routes["lateness"][: len(problem.robots)].sum())
    shortest = makespan <= search.bounds.makespan + EPSILON
    optimal = shortest and lateness <= search.bounds.lateness + EPSILON
    return Plan(
        makespan, actions_of(encoding, state), makespan if shortest else search.bounds.makespan, optimal, "auto"
    )
