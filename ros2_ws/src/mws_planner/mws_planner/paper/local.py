"""The paper's local search (its Algorithm 1): random restarts, and random swaps after each."""

import dataclasses
import itertools
import random
from collections.abc import Iterator

from mws_core import Plan, Problem
from mws_planner.options import Options
from mws_planner.paper.incumbent import Incumbent
from mws_planner.paper.sampling import random_routes
from mws_planner.rules import Rule
from mws_planner.supertree import Supertree, Task
from mws_planner.task_graph import Route, TaskGraph

HANDLES: tuple[Rule, ...] = ()
RESTARTS = 4
REPEATS = 4
"""N_restart and N_repeat, where the caller gives none."""
SWAP_TRIES = 5
"""How many random swaps of an order are tried for one that makes no cycle."""


def solve(problem: Problem, options: Options) -> Plan:
    """Keep the best of N_restart times N_repeat task graphs.

    Given a time limit or `iterations` (graphs to measure) and no `restarts`, it restarts until that limit.
    """
    tree = Supertree(problem)
    best = Incumbent(tree, options)
    rng = random.Random(options.seed)
    first = random_routes(tree, rng)
    best.offer(TaskGraph(tree, first))
    if options.time_limit is not None:
        # The last graph and its plan take about as long as everything so far, which matters on a large problem.
        options = dataclasses.replace(options, time_limit=max(0.0, options.time_limit - options.elapsed()))
    more = None if options.iterations is None else max(0, options.iterations - 1)
    for routes in itertools.islice(_solutions(tree, first, rng, options), more):
        if options.expired():
            break
        best.offer(TaskGraph(tree, routes))
    return best.plan()


def _solutions(tree: Supertree, routes: list[Route], rng: random.Random, options: Options) -> Iterator[list[Route]]:
    """The solutions that follow the first one, `routes`."""
    limited = options.time_limit is not None or options.iterations is not None
    restarts = itertools.count() if limited and not options.restarts else range(options.restarts or RESTARTS)
    for restart in restarts:
        if restart:
            routes = random_routes(tree, rng)
            yield routes
        for _ in range((options.repeats or REPEATS) - 1):
            # As in the paper, a swap is kept whether or not it helps.
            for i, route in enumerate(routes):
                if options.expired():
                    return
                routes[i] = _swap_processes(tree, _swap_stops(tree, route, rng), rng)
            yield routes


def _swap_stops(tree: Supertree, route: Route, rng: random.Random) -> Route:
    swapped = (dataclasses.replace(route, stops=stops) for stops in _swaps(route.stops, rng))
    return _first_without_cycle(tree, swapped) or route


def _swap_processes(tree: Supertree, route: Route, rng: random.Random) -> Route:
    for machine, order in route.machines.items():
        swapped = [dataclasses.replace(route, machines={**route.machines, machine: s}) for s in _swaps(order, rng)]
        route = _first_without_cycle(tree, iter(swapped)) or route
    return route


def _swaps(order: tuple[Task, ...], rng: random.Random) -> Iterator[tuple[Task, ...]]:
    if len(order) < 2:
        return
    for _ in range(SWAP_TRIES):
        i, j = rng.sample(range(len(order)), 2)
        swapped = list(order)
        swapped[i], swapped[j] = order[j], order[i]
        yield tuple(swapped)


def _first_without_cycle(tree: Supertree, routes: Iterator[Route]) -> Route | None:
    return next((route for route in routes if TaskGraph(tree, [route]).starts is not None), None)
