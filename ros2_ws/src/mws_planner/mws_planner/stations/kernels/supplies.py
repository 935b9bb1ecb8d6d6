"""Batteries and stocks, which are one thing here: a supply that work uses up and a service fills.

A robot's services of one supply cut its operations into **stretches**. Within a stretch the level only falls, so it is
lowest at the end. `timing` keeps each process on its side of a service, which makes the order of the list enough to
tell what each stretch uses.
"""

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import Record
from mws_planner.stations.kernels.state import PROCESS, SERVICE, WORKING, State
from mws_planner.stations.kernels.tables import BATTERY, NONE, Model

TOLERANCE = 1e-6
_JOULES_PER_VIOLATION = 100.0
_VIOLATION_PER_UNIT = 100.0
"""A shortage of 100 J weighs as much as a second of staleness, and one cup as much as 100 such seconds."""
_MARGIN = 1.002
"""A charge takes a little more than is needed, as waits, and so the idle draw, change with its duration."""
_SLACK_SECONDS = 0.5
"""A charge that is too long by less than this is left as it is."""


@inlined
def as_violation(supply: int, amount: float) -> float:
    """A shortage of this `amount` of a `supply`, in the measure of violations."""
    return amount / _JOULES_PER_VIOLATION if supply == BATTERY else amount * _VIOLATION_PER_UNIT


@inlined
def work_of(model: Model, state: State, position: int, supply: int) -> float:
    """What the operation at `position` and the drive to it take of a `supply`, apart from the idle draw."""
    operation = state.operations[position]
    if supply != BATTERY:
        return float(model.uses[operation.subject, supply]) if operation.kind <= PROCESS else 0.0
    if operation.kind == PROCESS:
        return float(model.machines[operation.machine].watts * operation.duration)
    return float(model.workstations[operation.holder].driving * state.nodes[position].drive)


@inlined
def level_after(model: Model, service: Record, level: float) -> float:
    """The level at the end of a `service`, which began at `level`."""
    source = model.sources[service.subject]
    full = float(model.full[service.holder, source.supply])
    if source.supply != BATTERY:
        return full
    return min(full, level + float(source.watts - model.workstations[service.holder].idle) * float(service.duration))


@kernel
def shortage(model: Model, state: State) -> float:
    """Measure what each stretch of a timed list uses, and return all that is lacking, as a violation."""
    _measure(model, state)
    for robot in range(model.robots):
        state.cursors[robot].shortage = 0.0
        for number in range(model.full.shape[1]):
            supply = state.supplies[robot, number]
            supply.level = model.present[robot, number] - supply.first_used
            _note(model, state, robot, number)
    for position in range(state.totals[WORKING].size):
        service = state.operations[position]
        if service.kind == SERVICE:
            number = model.sources[service.subject].supply
            supply = state.supplies[service.holder, number]
            supply.level = level_after(model, service, supply.level) - state.nodes[position].used
            _note(model, state, service.holder, number)
    total = 0.0
    for robot in range(model.robots):
        total += state.cursors[robot].shortage
    if total > 0:
        _name_culprit(model, state)
    return total


@kernel
def _name_culprit(model: Model, state: State) -> None:
    for position in range(state.totals[WORKING].size):
        operation = state.operations[position]
        if operation.job != NONE and operation.holder < model.robots and state.cursors[operation.holder].shortage > 0:
            state.totals[WORKING].culprit = operation.job


@inlined
def _note(model: Model, state: State, robot: int, supply: int) -> None:
    level = state.supplies[robot, supply].level
    is_idle = state.cursors[robot].end < 0 and not model.workstations[robot].is_measured
    if level < -TOLERANCE and not is_idle:
        state.cursors[robot].shortage += as_violation(supply, -level)


