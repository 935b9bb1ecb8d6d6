"""The first solution: given routes, and the jobs that they lack."""

import math

from mws_planner.search.compiling import entry, inlined
from mws_planner.search.insertion import cheapest_insertion, insert_chosen
from mws_planner.search.model import NONE, Model, Table, signed
from mws_planner.search.pricing import keep_if_best, makespan
from mws_planner.search.state import State
from mws_planner.search.timing import refresh


@entry
def load(model: Model, state: State, routes: Table) -> None:
    """Make `routes`, which are laid out like `State.best` and hold only whole jobs, the current solution."""
    first_finish, at = len(model.steps) - len(model.robots), 0
    for robot in range(len(model.robots)):
        route = state.routes[robot]
        route.robot, route.length, route.aboard = robot, 0, 0
        while routes[at] < first_finish:
            job = model.jobs[model.steps[routes[at]].job]
            route.aboard += job.holder != NONE and routes[at] == job.first
            state.order[robot, route.length] = routes[at]
            route.length += 1
            at += 1
        state.order[robot, route.length] = routes[at]
        at += 1
        refresh(model, state, robot)
    state.control[0].best_lateness = math.inf
    keep_if_best(model, state)


@entry
def add_jobs(model: Model, state: State, jobs: Table, breadth: int) -> None:
    """Insert each job where it costs least among the `breadth` shortest routes that can take it."""
    for number in jobs:
        j = signed(number)
        state.control[0].level = makespan(model, state)
        cheapest, winner, robot = math.inf, signed(NONE), signed(NONE)
        for _ in range(breadth):
            robot = _next_shortest(model, state, j, robot)
            if robot == NONE:
                break
            cost = cheapest_insertion(model, state, j, robot, cheapest)
            if cost < math.inf:
                cheapest, winner = cost, robot
        if winner == NONE:
            raise RuntimeError("a job that some robot is able to do fits into no route")
        insert_chosen(model, state, j, winner)
    state.control[0].best_lateness = math.inf
    keep_if_best(model, state)


@inlined
def _next_shortest(model: Model, state: State, j: int, last: int) -> int:
    """The able robot that comes after `last` in the order of span, then number."""
    after = state.routes[last].span if last != NONE else -math.inf
    found, shortest = NONE, math.inf
    for robot in range(len(model.robots)):
        span = state.routes[robot].span
        if model.able[j, robot] and span < shortest and (span > after or (span == after and robot > last)):
            found, shortest = robot, span
    return found
