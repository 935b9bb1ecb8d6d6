"""Ruin and recreate: take a few related jobs out of their routes, and put each back where it costs least."""

import math

from mws_planner.search.chance import below, rank, uniform
from mws_planner.search.compiling import inlined, kernel
from mws_planner.search.insertion import cheapest_insertion, insert_chosen
from mws_planner.search.model import BASE, NONE, Model, signed
from mws_planner.search.pricing import energy
from mws_planner.search.state import SPARE_ROWS, State
from mws_planner.search.timing import refresh

MOST_ROUTES = 3
SCATTERED = 0.1
"""The share of ruins that take jobs from all over a route, and not from one stretch."""
NEARBY = 0.7
"""The share of a ruin's further routes that are found by a stop near its first."""
ASTRAY = 0.01
"""The share of jobs that are offered to a random robot only, so that every assignment can be reached."""
SMALL_FLEET = 4
"""In a fleet up to this size, a job is offered to every robot."""


@kernel
def copy_route(state: State, source: int, target: int) -> None:
    state.routes[target] = state.routes[source]
    for position in range(state.routes[source].length + 1):
        state.order[target, position] = state.order[source, position]


@inlined
def ruin_and_recreate(model: Model, state: State, allowance: float) -> bool:
    """Keep the result if it adds less than `allowance` to the energy, and say whether it did."""
    control = state.control[0]
    control.touched = 0
    count = _ruin(model, state)
    for row in range(len(model.robots), len(model.robots) + control.touched):
        allowance += energy(control, state.routes[row]) - energy(control, state.routes[state.routes[row].robot])
    while count > 0 and allowance > 0:
        pick = below(control, count)
        j = signed(state.pending[pick])
        count -= 1
        state.pending[pick] = state.pending[count]
        # The estimate of lateness and completions can be too high, so it must not rule an insertion out.
        robot = _best_robot(model, state, j, math.inf if control.lateness or control.completions else allowance)
        if robot == NONE:
            allowance = 0.0
            break
        _back_up(model, state, robot)
        allowance += energy(control, state.routes[robot])
        insert_chosen(model, state, j, robot)
        allowance -= energy(control, state.routes[robot])
    if allowance > 0:
        return True
    for row in range(len(model.robots), len(model.robots) + control.touched):
        copy_route(state, row, state.routes[row].robot)
        refresh(model, state, state.routes[row].robot)
    return False


@inlined
def _is_touched(model: Model, state: State, robot: int) -> bool:
    for row in range(len(model.robots), len(model.robots) + state.control[0].touched):
        if state.routes[row].robot == robot:
            return True
    return False


@inlined
def _back_up(model: Model, state: State, robot: int) -> None:
    if not _is_touched(model, state, robot):
        copy_route(state, robot, len(model.robots) + state.control[0].touched)
        state.control[0].touched += 1


@inlined
def _ruin(model: Model, state: State) -> int:
    """Move jobs from up to three routes to `pending`, and return how many."""
    control, steps = state.control[0], len(model.steps) - len(model.robots)
    seed = _seed(model, state)
    routes = min(1 + below(control, MOST_ROUTES), len(model.robots))
    scattered, count, anchor = uniform(control) < SCATTERED, signed(0), seed
    for _ in range(4 * routes):
        robot = signed(state.visits[anchor].robot)
        if not _is_touched(model, state, robot):
            _back_up(model, state, robot)
            wanted = 1 + below(control, max(2, control.ruin_size // routes))
            count = _remove(model, state, robot, _mark(model, state, anchor, (count, count + wanted), scattered))
            if control.touched == routes:
                break
        anchor = below(control, steps)
        if model.steps[seed].resource == BASE and uniform(control) < NEARBY:
            anchor = signed(model.near[model.steps[seed].place, below(control, model.near.shape[1])])
    return count


@inlined
def _seed(model: Model, state: State) -> int:
    """A step, more often from a costly route."""
    control, steps = state.control[0], len(model.steps) - len(model.robots)
    seed, other = below(control, steps), below(control, steps)
    first, second = state.routes[state.visits[seed].robot], state.routes[state.visits[other].robot]
    return other if second.lateness + second.span > first.lateness + first.span else seed


@inlined
def _mark(model: Model, state: State, anchor: int, wanted: tuple[int, int], scattered: bool) -> int:
    """Mark the steps of the jobs around `anchor` as waiting, and list those jobs in this range of `pending`."""
    control, visit = state.control[0], state.visits[anchor]
    count, most = wanted
    length = state.routes[visit.robot].length
    low = high = position = signed(visit.position)
    leftward = uniform(control)
    for _ in range(2 * (most - count) + 2):
        s = state.order[visit.robot, position]
        if not state.waiting[s]:
            job = model.jobs[model.steps[s].job]
            for k in range(job.count):
                state.waiting[job.first + k] = True
            state.pending[count] = model.steps[s].job
            count += 1
            if count == most:
                break
        if scattered:
            position = below(control, length)
        elif low > 0 and (high == length - 1 or uniform(control) < leftward):
            position = low = low - 1
        else:
            position = high = min(high + 1, length - 1)
    return count


@inlined
def _remove(model: Model, state: State, robot: int, count: int) -> int:
    route, kept = state.routes[robot], 0
    for position in range(route.length + 1):
        s = state.order[robot, position]
        if not state.waiting[s]:
            state.order[robot, kept] = s
            kept += 1
            continue
        state.waiting[s] = False
        job, tally = model.jobs[model.steps[s].job], state.tallies[model.steps[s].job]
        if job.stages == job.count + 1:
            # Its growths allow one order only, so let that be the order that the search has come to.
            state.ranked[job.first + tally.seen] = s
        tally.seen += 1
        if tally.seen == job.count:
            tally.seen = 0
            route.aboard -= job.holder != NONE
    route.length = kept - 1
    refresh(model, state, robot)
    return count


@inlined
def _best_robot(model: Model, state: State, j: int, limit: float) -> int:
    """Offer the job to the ruined routes, to one that passes nearby and to any one; NONE if all cost `limit`."""
    control, robots, job = state.control[0], len(model.robots), model.jobs[j]
    nearby, anyone, winner = signed(NONE), below(control, robots), signed(NONE)
    step = model.steps[job.first + below(control, signed(job.count))]
    if step.resource == BASE:
        nearby = signed(state.visits[model.near[step.place, rank(control, model.near.shape[1])]].robot)
    if robots > 1 and control.touched < SPARE_ROWS and model.able[j, anyone] and uniform(control) < ASTRAY:
        return anyone if cheapest_insertion(model, state, j, anyone, limit) < math.inf else NONE
    others = 0 if control.touched == SPARE_ROWS else robots if robots <= SMALL_FLEET else 2
    for k in range(control.touched + others):
        other = k - control.touched
        if other < 0:
            robot = state.routes[robots + k].robot
        else:
            robot = other if robots <= SMALL_FLEET else anyone if other else nearby
            if robot == NONE or _is_touched(model, state, robot):
                continue
        if model.able[j, robot]:
            cost = cheapest_insertion(model, state, j, robot, limit)
            if cost < math.inf:
                limit, winner = cost, robot
    return winner
