"""The times of a route: earliest starts going forward, tails going back."""

import math

from mws_planner.search.compiling import inlined, kernel
from mws_planner.search.model import BASE, EPSILON, NONE, Model, Record, Table
from mws_planner.search.state import State


@kernel
def evaluate(model: Model, state: State, row: int) -> bool:
    """Work out the times and the totals of the route in `row`. False if it breaks the robot's capacity."""
    route = state.routes[row]
    robot = model.robots[route.robot]
    for resource in range(len(state.resources)):
        state.resources[resource].free = model.free[route.robot, resource]
    closed = 0
    for i in range(robot.leaving_from, robot.leaving_to):
        state.closings[closed] = model.leaving[i]
        closed += 1
    # The next job can board once this many have left.
    must_leave = route.aboard + closed + 1 - robot.capacity
    here, left, span, fits = robot.place, model.free[route.robot, BASE], robot.floor, True
    busy, travel, lateness, completions = left, 0.0, 0.0, 0.0
    for position in range(route.length):
        s = state.order[row, position]
        step = model.steps[s]
        job, tally = model.jobs[step.job], state.tallies[step.job]
        if tally.seen == 0:
            tally.boarded, tally.done = 0.0, job.floor
            if robot.capacity and job.bulky and job.holder == NONE:
                if must_leave > closed:
                    fits = False
                elif must_leave > 0:
                    tally.boarded = state.closings[must_leave - 1]
                must_leave += 1
        start = max(step.ready, tally.boarded)
        for i in range(step.needs_from, step.needs_to):
            start = max(start, state.times[model.needs[i]].end)
        if step.resource == BASE:
            leg = model.travel[here, step.place]
            start = max(start, left + leg)
            here, left = step.place, start + step.duration
            travel += leg
            busy += step.duration
        else:
            start = max(start, state.resources[step.resource].free)
            state.resources[step.resource].free = start + step.duration
        state.times[s].start, state.times[s].end = start, start + step.duration
        tally.done = max(tally.done, start + step.duration)
        tally.seen += 1
        if tally.seen == job.count:
            tally.seen = 0
            span = max(span, tally.done)
            completions += tally.done
            lateness += job.priority * max(0.0, tally.done - job.deadline)
            if robot.capacity and job.bulky:
                _insert_sorted(state.closings, closed, tally.done)
                closed += 1
    finish = state.order[row, route.length]
    end = model.steps[finish].place
    travel += model.travel[here, end]
    state.times[finish].start = state.times[finish].end = left + model.travel[here, end]
    if end != here and end != len(model.travel) - 1:
        span = max(span, state.times[finish].end)
    # Counting a leg with no way as lateness puts any route that can be driven before any that cannot.
    route.lateness = lateness + travel if travel >= model.no_way else lateness
    route.span, route.completions, route.travel, route.busy = span, completions, travel, busy + travel
    state.control[0].effort += route.length + 4
    return fits


@kernel
def _insert_sorted(values: Table, count: int, value: float) -> None:
    while count > 0 and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value


@kernel
def survey(model: Model, state: State, robot: int) -> None:
    """Bring the visits of a route up to date, just after `evaluate` has timed it."""
    _sort_by_start(state, robot)
    _look_back(model, state, robot)
    _look_ahead(model, state, robot)
    control = state.control[0]
    if control.lateness or control.completions:
        _weigh_delays(model, state, robot)
    control.effort += 2 * state.routes[robot].length


@inlined
def _sort_by_start(state: State, robot: int) -> None:
    """Being stable, this changes no order of the task graph. It lets a position stand for a moment in time."""
    for position in range(1, state.routes[robot].length):
        s = state.order[robot, position]
        while position > 0 and state.times[state.order[robot, position - 1]].start > state.times[s].start:
            state.order[robot, position] = state.order[robot, position - 1]
            position -= 1
        state.order[robot, position] = s


@inlined
def _look_back(model: Model, state: State, robot: int) -> None:
    route = state.routes[robot]
    here, left, load = model.robots[robot].place, model.free[robot, BASE], route.aboard
    busy = left
    for resource in range(len(state.resources)):
        state.resources[resource].worked = model.free[robot, resource]
    for position in range(route.length + 1):
        s = state.order[robot, position]
        step, visit = model.steps[s], state.visits[s]
        visit.robot, visit.position, visit.start = robot, position, state.times[s].start
        visit.origin, visit.left, visit.busy, visit.load = here, left, busy, load
        visit.tail, visit.pressure, visit.room = 0.0, 0.0, math.inf
        if position == route.length:
            break
        if step.resource == BASE:
            busy += model.travel[here, step.place] + step.duration
            here, left, visit.worked = step.place, state.times[s].end, busy
        else:
            visit.worked = state.resources[step.resource].worked = state.resources[step.resource].worked + step.duration
        job, tally = model.jobs[step.job], state.tallies[step.job]
        load += tally.seen == 0 and job.holder == NONE
        tally.seen += 1
        if tally.seen == job.count:
            tally.seen = 0
            load -= 1


@inlined
def _look_ahead(model: Model, state: State, robot: int) -> None:
    for resource in range(len(state.resources)):
        state.firsts[robot, resource] = NONE
    length = state.routes[robot].length
    stop = state.order[robot, length]
    target = model.steps[stop].place
    state.visits[stop].stop, state.visits[stop].target = stop, target
    for position in range(length - 1, -1, -1):
        s = state.order[robot, position]
        step, visit = model.steps[s], state.visits[s]
        if step.resource == BASE:
            visit.follower, leg = stop, model.travel[step.place, target]
            stop, target = s, step.place
        else:
            visit.follower, leg = state.firsts[robot, step.resource], 0.0
            state.firsts[robot, step.resource] = s
        visit.stop, visit.target = stop, target
        if visit.follower != NONE:
            visit.tail = max(visit.tail, leg + state.visits[visit.follower].tail)
        visit.tail += step.duration
        for i in range(step.needs_from, step.needs_to):
            needed = state.visits[model.needs[i]]
            needed.tail = max(needed.tail, visit.tail)


@inlined
def _weigh_delays(model: Model, state: State, robot: int) -> None:
    """Pass the price of delaying each completion back along the edges that hold it up."""
    control = state.control[0]
    for position in range(state.routes[robot].length - 1, -1, -1):
        s = state.order[robot, position]
        step, visit, end = model.steps[s], state.visits[s], state.times[s].end
        if visit.follower != NONE:
            follower = state.visits[visit.follower]
            leg = model.travel[step.place, follower.target] if step.resource == BASE else 0.0
            _pass_back(visit, follower, follower.start - end - leg)
        if step.chain == 0:
            job = model.jobs[step.job]
            visit.pressure += control.completions
            if end >= job.deadline:
                visit.pressure += control.lateness * job.priority
            else:
                visit.room = min(visit.room, job.deadline - end)
        for i in range(step.needs_from, step.needs_to):
            _pass_back(state.visits[model.needs[i]], visit, visit.start - state.times[model.needs[i]].end)


@kernel
def _pass_back(earlier: Record, later: Record, slack: float) -> None:
    # Where two edges are tight they mostly lead to the same completions, which must not count twice.
    if slack <= EPSILON:
        earlier.pressure = max(earlier.pressure, later.pressure)
        earlier.room = min(earlier.room, later.room)
    else:
        earlier.room = min(earlier.room, slack if later.pressure else slack + later.room)


@kernel
def refresh(model: Model, state: State, robot: int) -> None:
    evaluate(model, state, robot)
    survey(model, state, robot)
