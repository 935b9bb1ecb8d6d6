"""The graph of who waits for whom, and its earliest starts, in one pass over the list.

An operation waits for the one before it in its job, on its base and on its machine. A job that boards waits for the
place that another has freed: with 2 places, the third to board waits for the first to leave. Every edge leads from an
earlier position to a later one, so the graph has no cycle.
"""

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import Record
from mws_planner.stations.kernels.operations import is_transfer
from mws_planner.stations.kernels.state import PROCESS, SERVICE, STOP, WORKING, State
from mws_planner.stations.kernels.tables import NO_WAY, NONE, Model

BROKEN = 1e6
"""The violation of a drive with no way, and of a job that finds no room."""
_MOMENT = 0.01
"""The seconds that set a refill apart from a step that takes its stock just before."""


@kernel
def link(model: Model, state: State) -> None:
    """Give every node its edges, its neighbours and its earliest start. It counts the driving and the splits."""
    totals = state.totals[WORKING]
    _reset(model, state)
    edges = 0
    for position in range(totals.size):
        operation = state.operations[position]
        node = state.nodes[position]
        _open(node, edges)
        node.place = operation.place
        if operation.job != NONE:
            _link_job(model, state, position)
        if operation.machine != NONE:
            _link_machine(model, state, position)
        if operation.place != NONE:
            _link_base(model, state, position, operation.holder)
        if operation.holder < model.robots:
            _link_robot(model, state, position)
        node.start = max(node.start, node.floor)
        node.end = node.start + operation.duration
        edges = node.edges_to
    for robot in range(model.robots):
        position = totals.size + robot
        node = state.nodes[position]
        _open(node, edges)
        node.place = model.workstations[robot].end
        _link_base(model, state, position, robot)
        _append_to_robot(state, position, robot)
        node.start = max(node.start, node.floor)
        node.end = node.start
        edges = node.edges_to


@inlined
def _open(node: Record, edges: int) -> None:
    node.start = 0.0
    node.floor = 0.0
    node.fills = 0
    node.edges_from = edges
    node.edges_to = edges
    node.machine_next = NONE
    node.joins_visit = False
    node.starts_late = False


@inlined
def _wait_for(state: State, node: Record, source: int, lag: float) -> None:
    edge = state.edges[node.edges_to]
    edge.source = source
    edge.lag = lag
    node.edges_to += 1
    node.start = max(node.start, state.nodes[source].start + lag)


@kernel
def _reset(model: Model, state: State) -> None:
    totals = state.totals[WORKING]
    totals.violation = 0.0
    totals.splits = 0.0
    totals.driving = 0.0
    totals.overfilling = totals.culprit = NONE
    for job in range(len(model.jobs)):
        state.tracks[job].last = NONE
    for machine in range(len(model.machines)):
        state.first_on[machine] = NONE
        state.last_on[machine] = NONE
    for robot in range(model.robots):
        cursor = state.cursors[robot]
        cursor.first = cursor.last = cursor.first_stop = cursor.last_stop = NONE
        cursor.last_charge = cursor.last_refill = NONE
        cursor.full = 0
        for number in range(model.limits.shape[1]):
            compartment = state.compartments[robot, number]
            compartment.vacant = model.limits[robot, number]
            compartment.first = compartment.last = 0
            if compartment.vacant <= 0:
                cursor.full |= model.workstations[robot].limited & 1 << number
    if model.under_way:
        _load_at_time_zero(model, state)


@kernel
def _load_at_time_zero(model: Model, state: State) -> None:
    for position in range(state.totals[WORKING].size):
        operation = state.operations[position]
        if operation.was_on_board:
            _take_at_time_zero(model, state, operation.holder, operation.leaves)
    for index in range(len(model.leaving)):
        _take_at_time_zero(model, state, model.leaving[index].robot, model.leaving[index].compartments)
    for index in range(len(model.leaving)):
        leaving = model.leaving[index]
        _leave(model, state, leaving.robot, leaving.compartments, NONE, leaving.end)


