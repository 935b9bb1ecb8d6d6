"""The hot loop of a rota."""

import math

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.moves.ruin import rebuild
from mws_planner.search.moves.undo import backup_rows, price_change, undo
from mws_planner.search.rng import below, uniform
from mws_planner.search.route.battery import TOLERANCE
from mws_planner.search.specialists.charger_queue.queueing import take_turns
from mws_planner.search.specialists.charger_queue.stops import copy_stops, cut_legs, list_stops
from mws_planner.search.specialists.charger_queue.tables import Rota
from mws_planner.search.specialists.charger_queue.timetable import write_timetable
from mws_planner.search.specialists.charger_queue.visits import carry_calls_over, change_calls, detour
from mws_planner.search.tables.model import EPSILON, NONE, Model, signed
from mws_planner.search.tables.state import State


@entry
def anneal_rota(model: Model, state: State, rota: Rota, iterations: int, effort: int) -> int:
    """Search until either budget is spent, and return the iterations done: each a ruin, and a batch of call moves.

    With no `iterations`, begin from the state's routes and the `first_calls`.
    """
    return _anneal(by_reference(model), by_reference(state), by_reference(rota), iterations, effort)


@inlined
def _anneal(model: Model, state: State, rota: Rota, iterations: int, effort: int) -> int:
    control = state.control[0]
    terms = rota.terms[0]
    for robot in range(0 if iterations else len(model.robots)):
        _begin(model, state, rota, signed(robot))
    terms.price = take_turns(model, rota)
    control.effort = 0
    for done in range(iterations):
        if control.effort > effort:
            return done
        _change_routes(model, state, rota)
        for _ in range(terms.call_moves):
            _change_calls(model, state, rota)
        control.effort += terms.call_moves * len(model.steps) // 2
    return iterations


@inlined
def _begin(model: Model, state: State, rota: Rota, robot: int) -> None:
    list_stops(model, state, rota, robot)
    for index in range(rota.counts[robot]):
        stop = rota.stops[robot, index]
        c = signed(rota.first_calls[stop.step])
        if c != NONE and detour(model, robot, stop, c) < math.inf:
            stop.charger = c
    cut_legs(model, rota, robot)


@inlined
def _change_routes(model: Model, state: State, rota: Rota) -> None:
    """The routes' own price picks the insertions, and rules most ruins out before any turn is taken."""
    control = state.control[0]
    allowance = -control.temperature * math.log(uniform(control))
    if not rebuild(model, state, allowance + control.temperature):
        undo(model, state)
        return
    for row in backup_rows(model, state):
        robot = signed(state.routes[row].robot)
        copy_stops(rota, robot, row)
        list_stops(model, state, rota, robot)
        carry_calls_over(model, rota, control, row, robot)
        cut_legs(model, rota, robot)
    if not _accept(model, state, rota, allowance - price_change(model, state)):
        for row in backup_rows(model, state):
            _restore(model, rota, row, signed(state.routes[row].robot))
        undo(model, state)


@inlined
def _change_calls(model: Model, state: State, rota: Rota) -> None:
    control = state.control[0]
    robot = below(control, len(model.robots))
    row = len(model.robots)
    copy_stops(rota, robot, row)
    if not change_calls(model, rota, control, robot):
        copy_stops(rota, row, robot)
        return
    cut_legs(model, rota, robot)
    if not _accept(model, state, rota, -control.temperature * math.log(uniform(control))):
        _restore(model, rota, row, robot)


@inlined
def _restore(model: Model, rota: Rota, row: int, robot: int) -> None:
    copy_stops(rota, row, robot)
    cut_legs(model, rota, robot)


@kernel
def _accept(model: Model, state: State, rota: Rota, allowance: float) -> bool:
    """Whether the solution as it now is adds less than `allowance` to the price. Notes it if it is the best."""
    control = state.control[0]
    terms = rota.terms[0]
    price = take_turns(model, rota)
    if not price - terms.price < allowance:
        return False
    terms.price = price
    if terms.lacking < TOLERANCE and terms.makespan < control.best_makespan - EPSILON:
        control.best_makespan = terms.makespan
        write_timetable(model, state, rota)
    return True
