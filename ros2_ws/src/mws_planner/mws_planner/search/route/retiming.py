"""A route's times with late starts, charges and refills, which one pass cannot give.

`link` notes what each step waits for. After that, a step can be timed from its links alone, so that `retime` can go
back to one that must start later.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.route.freshness import delay_stale_maker
from mws_planner.search.route.reservations import first_free
from mws_planner.search.route.stock import hold_batches, time_refills
from mws_planner.search.route.timing import drives_to_finish, inputs_ready
from mws_planner.search.tables.model import BASE, NONE, Model, drive_time, signed
from mws_planner.search.tables.state import State

REWINDS_PER_STEP = 4
"""A route that needs more has long chains of items that wait for each other. What is then left counts as stale."""
_ROUNDING = 0.01
"""The seconds by which a step may be put off without counting as a late start."""


@kernel
def link(model: Model, state: State, row: int) -> None:
    """Note what each step waits for in the route that `earliest_starts` just timed. Clears all that was planned."""
    route = state.routes[row]
    robot = model.robots[route.robot]
    for resource in range(len(state.resources)):
        state.resources[resource].last = NONE
    here = robot.place
    route.refills = 0
    for position in range(route.length + 1):
        s = state.order[row, position]
        step = model.steps[s]
        state.links[s].previous = state.resources[step.resource].last
        state.links[s].position = position
        state.links[s].held = 0.0
        state.resources[step.resource].last = s
        if step.resource == BASE:
            state.gaps[s].origin = here
            state.gaps[s].target = step.place
            state.gaps[s].refills_from = state.gaps[s].refills_to = 0
            state.gaps[s].charger = NONE
            state.gaps[s].until = math.inf
            state.gaps[s].extensions = 0
            here = step.place
    for k in range(state.control[0].completed):
        job = model.jobs[state.completed[k]]
        if job.holder != NONE or not job.compartments & robot.compartments:
            tally = state.tallies[state.completed[k]]
            tally.successions_from = tally.successions_to = 0


@kernel
def retime(model: Model, state: State, row: int) -> None:
    """Give each step of a linked route its earliest start that keeps its item fresh, and finds its stock."""
    route = state.routes[row]
    _reset(model, state, row)
    rewinds = REWINDS_PER_STEP * route.length if model.perishable else 0
    rewinds += REWINDS_PER_STEP * route.refills
    position = 0
    while position <= route.length:
        s = signed(state.order[row, position])
        arrival = _arrival(model, state, route.robot, s)
        if position < route.length:
            _time_step(model, state, s, arrival)
        else:
            _time_finish(model, state, s, arrival)
        delayed = _delay_earlier_step(model, state, route.robot, s) if rewinds else signed(NONE)
        if delayed == NONE:
            position += 1
        else:
            state.control[0].effort += position - state.links[delayed].position
            position = signed(state.links[delayed].position)
            rewinds -= 1
    state.control[0].effort += 2 * route.length


@inlined
def _delay_earlier_step(model: Model, state: State, robot: int, s: int) -> int:
    """Delay a step before `s` that has turned out to start too early, and return it; NONE if there is none."""
    delayed = signed(NONE)
    if model.stocked and state.gaps[s].refills_to > state.gaps[s].refills_from:
        delayed = hold_batches(model, state, robot, s)
    if delayed == NONE and model.perishable:
        delayed = delay_stale_maker(model, state, s)
    return delayed


@inlined
def _time_finish(model: Model, state: State, finish: int, arrival: float) -> None:
    gap = state.gaps[finish]
    calls = gap.charger != NONE or gap.refills_to > gap.refills_from
    state.times[finish].start = arrival
    state.times[finish].end = arrival if calls or drives_to_finish(model, gap.origin, finish) else 0.0


@inlined
def _reset(model: Model, state: State, row: int) -> None:
    for position in range(state.routes[row].length):
        s = state.order[row, position]
        step = model.steps[s]
        state.links[s].earliest = state.links[s].held
        state.tallies[step.job].done = model.jobs[step.job].floor
        for i in range(step.needs_from, step.needs_to):
            state.arcs[i].excused = 0.0
            state.arcs[i].tried = False


@inlined
def _time_step(model: Model, state: State, s: int, arrival: float) -> None:
    step = model.steps[s]
    tally = state.tallies[step.job]
    start = max(inputs_ready(model, state, step), arrival)
    for i in range(tally.successions_from, tally.successions_to):
        start = max(start, state.tallies[state.successions[i]].done)
    state.links[s].starts_late = state.links[s].earliest > start + _ROUNDING
    start = max(start, state.links[s].earliest)
    state.times[s].start = start
    state.times[s].end = start + step.duration
    tally.done = max(tally.done, start + step.duration)


@inlined
def _arrival(model: Model, state: State, robot: int, s: int) -> float:
    """When a process's machine is free, or the base has come to a stop: by way of its gap's charge and refills."""
    step = model.steps[s]
    previous = state.links[s].previous
    arrival: float = model.free[robot, step.resource] if previous == NONE else state.times[previous].end
    if step.resource == BASE:
        gap = state.gaps[s]
        gap.departure = arrival
        if gap.charger == NONE:
            arrival += drive_time(model, robot, gap.origin, gap.target)
        else:
            place = model.chargers[gap.charger].place
            at_charger = max(gap.not_before, gap.departure + drive_time(model, robot, gap.origin, place))
            gap.duration = min(gap.duration, max(0.0, gap.until - at_charger))
            gap.plug_in = first_free(model, state, robot, signed(gap.charger), at_charger, gap.duration)
            arrival = gap.plug_in + gap.duration + drive_time(model, robot, place, gap.target)
        if gap.refills_to > gap.refills_from:
            arrival = time_refills(model, state, robot, s, arrival)
    state.links[s].arrival = arrival
    return arrival