@inlined
def _take_at_time_zero(model: Model, state: State, robot: int, mask: int) -> None:
    """A robot may begin with too many on board, which makes `vacant` negative."""
    for number in range(model.limits.shape[1]):
        if mask >> number & 1:
            state.compartments[robot, number].vacant -= 1
            if state.compartments[robot, number].vacant <= 0:
                state.cursors[robot].full |= 1 << number


@inlined
def _link_job(model: Model, state: State, position: int) -> None:
    operation = state.operations[position]
    node = state.nodes[position]
    job = model.jobs[operation.job]
    previous = state.tracks[operation.job].last
    state.tracks[operation.job].last = position
    node.job_previous = previous
    node.job_next = NONE
    if is_transfer(operation):
        node.floor = job.floor
        state.totals[WORKING].driving += operation.duration
    else:
        node.floor = model.steps[operation.subject].ready
        state.step_positions[operation.subject] = position
    if previous != NONE:
        state.nodes[previous].job_next = position
        _wait_for(state, node, previous, state.operations[previous].duration if operation.follows else 0.0)
    if not job.is_serial:
        _link_branches(model, state, position)
    if job.basket != NONE and operation.kind == STOP and model.steps[operation.subject].is_delivery:
        _link_basket(model, state, position)


@kernel
def _link_branches(model: Model, state: State, position: int) -> None:
    """Where steps may overlap: a transfer waits for all before it, and the job's last operation ends last."""
    operation = state.operations[position]
    node = state.nodes[position]
    if not is_transfer(operation):
        step = model.steps[operation.subject]
        for index in range(step.needs_from, step.needs_to):
            maker = state.step_positions[model.needs[index]]
            _wait_for(state, node, maker, state.operations[maker].duration)
        if not operation.is_last:
            return
    overlap = 0.0 if is_transfer(operation) else operation.duration
    node.floor = max(node.floor, model.jobs[operation.job].floor - overlap)
    earlier = node.job_previous
    while earlier != NONE:
        _wait_for(state, node, earlier, max(0.0, state.operations[earlier].duration - overlap))
        earlier = state.nodes[earlier].job_previous


@kernel
def _link_basket(model: Model, state: State, position: int) -> None:
    """A visit begins once the basket's other items are ready. Each visit after its first is a split."""
    operation = state.operations[position]
    node = state.nodes[position]
    job = model.jobs[operation.job]
    previous = state.cursors[operation.holder].last_stop
    node.joins_visit = previous != NONE and delivers_from(model, state.operations[previous], job.basket)
    if node.joins_visit:
        return
    is_split = False
    for item in range(job.basket, job.basket + job.basket_size):
        last = state.tracks[item].last
        if item == operation.job or last == NONE:
            continue
        if delivers_from(model, state.operations[last], job.basket):
            is_split = True
        elif state.operations[last].holder == operation.holder:
            _wait_for(state, node, last, state.operations[last].duration)
    if is_split:
        state.totals[WORKING].splits += 1


@inlined
def delivers_from(model: Model, operation: Record, basket: int) -> bool:
    """Whether `operation` delivers an item of this `basket`."""
    if operation.kind != STOP or not model.steps[operation.subject].is_delivery:
        return False
    return bool(model.jobs[operation.job].basket == basket)


@inlined
def _link_machine(model: Model, state: State, position: int) -> None:
    node = state.nodes[position]
    machine = state.operations[position].machine
    previous = state.last_on[machine]
    state.last_on[machine] = position
    if previous == NONE:
        state.first_on[machine] = position
        node.floor = max(node.floor, model.machines[machine].free)
    else:
        state.nodes[previous].machine_next = position
        _wait_for(state, node, previous, state.operations[previous].duration)


@inlined
def _link_base(model: Model, state: State, position: int, robot: int) -> None:
    node = state.nodes[position]
    cursor = state.cursors[robot]
    workstation = model.workstations[robot]
    previous = cursor.last_stop
    cursor.last_stop = position
    node.base_previous = previous
    if previous == NONE:
        cursor.first_stop = position
        node.drive = model.travel[workstation.site, workstation.place, node.place]
        node.floor = max(node.floor, workstation.free + node.drive)
    else:
        state.nodes[previous].base_next = position
        node.drive = model.travel[workstation.site, state.nodes[previous].place, node.place]
        _wait_for(state, node, previous, state.operations[previous].duration + node.drive)
    state.totals[WORKING].driving += node.drive
    if node.drive >= NO_WAY:
        state.totals[WORKING].violation += BROKEN


