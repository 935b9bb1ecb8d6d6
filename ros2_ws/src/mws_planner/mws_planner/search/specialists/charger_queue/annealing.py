"""The compiled loop of simulated annealing over routes and charger visits.

Between moves, the stops and legs of `ChargerQueues` describe the routes of the `State`, and `terms.price` is theirs.
"""

import math

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.moves.ruin import rebuild
from mws_planner.search.moves.undo import backup_rows, price_change, undo
from mws_planner.search.rng import below, uniform
from mws_planner.search.route.battery import TOLERANCE
from mws_planner.search.specialists.charger_queue.queueing import simulate_queues
from mws_planner.search.specialists.charger_queue.stops import copy_stops, cut_legs, list_stops
from mws_planner.search.specialists.charger_queue.tables import ChargerQueues
from mws_planner.search.specialists.charger_queue.timetable import write_timetable
from mws_planner.search.specialists.charger_queue.visits import carry_charger_visits_over, change_charger_visits, detour
from mws_planner.search.tables.model import EPSILON, NONE, Model, signed
from mws_planner.search.tables.state import State


@entry
def anneal_queues(model: Model, state: State, queues: ChargerQueues, iterations: int, effort: int) -> int:
    """Search until either budget is spent, and return how many iterations were done.

    Args:
        model: The problem, without its releases and not `powered`.
        state: The routes. The best valid solution goes into its `best` tables.
        queues: The charger visits of those routes.
        iterations: Each is a ruin and recreate, and a batch of moves of charger visits. 0 sets `queues` up, from the
            state's routes and `first_chargers`.
        effort: The most steps to look at, which stands in for a clock and repeats with the seed.
    """
    return _anneal(by_reference(model), by_reference(state), by_reference(queues), iterations, effort)


@inlined
def _anneal(model: Model, state: State, queues: ChargerQueues, iterations: int, effort: int) -> int:
    control = state.control[0]
    terms = queues.terms[0]
    if not iterations:
        for robot in range(len(model.robots)):
            _begin(model, state, queues, signed(robot))
    terms.price = simulate_queues(model, queues)
    control.effort = 0
    for done in range(iterations):
        if control.effort > effort:
            return done
        _try_ruin(model, state, queues)
        for _ in range(terms.visit_moves):
            _try_visit_move(model, state, queues)
        control.effort += terms.visit_moves * len(model.steps) // 2
    return iterations


@inlined
def _begin(model: Model, state: State, queues: ChargerQueues, robot: int) -> None:
    list_stops(model, state, queues, robot)
    for index in range(queues.counts[robot]):
        stop = queues.stops[robot, index]
        c = signed(queues.first_chargers[stop.step])
        if c != NONE and detour(model, robot, stop, c) < math.inf:
            stop.charger = c
    cut_legs(model, queues, robot)


@inlined
def _try_ruin(model: Model, state: State, queues: ChargerQueues) -> None:
    """Ruin and recreate. The routes' own price picks the insertions, and rules most out before any simulation."""
    control = state.control[0]
    allowance = -control.temperature * math.log(uniform(control))
    if not rebuild(model, state, allowance + control.temperature):
        undo(model, state)
        return
    for row in backup_rows(model, state):
        robot = signed(state.routes[row].robot)
        copy_stops(queues, robot, row)
        list_stops(model, state, queues, robot)
        carry_charger_visits_over(model, queues, control, row, robot)
        cut_legs(model, queues, robot)
    if not _accept(model, state, queues, allowance - price_change(model, state)):
        for row in backup_rows(model, state):
            _restore(model, queues, row, signed(state.routes[row].robot))
        undo(model, state)


@inlined
def _try_visit_move(model: Model, state: State, queues: ChargerQueues) -> None:
    control = state.control[0]
    robot = below(control, len(model.robots))
    row = len(model.robots)
    copy_stops(queues, robot, row)
    if not change_charger_visits(model, queues, control, robot):
        copy_stops(queues, row, robot)
        return
    cut_legs(model, queues, robot)
    allowance = -control.temperature * math.log(uniform(control))
    if not _accept(model, state, queues, allowance):
        _restore(model, queues, row, robot)


@inlined
def _restore(model: Model, queues: ChargerQueues, row: int, robot: int) -> None:
    copy_stops(queues, row, robot)
    cut_legs(model, queues, robot)


@kernel
def _accept(model: Model, state: State, queues: ChargerQueues, allowance: float) -> bool:
    """Whether the solution as it now is adds less than `allowance` to the price. Notes it if it is the best."""
    control = state.control[0]
    terms = queues.terms[0]
    price = simulate_queues(model, queues)
    if not price - terms.price < allowance:
        return False
    terms.price = price
    if terms.lacking < TOLERANCE and terms.makespan < control.best_makespan - EPSILON:
        control.best_makespan = terms.makespan
        write_timetable(model, state, queues)
    return True