@kernel
def _measure(model: Model, state: State) -> None:
    size = state.totals[WORKING].size
    for robot in range(model.robots):
        state.cursors[robot].end = -1.0
        state.cursors[robot].unplugged = 0.0
        for number in range(model.full.shape[1]):
            state.supplies[robot, number].used = 0.0
            state.supplies[robot, number].service = NONE
    for position in range(size):
        operation = state.operations[position]
        robot = operation.holder
        if robot >= model.robots:
            continue
        cursor = state.cursors[robot]
        cursor.end = max(cursor.end, state.nodes[position].end)
        state.supplies[robot, BATTERY].used += work_of(model, state, position, BATTERY)
        if operation.kind == SERVICE:
            number = model.sources[operation.subject].supply
            if number == BATTERY:
                _stand(model, state, robot, state.nodes[position].start)
                cursor.unplugged = state.nodes[position].end
            _end_stretch(state, robot, number, position)
        elif operation.kind <= PROCESS and model.steps[operation.subject].uses_stock:
            for number in range(1, model.full.shape[1]):
                state.supplies[robot, number].used += model.uses[operation.subject, number]
    for robot in range(model.robots):
        _finish(model, state, robot)
        for number in range(model.full.shape[1]):
            _end_stretch(state, robot, number, NONE)


@inlined
def _stand(model: Model, state: State, robot: int, until: float) -> None:
    seconds = until - state.cursors[robot].unplugged
    state.supplies[robot, BATTERY].used += model.workstations[robot].idle * seconds


@inlined
def _end_stretch(state: State, robot: int, number: int, service: int) -> None:
    supply = state.supplies[robot, number]
    if supply.service == NONE:
        supply.first_used = supply.used
    else:
        state.nodes[supply.service].used = supply.used
    supply.used = 0.0
    supply.service = service


@inlined
def _finish(model: Model, state: State, robot: int) -> None:
    """The last stretch includes the drive to the robot's `end`, and on to the nearest charger."""
    workstation = model.workstations[robot]
    cursor = state.cursors[robot]
    finish = state.nodes[state.totals[WORKING].size + robot]
    if finish.drive > 0:
        cursor.end = max(cursor.end, finish.start)
    place = workstation.end
    if place == model.travel.shape[2] - 1:
        place = workstation.place if finish.base_previous == NONE else state.nodes[finish.base_previous].place
    _stand(model, state, robot, max(cursor.end, finish.start))
    onward = model.to_charger[robot, place] * (workstation.idle + workstation.driving)
    state.supplies[robot, BATTERY].used += workstation.driving * finish.drive + onward


@kernel
def resize_services(model: Model, state: State) -> bool:
    """After `shortage`: make each charge as long as its stretch needs, and mark the services that nothing needs.

    Returns whether anything has changed.
    """
    for robot in range(model.robots):
        for number in range(model.full.shape[1]):
            supply = state.supplies[robot, number]
            supply.used = model.present[robot, number] - supply.first_used
    has_changed = False
    for position in range(state.totals[WORKING].size):
        service = state.operations[position]
        if service.kind != SERVICE:
            continue
        number = model.sources[service.subject].supply
        supply = state.supplies[service.holder, number]  # whose `used` is the level here
        used = state.nodes[position].used
        if supply.used >= used:
            service.holder = NONE
            supply.used -= used
            has_changed = True
            continue
        if number == BATTERY and _resize_charge(model, state, position, supply.used):
            has_changed = True
        supply.used = level_after(model, service, supply.used) - used
    return has_changed


@inlined
def _resize_charge(model: Model, state: State, position: int, level: float) -> bool:
    charge = state.operations[position]
    node = state.nodes[position]
    robot = model.workstations[charge.holder]
    full = model.full[charge.holder, BATTERY]
    rate = model.sources[charge.subject].watts - robot.idle
    least = (min(full, node.used) - level) / rate
    seconds = (min(full, node.used * _MARGIN + 1) - level) / rate
    following = state.nodes[node.base_next]
    wait = following.start - following.drive - node.end
    if robot.idle > 0 and node.used * _MARGIN > full:
        # A full battery is not enough, so the robot spends its wait for the next stop on the charger.
        longer = charge.duration + min(wait, (node.used * _MARGIN - full) / robot.idle)
        if wait > 0 or node.used <= full:
            least = seconds = max(seconds, longer if node.used > full else charge.duration)
    if least - TOLERANCE / rate <= charge.duration <= seconds + _SLACK_SECONDS:
        return False
    charge.duration = max(0.0, seconds)
    return True
