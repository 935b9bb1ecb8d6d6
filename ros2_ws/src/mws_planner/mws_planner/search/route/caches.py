"""What the moves need to know of a route without timing it: each step's gap, its tail, and the price of delaying it."""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.route.evaluation import evaluate
from mws_planner.search.route.freshness import mark_shelf_lives
from mws_planner.search.route.load import mark_full
from mws_planner.search.tables.model import BASE, EPSILON, NONE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import State


@inlined
def refresh(model: Model, state: State, robot: int) -> None:
    """Time a robot's route after a change, and bring its totals and its visits up to date."""
    evaluate(model, state, robot)
    update_caches(model, state, robot)


@kernel
def update_caches(model: Model, state: State, robot: int) -> None:
    """Bring the visits of a route up to date, just after `evaluate` has timed it."""
    control = state.control[0]
    if len(state.resources) > 1:  # stops alone are in order already
        _sort_by_start(state, robot)
    _look_back(model, state, robot)
    if model.robots[robot].compartments:
        mark_full(model, state, robot, signed(NONE))
    _look_ahead(model, state, robot)
    if model.perishable:
        mark_shelf_lives(model, state, robot)
    if control.lateness or control.completions:
        price_delays(model, state, robot)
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
    """Set what each visit owes to the steps before it: its start, where its gap begins, and the load."""
    route = state.routes[robot]
    here = model.robots[robot].place
    left = busy = model.free[robot, BASE]
    load = route.aboard
    for resource in range(len(state.resources)):
        state.resources[resource].worked = model.free[robot, resource]
    for position in range(route.length + 1):
        s = state.order[robot, position]
        step = model.steps[s]
        visit = state.visits[s]
        visit.robot = robot
        visit.position = position
        visit.start = state.times[s].start
        visit.starts_late = model.perishable and state.links[s].starts_late
        visit.origin = here
        visit.left = left
        visit.busy = busy
        visit.load = load
        visit.tail = 0.0
        if position == route.length:
            break
        if step.resource == BASE:
            busy += drive_time(model, robot, here, step.place) + step.duration
            here = step.place
            left = state.times[s].end
            visit.worked = busy
        else:
            state.resources[step.resource].worked += step.duration
            visit.worked = state.resources[step.resource].worked
        job = model.jobs[step.job]
        tally = state.tallies[step.job]
        if tally.seen == 0 and job.holder == NONE:
            load += 1
        tally.seen += 1
        if tally.seen == job.count:
            tally.seen = 0
            load -= 1


@inlined
def _look_ahead(model: Model, state: State, robot: int) -> None:
    """Set what each visit owes to the steps after it: its tail, its follower, and where its gap ends."""
    for resource in range(len(state.resources)):
        state.firsts[robot, resource] = NONE
    length = state.routes[robot].length
    stop = state.order[robot, length]
    target = model.steps[stop].place
    state.visits[stop].stop = stop
    state.visits[stop].target = target
    for position in range(length - 1, -1, -1):
        s = state.order[robot, position]
        step = model.steps[s]
        visit = state.visits[s]
        leg = 0.0
        if step.resource == BASE:
            leg = drive_time(model, robot, step.place, target)
            visit.follower = stop
            stop = s
            target = step.place
        else:
            visit.follower = state.firsts[robot, step.resource]
            state.firsts[robot, step.resource] = s
        visit.stop = stop
        visit.target = target
        if visit.follower != NONE:
            visit.tail = max(visit.tail, leg + state.visits[visit.follower].tail)
        visit.tail += step.duration
        for i in range(step.needs_from, step.needs_to):
            needed = state.visits[model.needs[i]]
            needed.tail = max(needed.tail, visit.tail)


@kernel
def price_delays(model: Model, state: State, robot: int) -> None:
    """Set each visit's `marginal_cost` and `slack`, at the control's present weights.

    The price of delaying a job's completion is passed back along the edges of the task graph that hold it up.
    """
    control = state.control[0]
    for position in range(state.routes[robot].length + 1):
        visit = state.visits[state.order[robot, position]]
        visit.marginal_cost = 0.0
        visit.slack = math.inf
    for position in range(state.routes[robot].length - 1, -1, -1):
        s = state.order[robot, position]
        step = model.steps[s]
        visit = state.visits[s]
        end = visit.start + step.duration
        if visit.follower != NONE:
            follower = state.visits[visit.follower]
            leg = drive_time(model, robot, step.place, follower.target) if step.resource == BASE else 0.0
            _pass_back(visit, follower, follower.start - end - leg)
        if step.chain == 0:
            job = model.jobs[step.job]
            visit.marginal_cost += control.completions
            if end >= job.deadline:
                visit.marginal_cost += control.lateness * job.weight
            else:
                visit.slack = min(visit.slack, job.deadline - end)
            if end >= job.due:
                visit.marginal_cost += control.lateness * job.late_weight
            else:
                visit.slack = min(visit.slack, job.due - end)
        for i in range(step.needs_from, step.needs_to):
            needed = state.visits[model.needs[i]]
            _pass_back(needed, visit, visit.start - (needed.start + model.steps[model.needs[i]].duration))


@inlined
def _pass_back(earlier: Record, later: Record, wait: float) -> None:
    # Where two edges are tight they mostly lead to the same completions, which must not count twice.
    if wait <= EPSILON:
        earlier.marginal_cost = max(earlier.marginal_cost, later.marginal_cost)
        earlier.slack = min(earlier.slack, later.slack)
    else:
        earlier.slack = min(earlier.slack, wait if later.marginal_cost else wait + later.slack)
