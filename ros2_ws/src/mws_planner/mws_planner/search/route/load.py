"""The rule of `mws_core.rules.load` along a route: capacity and slots.

A job that finds a compartment full waits for the place of the job that left it first: that is a **succession**. If no
job has left by that position of the route, the route is **overloaded**, and no wait can help. A `mask` has one bit for
each compartment.
"""

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.tables.model import NONE, Model, signed
from mws_planner.search.tables.state import State


@inlined
def _has_bit(mask: int, bit: int) -> bool:
    return bool(mask >> bit & 1)


@inlined
def count_vacancies(model: Model, state: State, row: int) -> None:
    """Set each compartment's vacant places as at time 0. Jobs whose steps have all started are not counted."""
    route = state.routes[row]
    for c in range(len(state.compartments)):
        state.compartments[c].vacant = model.limits[route.robot, c]
    if not route.aboard:
        return
    for position in range(route.length):
        s = state.order[row, position]
        job = model.jobs[model.steps[s].job]
        if s == job.first and job.holder != NONE:
            change_vacancies(state, job.compartments, signed(-1))


@inlined
def change_vacancies(state: State, mask: int, change: int) -> None:
    """Add `change` to the vacant places of each compartment in `mask`."""
    for c in range(len(state.compartments)):
        if _has_bit(mask, c):
            state.compartments[c].vacant += change


@inlined
def begin_loading(model: Model, state: State, row: int) -> None:
    """Start a pass in which `board` and `leave` are called in the order of the route."""
    robot = model.robots[state.routes[row].robot]
    count_vacancies(model, state, row)
    state.control[0].successions = 0
    for c in range(len(state.compartments)):
        state.compartments[c].head = state.compartments[c].tail = 0
    for i in range(robot.leaving_from, robot.leaving_to):
        leaver = len(model.jobs) + signed(i)
        state.tallies[leaver].done = model.leaving[i].end
        change_vacancies(state, model.leaving[i].compartments, signed(-1))
        leave(state, leaver, model.leaving[i].compartments)


@inlined
def board(state: State, j: int, mask: int) -> bool:
    """Find job `j` a place in each compartment of `mask`, and note when it has them all. False if there is none."""
    control = state.control[0]
    tally = state.tallies[j]
    tally.successions_from = control.successions
    fits = True
    for c in range(len(state.compartments)):
        compartment = state.compartments[c]
        if _has_bit(mask, c):
            # An overfull robot needs more than one job to leave.
            while compartment.vacant <= 0 and compartment.head < compartment.tail:
                leaver = state.vacated[c, compartment.head]
                compartment.head += 1
                compartment.vacant += 1
                state.successions[control.successions] = leaver
                control.successions += 1
                tally.boarded = max(tally.boarded, state.tallies[leaver].done)
            fits = fits and compartment.vacant > 0
            compartment.vacant -= 1
    tally.successions_to = control.successions
    return fits


@inlined
def leave(state: State, j: int, mask: int) -> None:
    """Let job `j` give up its places in `mask`, for later jobs to take from the time at which it is done."""
    for c in range(len(state.compartments)):
        compartment = state.compartments[c]
        if _has_bit(mask, c):
            at = compartment.tail
            while at > compartment.head and state.tallies[state.vacated[c, at - 1]].done > state.tallies[j].done:
                state.vacated[c, at] = state.vacated[c, at - 1]
                at -= 1
            state.vacated[c, at] = j
            compartment.tail += 1


@inlined
def full_compartments(state: State) -> int:
    """The mask of the compartments that have no vacant place."""
    mask = 0
    for c in range(len(state.compartments)):
        mask |= int(state.compartments[c].vacant <= 0) << c
    return mask
