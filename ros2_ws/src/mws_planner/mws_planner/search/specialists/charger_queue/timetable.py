"""The times of a simulated solution, written into the `best` tables of its state as the general search takes them."""

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.specialists.charger_queue.tables import ChargerQueues
from mws_planner.search.tables.model import BASE, NONE, Model, drive_time, signed
from mws_planner.search.tables.state import State

SHORTEST_CHARGE = 1e-3
"""In seconds. A shorter one is left out."""


@kernel
def write_timetable(model: Model, state: State, queues: ChargerQueues) -> None:
    """Note the solution whose queues have just been simulated. A start only says until when a step is held."""
    state.control[0].best_charges = 0
    count = 0
    for robot in range(len(model.robots)):
        _time_stops(model, state, queues, signed(robot))
        _hold_processes(model, state, queues, signed(robot))
        for position in range(state.routes[robot].length + 1):
            state.best[count] = state.order[robot, position]
            count += 1


@inlined
def _time_stops(model: Model, state: State, queues: ChargerQueues, robot: int) -> None:
    """List the charges, and set each stop's start. Its `best_starts` is for now the last unplugging before it."""
    control = state.control[0]
    time = model.free[robot, BASE]
    unplug = 0.0
    visits = 0
    for index in range(queues.counts[robot]):
        stop = queues.stops[robot, index]
        step = model.steps[stop.step]
        time = max(time + stop.takes, stop.ready)
        if stop.charger != NONE:
            leg = queues.legs[robot, visits]
            visits += 1
            unplug = leg.unplug
            time = max(time, unplug + drive_time(model, robot, model.chargers[stop.charger].place, step.place))
            charge = state.best_charges[control.best_charges]
            charge.plug_in = leg.plug_in
            charge.duration = unplug - leg.plug_in
            charge.stop = stop.step
            charge.charger = stop.charger
            control.best_charges += charge.duration >= SHORTEST_CHARGE
        queues.starts[stop.step] = time
        state.best_starts[stop.step] = unplug
        time += step.duration


@inlined
def _hold_processes(model: Model, state: State, queues: ChargerQueues, robot: int) -> None:
    """Hold each until the end of the charge that pays for it, or as long as it can wait without holding up a stop."""
    length = state.routes[robot].length
    finish = state.order[robot, length]
    for position in range(length):
        s = state.order[robot, position]
        if model.steps[s].resource != BASE:
            queues.starts[s] = queues.starts[finish] - model.steps[s].duration
            state.best_starts[s] = state.best_starts[finish]
    for position in range(length - 1, -1, -1):
        s = signed(state.order[robot, position])
        step = model.steps[s]
        if state.visits[s].follower != NONE:
            _end_before(model, state, queues, s, signed(state.visits[s].follower))
        for i in range(step.needs_from, step.needs_to):
            maker = model.steps[model.needs[i]]
            if step.resource != BASE and maker.resource == BASE:
                queues.starts[s] = min(
                    queues.starts[s], queues.starts[model.needs[i]] + maker.duration + maker.fresh_for
                )
        if step.resource != BASE:
            queues.starts[s] = min(queues.starts[s], step.latest)
        for i in range(step.needs_from, step.needs_to):
            _end_before(model, state, queues, signed(model.needs[i]), s)
        state.best_starts[s] = min(state.best_starts[s], queues.starts[s]) if step.resource != BASE else 0.0


@inlined
def _end_before(model: Model, state: State, queues: ChargerQueues, s: int, later: int) -> None:
    """If step `s` is a process, keep its start early enough for it to end before step `later` starts."""
    if model.steps[s].resource != BASE:
        queues.starts[s] = min(queues.starts[s], queues.starts[later] - model.steps[s].duration)
        state.best_starts[s] = min(state.best_starts[s], state.best_starts[later])
