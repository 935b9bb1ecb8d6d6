"""Between temporal plans and the kernels' routes."""

import operator

import numpy as np

from mws_core import Action, InputError, Plan
from mws_planner.search.encoding import Encoding
from mws_planner.search.model import BASE, NONE, Table
from mws_planner.search.state import State


def routes_of(encoding: Encoding, plan: Plan | None) -> list[list[int]]:
    """The steps of each robot in `plan`, less every job that it no longer plans whole and by the rules."""
    routes: dict[str, list[int]] = {robot.name: [] for robot in encoding.problem.robots}
    if plan is None:
        return list(routes.values())
    numbers = {key: s for s, key in enumerate(encoding.keys)}
    for action in plan.actions:
        if action.type != "move" and action.robot in routes:
            s = numbers.pop((action.job, (action.type, action.index)), None)
            if s is not None:
                routes[action.robot].append(s)
    model = encoding.model
    steps = model.steps[: len(encoding.keys)]
    robots, positions = np.full(len(steps), NONE), np.zeros(len(steps), int)
    for r, route in enumerate(routes.values()):
        robots[route], positions[route] = r, range(len(route))
    jobs = steps["job"]
    wrong = (robots == NONE) | (robots != robots[model.jobs["first"][jobs]]) | ~model.able[jobs, robots]
    needers = np.repeat(np.arange(len(steps)), steps["needs_to"] - steps["needs_from"])
    wrong[needers[positions[needers] < positions[model.needs]]] = True
    dropped, job_of = set(jobs[wrong].tolist()), jobs.tolist()
    kept = [[s for s in route if job_of[s] not in dropped] for route in routes.values()]
    return [_feasible_part(encoding, r, route, job_of) for r, route in enumerate(kept)]


def _feasible_part(encoding: Encoding, r: int, route: list[int], job_of: list[int]) -> list[int]:
    """Drop each job that boards a full robot, and each with a stop that no way leads to."""
    model, capacity = encoding.model, encoding.problem.robots[r].capacity
    if capacity is not None:
        left = {j: int(model.jobs["count"][j]) for j in {job_of[s] for s in route}}
        aboard = {j for j in left if model.jobs["holder"][j] != NONE}
        for s in route:
            j = job_of[s]
            if j not in aboard and model.jobs["bulky"][j] and (len(aboard) >= capacity or left[j] < 0):
                left[j] = -1
                continue
            aboard.add(j)
            left[j] -= 1
            if not left[j]:
                aboard.remove(j)
        route = [s for s in route if not left[job_of[s]]]
    while encoding.has_dead_ends and (stranded := stranded_stop(encoding, r, route)) is not None:
        route = [s for s in route if job_of[s] != job_of[stranded[0]]]
    return route


def stranded_stop(encoding: Encoding, r: int, route: list[int]) -> tuple[int, str] | None:
    """The first stop that no way leads to from the one before it, and the place of that one."""
    model = encoding.model
    stops = [s for s, resource in zip(route, model.steps["resource"][route].tolist(), strict=True) if resource == BASE]
    places = np.append(model.robots["place"][r], model.steps["place"][stops])
    blocked = np.flatnonzero(model.travel[places[:-1], places[1:]] >= model.no_way)
    return (stops[blocked[0]], encoding.places[places[blocked[0]]]) if len(blocked) else None


def pack(encoding: Encoding, routes: list[list[int]]) -> Table:
    """Lay routes out like `State.best`."""
    return np.array([s for r, route in enumerate(routes) for s in (*route, len(encoding.keys) + r)], np.uint32)


def unpack(encoding: Encoding, state: State) -> list[list[int]]:
    """The current routes."""
    return [state.order[r, : state.routes["length"][r]].tolist() for r in range(len(encoding.states))]


def actions_of(encoding: Encoding, state: State) -> tuple[Action, ...]:
    """The current solution's actions, robot by robot. A robot leaves as soon as it can, and waits where it arrives."""
    model, names = encoding.model, encoding.places
    durations, resources, places = (model.steps[field].tolist() for field in ("duration", "resource", "place"))
    starts = state.visits["start"].tolist()
    legs = model.travel[state.visits["origin"], state.visits["target"]].tolist()
    actions: list[Action] = []
    for r, route in enumerate(unpack(encoding, state)):
        if state.routes["travel"][r] >= model.no_way:
            _refuse(encoding, r, route)
        robot, here, left = encoding.problem.robots[r], encoding.states[r].location, float(model.free[r, BASE])
        own = []
        for s in route:
            job, (kind, index) = encoding.keys[s]
            if resources[s] != BASE:
                machine = encoding.machines[resources[s]]
                own.append(Action(robot.name, kind, starts[s], durations[s], job, index, "", machine))
                continue
            if names[places[s]] != here:
                here = names[places[s]]
                own.append(Action(robot.name, "move", left, legs[s], "", 0, here))
            own.append(Action(robot.name, kind, starts[s], durations[s], job, index, here))
            left = starts[s] + durations[s]
        if robot.end is not None and robot.end != here:
            own.append(Action(robot.name, "move", left, legs[len(encoding.keys) + r], "", 0, robot.end))
        actions += sorted(own, key=operator.attrgetter("start"))
    return tuple(actions)


def _refuse(encoding: Encoding, r: int, route: list[int]) -> None:
    stranded = stranded_stop(encoding, r, route)
    assert stranded is not None, "a robot can reach its end from every place of a job that it is able to do"
    s, origin = stranded
    place = encoding.places[encoding.model.steps["place"][s]]
    raise InputError(
        f"found no order of the jobs that the lanes allow: {encoding.problem.robots[r].name} would have to reach "
        f'"{place}" for job {encoding.keys[s][0]} after "{origin}", and no way leads from there'
    )
