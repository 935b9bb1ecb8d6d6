"""Which jobs are taken out of the list, to be put back elsewhere.

Most often they are strings of consecutive stops on robots that come near one place, as in Christiaens and Vanden
Berghe's "Slack induction by string removals" (2020). Else they are neighbours in time, or any. A basket goes whole.
Most jobs go back to where they were, so the choice leans to stops that waste time, and to jobs that could swap places.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, rank, uniform
from mws_planner.stations.kernels.operations import sweep_out
from mws_planner.stations.kernels.state import SERVICE, WORKING, State
from mws_planner.stations.kernels.tables import NONE, Model, plain

_STRINGS_SHARE = 0.75
_TIME_SHARE = 0.15
_LAST_SHARE = 0.2
"""How often the first string lies on the workstation that ends last."""
_CULPRIT_SHARE = 0.5
"""How often it lies at a job that breaks a rule, if any does."""
_SERVICE_SHARE = 0.5
"""How often a charge or a refill beside a removed operation goes too."""
_SAMPLE = 30
"""A neighbour is the nearest of so many random operations."""
_TIME_WEIGHT = 0.2
_WASTE_WEIGHT = 0.5
"""Beside a second of driving: the most that a second between two starts adds to a distance, and what one of waste
takes off."""
_UNLIKE = 2.0
"""A job that begins on another kind of machine is further off, by the driving of so many operations."""


@kernel
def ruin(model: Model, state: State) -> int:
    """Take some jobs out of the sorted list, put them in `removed`, and return how many there are."""
    control = state.controls[0]
    size = state.totals[WORKING].size
    wanted = 1 + below(control, control.most_removed)
    seed = _wasteful(state)
    if uniform(control) < _LAST_SHARE:
        seed = _on_last_workstation(state)
    if state.totals[WORKING].culprit != NONE and uniform(control) < _CULPRIT_SHARE:
        seed = _of_culprit(state)
    count = plain(0)
    choice = uniform(control)
    for _ in range(2 * wanted):
        if count >= wanted:
            break
        if choice < _STRINGS_SHARE:
            start = seed if count == 0 else _neighbour(model, state, seed)
            count = _remove_string(model, state, start, count, count + 1 + rank(control, wanted - count))
        elif choice < _STRINGS_SHARE + _TIME_SHARE:
            reach = 2 * len(model.workstations)
            count = _remove_at(model, state, min(size - 1, max(0, seed - reach + below(control, 2 * reach))), count)
        else:
            count = _remove_at(model, state, seed if count == 0 else below(control, size), count)
    if model.supplied:
        _remove_services(model, state)
    sweep_out(state)
    return count


@kernel
def note_waste(model: Model, state: State) -> None:
    """Set the `waste` of each operation of an evaluated list."""
    for position in range(state.totals[WORKING].size):
        operation = state.operations[position]
        operation.waste = 0.0
        if operation.place == NONE:
            continue
        node = state.nodes[position]
        robot = model.workstations[operation.holder]
        origin = robot.place if node.base_previous == NONE else state.nodes[node.base_previous].place
        free = robot.free if node.base_previous == NONE else state.nodes[node.base_previous].end
        following = state.nodes[node.base_next]
        operation.waste = node.start - free + following.drive - model.travel[robot.site, origin, following.place]


@kernel
def remove_job(model: Model, state: State, number: int, count: int) -> int:
    """Mark a job and the rest of its basket, add them to the `count` in `removed`, and return the new count."""
    job = model.jobs[number]
    first = number if job.basket == NONE else job.basket
    for item in range(first, first + max(1, job.basket_size)):
        if not state.tracks[item].is_removed:
            state.tracks[item].is_removed = True
            state.removed[count] = item
            count += 1
    return count


@inlined
def _remove_at(model: Model, state: State, position: int, count: int) -> int:
    operation = state.operations[position]
    if operation.kind == SERVICE:
        operation.holder = NONE
        return count
    return remove_job(model, state, int(operation.job), count)


@kernel
def _remove_string(model: Model, state: State, start: int, count: int, wanted: int) -> int:
    """Remove the jobs of one workstation's operations from `start` on, forward or backward, until `wanted` are out."""
    holder = state.operations[start].holder
    direction = 1 if uniform(state.controls[0]) < 0.5 else -1
    position = start
    while 0 <= position < state.totals[WORKING].size and count < wanted:
        if state.operations[position].holder == holder:
            count = _remove_at(model, state, position, count)
        position += direction
    return count


@inlined
def _wasteful(state: State) -> int:
    """The position of the most wasteful of a few random operations."""
    control = state.controls[0]
    size = state.totals[WORKING].size
    worst = below(control, size)
    for _ in range(below(control, control.rivals)):
        position = below(control, size)
        if state.operations[position].waste > state.operations[worst].waste:
            worst = position
    return worst


@inlined
def _on_last_workstation(state: State) -> int:
    """A random operation of the workstation that does the last one."""
    size = state.totals[WORKING].size
    holder = state.operations[size - 1].holder
    position = below(state.controls[0], size)
    while state.operations[position].holder != holder:
        position += 1
    return position


@inlined
def _of_culprit(state: State) -> int:
    position = state.totals[WORKING].size - 1
    while state.operations[position].job != state.totals[WORKING].culprit:
        position -= 1
    return int(position)


@kernel
def _neighbour(model: Model, state: State, seed: int) -> int:
    """An operation of a job that is still in the list, near that at `seed`: in place, and perhaps in time."""
    control = state.controls[0]
    origin = state.operations[seed]
    totals = state.totals[WORKING]
    time_weight = _TIME_WEIGHT * uniform(control) ** 3 if origin.place != NONE else 1.0
    best = seed
    least = math.inf
    for _ in range(_SAMPLE):
        position = below(control, totals.size)
        operation = state.operations[position]
        if operation.job == NONE or state.tracks[operation.job].is_removed:
            continue
        if (operation.place == NONE) != (origin.place == NONE):
            continue
        distance = time_weight * abs(operation.start - origin.start) - control.leaning * _WASTE_WEIGHT * operation.waste
        if origin.job != NONE and model.jobs[origin.job].first_machine != model.jobs[operation.job].first_machine:
            distance += control.leaning * _UNLIKE * totals.driving / totals.size
        if origin.place != NONE:
            distance += model.travel[0, origin.place, operation.place]
        if distance < least:
            best = position
            least = distance
    return best


@kernel
def _remove_services(model: Model, state: State) -> None:
    for robot in range(model.robots):
        state.cursors[robot].last = NONE
    for position in range(state.totals[WORKING].size):
        operation = state.operations[position]
        if not NONE < operation.holder < model.robots:
            continue
        previous = state.cursors[operation.holder].last
        state.cursors[operation.holder].last = position
        if previous != NONE:
            _remove_if_beside(state, previous, position)
            _remove_if_beside(state, position, previous)


@inlined
def _remove_if_beside(state: State, service: int, neighbour: int) -> None:
    job = state.operations[neighbour].job
    is_beside = state.operations[service].kind == SERVICE and job != NONE and state.tracks[job].is_removed
    if is_beside and uniform(state.controls[0]) < _SERVICE_SHARE:
        state.operations[service].holder = NONE
