"""Changes to the list of operations. None of them times it."""

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import Record, Table
from mws_planner.stations.kernels.state import COLLECT, DROP, PROCESS, SERVICE, WORKING, State
from mws_planner.stations.kernels.tables import NONE, Model


@inlined
def is_transfer(operation: Record) -> bool:
    """Whether `operation` is a drop or a collect."""
    return bool(operation.kind == DROP) or bool(operation.kind == COLLECT)


@kernel
def save(state: State, row: int) -> None:
    """Copy the list and its totals into this `row` of the saved ones."""
    saved = state.saved[row]
    for position in range(state.totals[WORKING].size):
        saved[position] = state.operations[position]
    state.totals[row] = state.totals[WORKING]


@kernel
def restore(state: State, row: int) -> None:
    """Make the saved solution in this `row` the list."""
    saved = state.saved[row]
    for position in range(state.totals[row].size):
        state.operations[position] = saved[position]
    state.totals[WORKING] = state.totals[row]


@kernel
def describe(model: Model, state: State, operations: Table, count: int) -> None:
    """Fill in the first `count` of these `operations`, which hold whole jobs.

    Each must have its `kind`, `job`, `subject`, `holder`, `follows` and `is_last`, and a charge its `duration`.
    """
    for position in range(count):
        operation = operations[position]
        _describe_one(model, operation)
        if operation.job != NONE:
            track = state.tracks[operation.job]
            holder = model.jobs[operation.job].holder
            track.is_on_board = NONE < holder < model.robots
            track.boarded = NONE
            track.mask = model.jobs[operation.job].slots
    for position in range(count):
        if operations[position].job != NONE and operations[position].holder < model.robots:
            _follow_stay(model, state, operations, position)


@inlined
def _describe_one(model: Model, operation: Record) -> None:
    operation.boards = 0
    operation.leaves = 0
    operation.was_on_board = False
    operation.machine = NONE
    if is_transfer(operation):
        operation.place = model.workstations[operation.subject].place
        operation.duration = model.workstations[operation.subject].transfer
    elif operation.kind == SERVICE:
        source = model.sources[operation.subject]
        operation.place = source.place
        operation.machine = source.machine
        if source.machine == NONE:
            operation.duration = source.seconds
    else:
        step = model.steps[operation.subject]
        operation.place = step.place
        operation.duration = step.duration
        if operation.kind == PROCESS:
            operation.machine = model.machine_of[operation.holder, step.machine_name]


@inlined
def _follow_stay(model: Model, state: State, operations: Table, position: int) -> None:
    """A stay on board takes a place in the robot, and in the `slots` of each machine that it uses."""
    operation = operations[position]
    track = state.tracks[operation.job]
    if not track.is_on_board:
        track.is_on_board = True
        track.boarded = position
        track.mask = 0
    if operation.kind == PROCESS:
        track.mask |= model.machines[operation.machine].slot
    if operation.kind == DROP or operation.is_last:
        robot = model.workstations[operation.holder]
        operation.leaves = (track.mask | robot.whole) & robot.limited
        operation.was_on_board = track.boarded == NONE
        if track.boarded != NONE:
            operations[track.boarded].boards = operation.leaves
        track.is_on_board = False


@kernel
def merge_draft(state: State, count: int) -> None:
    """Put the first `count` operations of the draft into the list, each before the one at its `draft_positions`."""
    operations = state.operations
    totals = state.totals[WORKING]
    position = totals.size
    for index in range(count - 1, -1, -1):
        while position > state.draft_positions[index]:
            position -= 1
            operations[position + index + 1] = operations[position]
        operations[position + index] = state.draft[index]
    totals.size += count


@kernel
def sweep_out(state: State) -> None:
    """Delete the operations of each job that `is_removed`, and the services whose holder has been set to NONE."""
    operations = state.operations
    totals = state.totals[WORKING]
    size = 0
    for position in range(totals.size):
        operation = operations[position]
        if operation.holder == NONE or (operation.job != NONE and state.tracks[operation.job].is_removed):
            continue
        if size != position:
            operations[size] = operation
        size += 1
    totals.size = size


@kernel
def sort_by_start(state: State) -> None:
    """Sort the list by its operations' `start`. Equal ones keep their order, so each stays behind all it waits for.

    The list is nearly sorted already, which suits an insertion sort.
    """
    operations = state.operations
    for position in range(1, state.totals[WORKING].size):
        start = operations[position].start
        if operations[position - 1].start <= start:
            continue
        state.draft[0] = operations[position]
        target = position
        while target > 0 and operations[target - 1].start > start:
            operations[target] = operations[target - 1]
            target -= 1
        operations[target] = state.draft[0]
