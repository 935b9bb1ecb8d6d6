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
            change_vacancies(model, state, signed(model.steps[s].job), signed(-1))


@inlined
def change_vacancies(model: Model, state: State, j: int, sign: int) -> None:
    """Take the places of job `j` with a `sign` of -1, or give them back with 1."""
    for c in range(len(state.compartments)):
        if model.spaces[j, c]:  # only for speed: `benchmarks/plan_rules.py steps` measures it
            state.compartments[c].vacant += sign * model.spaces[j, c]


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
        change_vacancies(model, state, leaver, signed(-1))
        leave(model, state, leaver, model.leaving[i].compartments)


@inlined
def board(model: Model, state: State, j: int, mask: int) -> bool:
    """Find job `j` its places in the compartments of `mask`, and note when it has them all. False if any lacks."""
    control = state.control[0]
    tally = state.tallies[j]
    tally.successions_from = control.successions
    fits = True
    for c in range(len(state.compartments)):
        compartment = state.compartments[c]
        if _has_bit(mask, c):
            needed = model.spaces[j, c]
            # A basket, or an overfull robot, needs more than one place to be left.
            while compartment.vacant < needed and compartment.head < compartment.tail:
                leaver = state.vacated[c, compartment.head]
                compartment.head += 1
                compartment.vacant += 1
                state.successions[control.successions] = leaver
                control.successions += 1
                tally.boarded = max(tally.boarded, state.tallies[leaver].done)
            fits = fits and compartment.vacant >= needed
            compartment.vacant -= needed
    tally.successions_to = control.successions
    return fits


@inlined
def leave(model: Model, state: State, j: int, mask: int) -> None:
    """Let job `j` give up its places in `mask`, for later jobs to take from the time at which it is done."""
    done = state.tallies[j].done
    for c in range(len(state.compartments)):
        compartment = state.compartments[c]
        for _ in range(model.spaces[j, c] if _has_bit(mask, c) else 0):
            at = compartment.tail
            while at > compartment.head and state.tallies[state.vacated[c, at - 1]].done > done:
                state.vacated[c, at] = state.vacated[c, at - 1]
                at -= 1
            state.vacated[c, at] = j
            compartment.tail += 1


@inlined
def mark_full(model: Model, state: State, robot: int, j: int) -> None:
    """Note at each visit of a route which compartments lack the places for job `j`, or with NONE lack even one."""
    count_vacancies(model, state, robot)
    full = full_compartments(model, state, j)
    length = state.routes[robot].length
    for position in range(length + 1):
        s = state.order[robot, position]
        state.visits[s].full = full
        state.visits[s].fills = 0
        if position == length:
            break
        other = signed(model.steps[s].job)
        job = model.jobs[other]
        tally = state.tallies[other]
        if tally.seen == 0 and job.holder == NONE:
            change_vacancies(model, state, other, signed(-1))
            full = full_compartments(model, state, j)
            state.visits[s].fills = full & job.compartments
        tally.seen += 1
        if tally.seen == job.count:
            tally.seen = 0
            change_vacancies(model, state, other, signed(1))
            full = full_compartments(model, state, j)


@inlined
def full_compartments(model: Model, state: State, j: int) -> int:
    """The mask of the compartments that lack the places for job `j`, or with NONE lack even one."""
    mask = 0
    for c in range(len(state.compartments)):
        needed = 1 if j == NONE else model.spaces[j, c]
        mask |= int(state.compartments[c].vacant < needed) << c
    return mask
