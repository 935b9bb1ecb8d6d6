"""Where a robot charges and refills: the cheapest service that shortens the first stretch that it cannot last."""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.stations.kernels.operations import describe, merge_draft
from mws_planner.stations.kernels.state import SERVICE, WORKING, State
from mws_planner.stations.kernels.supplies import TOLERANCE, as_violation, level_after, work_of
from mws_planner.stations.kernels.tables import BATTERY, NONE, Model, plain

_LEAST_GAIN = 0.01
"""As a violation. A service that mends less is not worth adding, unless it mends all."""


@kernel
def add_service(model: Model, state: State) -> bool:
    """Add one service to a surveyed list, and return whether any would help."""
    if state.totals[WORKING].size >= len(state.operations) - len(state.draft):
        return False
    for robot in range(model.robots):
        if state.cursors[robot].shortage > 0:
            for supply in range(model.full.shape[1]):
                if _mend_supply(model, state, robot, supply):
                    return True
    return False


@kernel
def _mend_supply(model: Model, state: State, robot: int, supply: int) -> bool:
    size = state.totals[WORKING].size
    level = model.present[robot, supply]
    used = state.supplies[robot, supply].first_used
    opening = plain(NONE)
    position = state.cursors[robot].first
    while True:
        if used - level > TOLERANCE and _mend_stretch(model, state, robot, supply, opening, level, used):
            return True
        while position < size and not _fills(model, state, position, supply):
            position = state.nodes[position].robot_next
        if position >= size:
            return False
        opening = position
        level = level_after(model, state.operations[position], level - used)
        used = state.nodes[position].used
        position = state.nodes[position].robot_next


@inlined
def _fills(model: Model, state: State, position: int, supply: int) -> bool:
    operation = state.operations[position]
    return bool(operation.kind == SERVICE) and bool(model.sources[operation.subject].supply == supply)


@kernel
def _mend_stretch(model: Model, state: State, robot: int, supply: int, opening: int, level: float, used: float) -> bool:
    """Try every source in every gap of the stretch after the service at `opening`, which begins with `level`."""
    size = state.totals[WORKING].size
    workstation = model.workstations[robot]
    gap = state.gaps[0]
    gap.robot = robot
    gap.site = workstation.site
    gap.first = opening + 1
    gap.place = workstation.place if opening == NONE else state.nodes[opening].place
    gap.free = workstation.free if opening == NONE else state.nodes[opening].end
    gap.following = state.cursors[robot].first_stop if opening == NONE else state.nodes[opening].base_next
    gap.closing = state.cursors[robot].first if opening == NONE else state.nodes[opening].robot_next
    gap.opened = 0.0  # here: when the processes so far have ended
    began = 0.0 if opening == NONE else gap.free
    lacking = as_violation(supply, used - level)
    if supply == BATTERY and opening != NONE:
        level = model.full[robot, supply]  # the charge before can be made longer
    state.quests[0].bound = math.inf
    work = 0.0
    while True:
        gap.last = min(gap.closing, size)
        for source in range(len(model.sources)):
            if model.sources[source].supply == supply and model.source_free[robot, source] < math.inf:
                _try_source(model, state, source, level - work, used - work, began, lacking)
        if gap.closing >= size or _fills(model, state, gap.closing, supply):
            break
        node = state.nodes[gap.closing]
        work += work_of(model, state, gap.closing, supply)
        if node.place == NONE:
            gap.opened = max(gap.opened, node.end)
        else:
            gap.place = node.place
            gap.free = node.end
            gap.following = node.base_next
        gap.first = gap.closing + 1
        gap.closing = node.robot_next
    if state.quests[0].bound == math.inf:
        return False
    describe(model, state, state.draft, plain(1))
    merge_draft(state, plain(1))
    return True


@kernel
def _try_source(
    model: Model, state: State, number: int, level: float, rest: float, began: float, lacking: float
) -> None:
    """Put a service in the present gap into the draft, if it is the cheapest so far.

    Args:
        model: The problem.
        state: Holds the gap.
        number: That of the source.
        level: What is left at the gap, and
        rest: what the stretch uses from there on. Both leave out the idle draw up to the gap.
        began: When the stretch began.
        lacking: The stretch's shortage, as a violation.
    """
    control = state.controls[0]
    gap = state.gaps[0]
    source = model.sources[number]
    robot = model.workstations[gap.robot]
    following = state.nodes[gap.following]
    full = model.full[gap.robot, source.supply]
    drive = model.travel[gap.site, gap.place, source.place]
    onward = model.travel[gap.site, source.place, following.place]
    start = max(gap.free + drive, model.source_free[gap.robot, number])
    position = gap.first
    while position < gap.last and state.nodes[position].start <= start:
        position += 1
    duration = source.seconds
    cost = 0.0
    if source.supply == BATTERY:
        start = max(start, gap.opened)
        later = state.first_on[source.machine]
        while later != NONE and later < position:
            start = max(start, state.nodes[later].end)
            later = state.nodes[later].machine_next
        level -= robot.driving * drive + robot.idle * (start - began)
        rest += (robot.driving + robot.idle) * (onward - following.drive) - robot.idle * (gap.free - began)
        wait = max(0.0, following.start - following.drive - gap.free)
        duration = max(0.0, min(full, rest) - level) / (source.watts - robot.idle)
        rest -= robot.idle * wait  # which it can spend on the charger
        if later != NONE:
            cost += max(state.nodes[later].flow, control.finish_price) * max(
                0.0, start + duration - state.nodes[later].start
            )
    left = as_violation(source.supply, max(0.0, -level) + max(0.0, rest - full))
    if left > TOLERANCE and left > lacking - _LEAST_GAIN:
        return
    delay = max(0.0, start + duration + onward - following.start)
    excess = max(0.0, following.start + delay + following.tail - state.totals[WORKING].makespan)
    cost += (
        following.flow * delay
        + control.makespan_price * excess
        + control.driving_price * (drive + onward - following.drive)
    )
    # What is lacking before the service cannot be mended by a later one, so it weighs more.
    left += as_violation(source.supply, max(0.0, -level))
    cost += control.penalty * (left + max(0.0, delay - following.give))
    if source.supply != BATTERY:
        cost += control.finish_price * duration * level / full  # a refill that comes early makes the next one earlier
    if cost < state.quests[0].bound:
        state.quests[0].bound = cost
        state.draft_positions[0] = position
        service = state.draft[0]
        service.kind = SERVICE
        service.job = NONE
        service.subject = number
        service.holder = gap.robot
        service.duration = duration
        service.is_last = False
