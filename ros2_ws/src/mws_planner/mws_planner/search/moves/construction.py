"""The first solution: given routes, and the jobs that they lack, added greedily by cheapest insertion."""

import math

from mws_planner.search.charging.planning import plan_charges, resume_charges
from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.moves.insertion import cheapest_insertion, insert_chosen
from mws_planner.search.moves.undo import back_up, price_change, undo
from mws_planner.search.route.caches import refresh, update_caches
from mws_planner.search.route.pricing import keep_if_best, makespan
from mws_planner.search.tables.model import EPSILON, NONE, Model, Table, signed
from mws_planner.search.tables.state import State


@kernel
def set_routes(model: Model, state: State, routes: Table, starts: Table, charges: Table) -> None:
    """Make `routes`, which are laid out like `State.best` and hold only whole jobs, the current solution.

    Their charges are resumed from `starts` and `charges`, route by route in the order that they are listed in.
    """
    at = signed(0)
    for _ in range(len(model.robots)):
        at = _set_route(model, state, routes, at)
    if not model.replenished:
        return
    first_finish = len(model.steps) - len(model.robots)
    for at in range(len(routes)):
        robot = signed(routes[at]) - first_finish
        if robot >= 0:
            resume_charges(model, state, robot, starts, charges)


@inlined
def _set_route(model: Model, state: State, routes: Table, begin: int) -> int:
    """Take over the route that begins at the index `begin` of `routes`, and return where the next one does."""
    first_finish = len(model.steps) - len(model.robots)
    end = begin
    while routes[end] < first_finish:
        end += 1
    robot = signed(routes[end]) - first_finish
    route = state.routes[robot]
    route.robot = robot
    route.length = end - begin
    route.aboard = 0
    for position in range(route.length):
        s = routes[begin + position]
        job = model.jobs[model.steps[s].job]
        route.aboard += job.holder != NONE and s == job.first
        state.order[robot, position] = s
    state.order[robot, route.length] = routes[end]
    refresh(model, state, robot)
    return end + 1


@kernel
def add_job(model: Model, state: State, j: int, breadth: int) -> None:
    """Insert job `j` where it costs least among the `breadth` shortest routes that can take it.

    With freshness, batteries or stock, each route is tried in full. If the cheapest insertion adds a violation
    there, the job is also tried apart from the route's other jobs.
    """
    state.control[0].level = makespan(state.routes, len(model.robots))
    estimates_suffice = not (model.perishable or model.replenished)
    cheapest = math.inf
    winner = robot = signed(NONE)
    apart = False
    for _ in range(breadth):
        robot = _next_shortest(model, state, j, robot)
        if robot == NONE:
            break
        if estimates_suffice:
            cost = cheapest_insertion(model, state, j, robot, cheapest)
            if cost < math.inf:
                cheapest = cost
                winner = robot
            continue
        for attempt in range(2):
            violation = state.routes[robot].violation
            cost = _try(model, state, j, robot, attempt == 1)
            sound = cost < math.inf and state.routes[robot].violation <= violation + EPSILON
            undo(model, state)
            if cost < cheapest:
                cheapest = cost
                winner = robot
                apart = attempt == 1
            if sound:
                break
    if winner == NONE:
        raise RuntimeError("a job that some robot is able to do fits into no route")
    if estimates_suffice:
        insert_chosen(model, state, j, winner)
        update_caches(model, state, winner)
    else:
        _try(model, state, j, winner, bool(apart))


@kernel
def _try(model: Model, state: State, j: int, robot: int, apart: bool) -> float:
    """Insert a job, and return the true price of that. The caller may `undo` it.

    `apart` keeps it as fresh as it would be alone: its steps all go last, or first if the job is on board.
    """
    state.control[0].touched = 0
    back_up(model, state, robot)
    job = model.jobs[j]
    if apart:
        for k in range(job.count):
            state.chosen[k, 0] = job.first + k
            state.chosen[k, 1] = state.routes[robot].length if job.holder == NONE else 0
    elif cheapest_insertion(model, state, j, robot, math.inf) == math.inf:
        return math.inf
    insert_chosen(model, state, j, robot)
    update_caches(model, state, robot)
    if model.replenished:
        plan_charges(model, state, robot)
    return price_change(model, state)


@inlined
def _next_shortest(model: Model, state: State, j: int, last: int) -> int:
    """The able robot that comes after `last` in the order of span, then number."""
    after = state.routes[last].span if last != NONE else -math.inf
    found = signed(NONE)
    shortest = math.inf
    for robot in range(len(model.robots)):
        span = state.routes[robot].span
        if model.able[j, robot] and span < shortest and (span > after or (span == after and robot > last)):
            found = robot
            shortest = span
    return found


@entry
def construct(model: Model, state: State, given: tuple[Table, Table, Table], jobs: Table, breadth: int) -> None:
    """Set up a solution, and make it the best so far whatever it costs.

    Its two tasks share one entry, as each entry is compiled with all that it calls.

    Args:
        given: The routes, starts and charges for `set_routes`. With no routes, the current solution stays.
        jobs: The numbers of the jobs to add, in this order.
        breadth: How many routes each job is offered to.
    """
    _construct(by_reference(model), by_reference(state), given, jobs, breadth)


@inlined
def _construct(model: Model, state: State, given: tuple[Table, Table, Table], jobs: Table, breadth: int) -> None:
    routes, starts, charges = given
    if len(routes):
        set_routes(model, state, routes, starts, charges)
    for k in range(len(jobs)):
        add_job(model, state, signed(jobs[k]), breadth)
    state.control[0].best_violation = math.inf
    keep_if_best(model, state)
