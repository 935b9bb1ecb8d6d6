"""Ruin and recreate: take a few related jobs out of their routes, and put each back where it costs least.

The ruin follows slack induction by string removals (SISR; Christiaens and Vanden Berghe 2020). Jobs leave and return
whole, and the move is kept only if all of them have returned.
"""

import math

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.moves.insertion import cheapest_insertion, insert_chosen
from mws_planner.search.moves.undo import (
    back_up,
    backup_rows,
    charge_touched_routes,
    hoped_saving,
    is_touched,
    price_change,
    undo,
)
from mws_planner.search.rng import below, rank, uniform
from mws_planner.search.route.caches import refresh, update_caches
from mws_planner.search.route.pricing import route_price
from mws_planner.search.tables.model import BASE, NONE, Model, signed
from mws_planner.search.tables.state import BACKUP_ROWS, State

MOST_ROUTES = 3
"""The most routes that one ruin takes jobs from."""
SCATTERED = 0.1
"""The share of ruins that take jobs from all over a route, and not from one stretch."""
NEARBY = 0.7
"""The share of a ruin's further routes that are found by a stop near its first."""
ASTRAY = 0.01
"""The share of jobs that are offered to a random robot only, so that every assignment can be reached."""
SMALL_FLEET = 4
"""In a fleet up to this size, a job is offered to every robot."""


@inlined
def ruin_and_recreate(model: Model, state: State, allowance: float) -> bool:
    """Make one such move. Keep it if it adds less than `allowance` to the price, and say whether it was kept."""
    kept = rebuild(model, state, allowance)
    if kept and model.replenished:
        kept = charge_touched_routes(model, state, allowance)
    if not kept:
        undo(model, state)
    return kept


@inlined
def rebuild(model: Model, state: State, allowance: float) -> bool:
    """Ruin and recreate, with charging only estimated. False if that exceeds the `allowance`: then `undo` it."""
    state.control[0].touched = 0
    count = _ruin(model, state)
    budget = allowance - price_change(model, state)
    if model.replenished:
        for row in backup_rows(model, state):
            budget += hoped_saving(state, row)
    return _recreate(model, state, count, budget)


@inlined
def _recreate(model: Model, state: State, count: int, budget: float) -> bool:
    """Insert the pending jobs in a random order. False as soon as they have cost the `budget`."""
    control = state.control[0]
    while count > 0 and budget > 0:
        pick = below(control, count)
        j = signed(state.pending[pick])
        count -= 1
        state.pending[pick] = state.pending[count]
        # The estimate of lateness and completions can be too high, so it must not rule an insertion out.
        limit = math.inf if control.lateness or control.completions else budget
        robot = _best_robot(model, state, j, limit)
        if robot == NONE:
            return False
        back_up(model, state, robot)
        budget += route_price(control, state.routes[robot])
        insert_chosen(model, state, j, robot)
        budget -= route_price(control, state.routes[robot])
        if budget > 0:
            update_caches(model, state, robot)
    return budget > 0


@inlined
def _ruin(model: Model, state: State) -> int:
    """Move jobs from up to three routes to `pending`, and return how many."""
    control = state.control[0]
    seed = _seed(model, state)
    routes = min(1 + below(control, MOST_ROUTES), len(model.robots))
    scattered = uniform(control) < SCATTERED
    count = signed(0)
    anchor = seed
    for _ in range(4 * routes):
        robot = signed(state.visits[anchor].robot)
        if not is_touched(model, state, robot):
            back_up(model, state, robot)
            wanted = 1 + below(control, max(2, control.ruin_size // routes))
            count = _mark(model, state, anchor, count, count + wanted, scattered)
            _remove_marked(model, state, robot)
            if control.touched == routes:
                break
        anchor = below(control, len(model.steps) - len(model.robots))
        if model.steps[seed].resource == BASE and uniform(control) < NEARBY:
            anchor = signed(model.near[model.steps[seed].place, below(control, model.near.shape[1])])
    return count


@inlined
def _seed(model: Model, state: State) -> int:
    """The one of two random steps that is in the costlier route."""
    steps = len(model.steps) - len(model.robots)
    one = below(state.control[0], steps)
    other = below(state.control[0], steps)
    return other if _burden(state, other) > _burden(state, one) else one


@inlined
def _burden(state: State, s: int) -> float:
    route = state.routes[state.visits[s].robot]
    return float(route.violation + route.lateness + route.span)


@inlined
def _mark(model: Model, state: State, anchor: int, count: int, most: int, scattered: bool) -> int:
    """Mark the steps of the jobs around the step `anchor` as waiting, and add those jobs to `pending`.

    That has `count` jobs, and may grow to `most`. Returns its new count.
    """
    control = state.control[0]
    visit = state.visits[anchor]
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
def _remove_marked(model: Model, state: State, robot: int) -> None:
    route = state.routes[robot]
    kept = 0
    for position in range(route.length + 1):
        s = state.order[robot, position]
        if not state.waiting[s]:
            state.order[robot, kept] = s
            kept += 1
            continue
        state.waiting[s] = False
        job = model.jobs[model.steps[s].job]
        tally = state.tallies[model.steps[s].job]
        if job.stages == job.count + 1:
            # Its growths allow one order only, so let that be the order that the search has come to.
            state.ranked[job.first + tally.seen] = s
        tally.seen += 1
        if tally.seen == job.count:
            tally.seen = 0
            route.aboard -= job.holder != NONE
    route.length = kept - 1
    refresh(model, state, robot)


@inlined
def _best_robot(model: Model, state: State, j: int, limit: float) -> int:
    """Offer the job to the ruined routes, to one that passes nearby and to any one; NONE if all cost `limit`."""
    control = state.control[0]
    robots = len(model.robots)
    anyone = below(control, robots)
    nearby = _robot_nearby(model, state, j)
    has_row = control.touched < BACKUP_ROWS
    if robots > 1 and has_row and model.able[j, anyone] and uniform(control) < ASTRAY:
        return anyone if cheapest_insertion(model, state, j, anyone, limit) < math.inf else signed(NONE)
    others = robots if robots <= SMALL_FLEET else 2
    winner = signed(NONE)
    candidates = control.touched + others if has_row else control.touched
    for k in range(candidates):
        if k < control.touched:
            robot = state.routes[robots + k].robot
        else:
            robot = _other_robot(robots, k - control.touched, nearby, anyone)
            if robot == NONE or is_touched(model, state, robot):
                continue
        if model.able[j, robot]:
            cost = cheapest_insertion(model, state, j, robot, limit)
            if cost < math.inf:
                limit = cost
                winner = robot
    return winner


@inlined
def _robot_nearby(model: Model, state: State, j: int) -> int:
    """The robot of a stop near a random step of the job; NONE if that step is a process."""
    control = state.control[0]
    job = model.jobs[j]
    step = model.steps[job.first + below(control, signed(job.count))]
    if step.resource != BASE:
        return signed(NONE)
    return signed(state.visits[model.near[step.place, rank(control, model.near.shape[1])]].robot)


@inlined
def _other_robot(robots: int, number: int, nearby: int, anyone: int) -> int:
    if robots <= SMALL_FLEET:
        return number
    return nearby if number == 0 else anyone
