"""A route's earliest starts, in one pass along it. `retiming` adds what needs more than one.

This is the forward pass of the critical path method. One pass is enough because a route lists each step after all that
it can wait for: its prerequisites, the step before it on its resource, and the jobs whose places on board it takes.
"""

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.route.load import begin_loading, board, leave
from mws_planner.search.tables.model import BASE, NONE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import State


@inlined
def earliest_starts(model: Model, state: State, row: int) -> bool:
    """Set the times of the route in `row`, its travel, and when each job is done. False if it is overloaded."""
    route = state.routes[row]
    robot = model.robots[route.robot]
    for resource in range(len(state.resources)):
        state.resources[resource].free = model.free[route.robot, resource]
    if robot.compartments:
        begin_loading(model, state, row)
    here = robot.place
    left = model.free[route.robot, BASE]
    work = left
    travel = 0.0
    completed = 0
    fits = True
    for position in range(route.length):
        s = state.order[row, position]
        step = model.steps[s]
        job = model.jobs[step.job]
        tally = state.tallies[step.job]
        limited = job.compartments & robot.compartments
        if tally.seen == 0:
            tally.boarded = 0.0
            tally.done = job.floor
            if limited and job.holder == NONE:
                fits &= board(model, state, signed(step.job), limited)
        start = max(tally.boarded, inputs_ready(model, state, step))
        if step.resource == BASE:
            leg = drive_time(model, route.robot, here, step.place)
            start = max(start, left + leg)
            here = step.place
            left = start + step.duration
            travel += leg
            work += step.duration
        else:
            start = max(start, state.resources[step.resource].free)
            state.resources[step.resource].free = start + step.duration
        state.times[s].start = start
        state.times[s].end = start + step.duration
        tally.done = max(tally.done, start + step.duration)
        tally.seen += 1
        if tally.seen == job.count:
            tally.seen = 0
            state.completed[completed] = step.job
            completed += 1
            if limited:
                leave(model, state, signed(step.job), limited)
    state.control[0].completed = completed
    finish = state.order[row, route.length]
    leg = drive_time(model, route.robot, here, model.steps[finish].place)
    state.times[finish].start = left + leg
    state.times[finish].end = left + leg if drives_to_finish(model, here, finish) else 0.0
    route.travel = travel + leg
    route.busy = work + route.travel
    return fits


@inlined
def inputs_ready(model: Model, state: State, step: Record) -> float:
    """The time by which `step` is released and its prerequisites, which must have been timed, have ended."""
    ready: float = step.ready
    for i in range(step.needs_from, step.needs_to):
        ready = max(ready, state.times[model.needs[i]].end)
    return ready


@inlined
def drives_to_finish(model: Model, origin: int, finish: int) -> bool:
    """Whether a robot whose last stop is at the place `origin` must still drive to the place of its step `finish`.

    It need not if it has no `end`, or is there already. Its finish then does not count towards the span.
    """
    place = model.steps[finish].place
    return bool(place != origin and place != len(model.travel) - 1)