@inlined
def _append_to_robot(state: State, position: int, robot: int) -> None:
    cursor = state.cursors[robot]
    if cursor.last == NONE:
        cursor.first = position
    else:
        state.nodes[cursor.last].robot_next = position
    cursor.last = position
    state.nodes[position].full = cursor.full


@inlined
def _link_robot(model: Model, state: State, position: int) -> None:
    operation = state.operations[position]
    _append_to_robot(state, position, operation.holder)
    if operation.boards:
        _board(model, state, position)
    if operation.leaves:
        _leave(model, state, operation.holder, operation.leaves, position, 0.0)
    if model.supplied and (operation.kind == PROCESS or operation.kind == SERVICE):
        _link_services(model, state, position)


@inlined
def _board(model: Model, state: State, position: int) -> None:
    operation = state.operations[position]
    node = state.nodes[position]
    for number in range(model.limits.shape[1]):
        if not operation.boards >> number & 1:
            continue
        compartment = state.compartments[operation.holder, number]
        if compartment.vacant > 0:
            compartment.vacant -= 1
        elif compartment.first != compartment.last:
            place = state.vacated[operation.holder, number, compartment.first]
            compartment.first = _next_in_ring(state, compartment.first)
            node.floor = max(node.floor, place.time)
            if place.position != NONE:
                _wait_for(state, node, place.position, state.operations[place.position].duration)
        else:
            compartment.vacant -= 1
            state.totals[WORKING].violation += BROKEN
            state.totals[WORKING].overfilling = operation.job
        if compartment.vacant <= 0 and compartment.first == compartment.last:
            node.fills |= 1 << number
    state.cursors[operation.holder].full |= node.fills


@inlined
def _leave(model: Model, state: State, robot: int, mask: int, position: int, time: float) -> None:
    """Free a place in each compartment of `mask`, at the end of the operation at `position` or else at `time`."""
    for number in range(model.limits.shape[1]):
        if not mask >> number & 1:
            continue
        compartment = state.compartments[robot, number]
        if compartment.vacant < 0:
            compartment.vacant += 1
            continue
        place = state.vacated[robot, number, compartment.last]
        place.position = position
        place.time = time
        compartment.last = _next_in_ring(state, compartment.last)
        state.cursors[robot].full &= ~(1 << number)


@inlined
def _next_in_ring(state: State, index: int) -> int:
    return index + 1 if index + 1 < state.vacated.shape[2] else 0


@kernel
def _link_services(model: Model, state: State, position: int) -> None:
    """Keep each process on its side of a service, so that the list tells which filling of a supply it draws on."""
    operation = state.operations[position]
    node = state.nodes[position]
    cursor = state.cursors[operation.holder]
    if operation.kind == PROCESS:
        if cursor.last_charge != NONE and model.machines[operation.machine].watts > 0:
            _wait_for(state, node, cursor.last_charge, state.operations[cursor.last_charge].duration)
        if cursor.last_refill != NONE and model.steps[operation.subject].uses_stock:
            _wait_for(state, node, cursor.last_refill, state.operations[cursor.last_refill].duration)
        return
    robot = model.workstations[operation.holder]
    is_charge = operation.machine != NONE
    node.floor = max(node.floor, model.source_free[operation.holder, operation.subject])
    for machine in range(robot.machines_from, robot.machines_to):
        last = state.last_on[machine]
        if not is_charge and last != NONE:
            _wait_for(state, node, last, _MOMENT)
        elif is_charge and model.machines[machine].watts > 0:
            node.floor = max(node.floor, model.machines[machine].free)
            if last != NONE:
                _wait_for(state, node, last, state.operations[last].duration)
    if is_charge:
        cursor.last_charge = position
        return
    cursor.last_refill = position
    if node.base_previous != NONE:
        _wait_for(state, node, node.base_previous, _MOMENT)
