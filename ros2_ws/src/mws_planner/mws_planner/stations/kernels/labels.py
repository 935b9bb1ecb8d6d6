"""What one more operation costs the job that is being inserted.

A **label** stands for the job's first operations, each with its position in the list. It is extended by one operation
at a time. Its cost is always complete: after a stop it includes the drive on to the robot's next stop, and the delay
there. A second stop in the same gap takes the place of that drive, and pays the difference.

The delay that a stop causes fades along the robot's route, by the time that the robot would have waited anyway. Delays
that reach the job again by way of other workstations are not seen, so the list is timed exactly afterwards.

A path through the job costs something even if it ends a little before the makespan. Else every gap with enough slack
would seem free, and the first job would use up the slack that the next one needs. This **margin** only guides the
choice: it is in no exact price.

Each function returns the number of the new label, or NONE if that could not score under `limit`.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import Record
from mws_planner.stations.kernels.state import COLLECT, DROP, PROCESS, STOP, WORKING, State
from mws_planner.stations.kernels.tables import NONE, Model, job_cost
from mws_planner.stations.kernels.timing import delivers_from

ROOT = 0
"""The label with no operation yet."""


@inlined
def distance(model: Model, stage: int, workstation: int) -> int:
    """The transfers from `workstation` to one that may do the step of this `stage`."""
    return int(model.distances[model.stages[stage].row, workstation])


@kernel
def begin(model: Model, state: State) -> None:
    """Forget all labels but the `ROOT`."""
    quest = state.quests[0]
    job = model.jobs[quest.job]
    quest.labels = 1
    label = state.labels[ROOT]
    label.cost = label.path = label.start = label.ready = 0.0
    label.keeps = label.expiry = math.inf
    label.used = label.blocked = 0
    label.parent = label.anchor = label.kind = label.station = NONE
    label.holder = job.holder
    label.position = quest.first_position
    label.stage = quest.first_stage
    label.transfers = 0
    if job.holder != NONE:
        _allow_transfers(model, state, label)
        label.used = job.slots | model.workstations[job.holder].whole
    _score(model, state, label)


@inlined
def _allow_transfers(model: Model, state: State, label: Record) -> None:
    """Enough for a robot to bring the job to a station, or for a carrier to take it from one station to another."""
    usual = 1 if label.holder < model.robots else 2
    needed = distance(model, label.stage, label.holder)
    label.transfers = max(needed, usual) + state.quests[0].spare_transfers
    label.station = NONE if label.holder < model.robots else label.holder


@inlined
def _score(model: Model, state: State, label: Record) -> None:
    control = state.controls[0]
    end = max(label.ready, label.start + model.stages[label.stage].rest)
    if model.stages[label.stage].follows or label.kind >= DROP:
        end = label.ready + model.stages[label.stage].rest
    own = control.completion_price * end + control.lateness_price * job_cost(model.jobs[state.quests[0].job], end)
    label.score = label.cost + _path_price(state, max(label.path, end)) + own
    if label.keeps < math.inf:
        label.score += control.penalty * max(0.0, -label.keeps, label.ready - label.expiry)


@inlined
def _path_price(state: State, path: float) -> float:
    """That of a `path` of so many seconds: each one within the margin costs a little, and each beyond it in full."""
    control = state.controls[0]
    past_horizon = max(0.0, path - state.quests[0].horizon)
    past_makespan = max(0.0, path - state.totals[WORKING].makespan)
    return float(control.margin_price * (past_horizon - past_makespan) + control.makespan_price * past_makespan)


@inlined
def least_score(state: State, parent: Record, cost: float, path: float) -> float:
    """That of a child of the label `parent`, whose operation adds this `cost` and lies on a `path` so long."""
    return float(cost + max(parent.score, parent.cost + _path_price(state, path)))


@inlined
def _child(state: State, parent: int, start: float, duration: float, first: int) -> int:
    """A copy of `parent` with one more operation, which goes no earlier in the list than position `first`."""
    quest = state.quests[0]
    number = quest.labels
    # When all are used, the last label is overwritten again and again, and `_kept` turns it down.
    state.labels[number] = state.labels[parent]
    label = state.labels[number]
    label.parent = parent
    label.position = max(label.position, first)
    label.start = start
    label.ready = max(label.ready, start + duration)
    return int(number)


@inlined
def _kept(model: Model, state: State, number: int, limit: float) -> int:
    _score(model, state, state.labels[number])
    if state.labels[number].score >= limit or number == len(state.labels) - 1:
        return NONE
    state.quests[0].labels += 1
    return number


@inlined
def _visit(
    model: Model, state: State, parent: int, anchor: int, place: int, ready: float, duration: float, limit: float
) -> int:
    """A label with a stop at `place` in the present gap. `anchor` is that of the job's last stop on this robot."""
    control = state.controls[0]
    gap = state.gaps[0]
    following = state.nodes[gap.following]
    origin = gap.place
    free = gap.free
    is_next = False
    if anchor != NONE:
        last = state.labels[anchor]
        is_next = last.following == gap.following
        if is_next:
            origin = last.place
            free = last.arrival - model.travel[gap.site, origin, following.place]
        else:
            delayed = state.nodes[last.following]
            free += max(0.0, last.arrival - delayed.start - (state.nodes[gap.previous].waited - delayed.waited))
    direct = model.travel[gap.site, origin, following.place]
    drive = model.travel[gap.site, origin, place]
    onward = model.travel[gap.site, place, following.place]
    start = max(ready, free + drive)
    arrival = start + duration + onward
    paid = max(0.0, free + direct - following.start)
    delay = max(0.0, arrival - following.start)
    cost = following.flow * (delay - paid) + state.cursors[gap.robot].driving_price * (drive + onward - direct)
    if delay > following.give:
        cost += control.penalty * (delay - max(paid, following.give))
    if following.joins_visit and not is_next:
        cost += control.split_price
    if least_score(state, state.labels[parent], cost, arrival + following.tail) >= limit:
        return NONE
    number = _child(state, parent, start, duration, gap.first)
    label = state.labels[number]
    label.cost += cost
    label.path = max(label.path, arrival + following.tail)
    if is_next and anchor == parent:
        label.keeps -= drive
    label.anchor = number
    label.arrival = arrival
    label.following = gap.following
    label.place = place
    label.holder = gap.robot
    return number


@inlined
def least_detour(model: Model, state: State, place: int, duration: float) -> tuple[float, float]:
    """The least cost and path of a stop at `place` in the present gap, as the job's first on this robot."""
    gap = state.gaps[0]
    following = state.nodes[gap.following]
    drives = model.travel[gap.site, gap.place, place] + model.travel[gap.site, place, following.place]
    arrival = gap.free + drives + duration
    cost = following.flow * max(0.0, arrival - following.start)
    cost += state.cursors[gap.robot].driving_price * (drives - following.drive)
    return float(cost), float(arrival + following.tail)


@inlined
def _board(model: Model, state: State, label: Record) -> None:
    label.used = model.workstations[label.holder].whole
    label.blocked = state.gaps[0].full


@inlined
def _leave(state: State, label: Record) -> None:
    """A process that takes the last place on board waits for this job to go."""
    gap = state.gaps[0]
    closing = state.nodes[gap.closing]
    if closing.place == NONE and closing.fills & label.used:
        label.cost += closing.flow * max(0.0, label.ready - closing.start)
        label.path = max(label.path, label.ready + closing.tail)


@kernel
def transfer(model: Model, state: State, parent: int, anchor: int, station: int, limit: float) -> int:
    """The present robot collects the job from `station` if it lies there, and else drops it there."""
    before = state.labels[parent]
    workstation = model.workstations[station]
    ready = max(before.ready, model.jobs[state.quests[0].job].floor)
    number = _visit(model, state, parent, anchor, workstation.place, ready, workstation.transfer, limit)
    if number == NONE:
        return NONE
    label = state.labels[number]
    label.cost += state.controls[0].driving_price * workstation.transfer
    label.keeps -= workstation.transfer
    label.transfers -= 1
    label.station = station
    if before.station == station:
        label.kind = COLLECT
        _board(model, state, label)
    else:
        label.kind = DROP
        _leave(state, label)
    return _kept(model, state, number, limit)


@inlined
def _step_ready(model: Model, label: Record) -> float:
    stage = model.stages[label.stage]
    ready = label.ready if stage.follows or label.kind >= DROP else label.start
    return float(max(ready, model.steps[stage.step].ready))


@inlined
def _do_step(model: Model, state: State, label: Record, latest_end: float) -> None:
    """Pay for the items that the step finds stale, and go on to the next stage. It can end as late as `latest_end`."""
    step = model.steps[model.stages[label.stage].step]
    if step.needs_fresh:
        stale = max(0.0, -label.keeps, label.start - min(label.expiry, step.latest))
        label.cost += state.controls[0].penalty * stale
    label.stage += 1
    label.keeps = step.fresh_for if model.stages[label.stage].follows else math.inf
    label.expiry = max(latest_end, label.ready) + label.keeps
    _allow_transfers(model, state, label)


@kernel
def stop(model: Model, state: State, parent: int, limit: float) -> int:
    """The present robot does the job's next step, a fetch or a delivery, in the present gap."""
    quest = state.quests[0]
    before = state.labels[parent]
    step = model.steps[model.stages[before.stage].step]
    number = _visit(model, state, parent, before.anchor, step.place, _step_ready(model, before), step.duration, limit)
    if number == NONE:
        return NONE
    label = state.labels[number]
    label.kind = STOP
    if before.holder == NONE:
        _board(model, state, label)
    if step.is_delivery and model.jobs[quest.job].basket != NONE:
        _join_basket(model, state, label)
    _do_step(model, state, label, math.inf)
    if label.stage == quest.last_stage:
        _leave(state, label)
    return _kept(model, state, number, limit)


@kernel
def _join_basket(model: Model, state: State, label: Record) -> None:
    """An item is handed over just before another of its basket. The first one goes to a robot that can bring all."""
    job = model.jobs[state.quests[0].job]
    gap = state.gaps[0]
    is_first = True
    for item in range(job.basket, job.basket + job.basket_size):
        if state.tracks[item].last != NONE:
            is_first = False
    if gap.closing < state.totals[WORKING].size and delivers_from(model, state.operations[gap.closing], job.basket):
        label.position = gap.last
    elif not (is_first and model.bringers[state.quests[0].job, gap.robot]):
        label.cost += state.controls[0].split_price


@kernel
def process(model: Model, state: State, parent: int, holder: int, previous: int, limit: float) -> int:
    """`holder` does the job's next step, a process, after the operation at position `previous` on its machine."""
    before = state.labels[parent]
    step = model.steps[model.stages[before.stage].step]
    number = model.machine_of[holder, step.machine_name]
    machine = model.machines[number]
    gap = state.gaps[0]
    is_on_board = holder < model.robots
    boards = is_on_board and before.holder == NONE
    start = max(_step_ready(model, before), machine.free if previous == NONE else state.nodes[previous].end)
    if boards:
        start = max(start, gap.opened)
    if is_on_board and machine.slot & (gap.full if boards else before.blocked):
        return NONE
    cost = state.cursors[holder].energy_price * machine.watts * step.duration if is_on_board else 0.0
    path = 0.0
    latest_end = math.inf
    later = state.first_on[number] if previous == NONE else state.nodes[previous].machine_next
    if later != NONE:
        following = state.nodes[later]
        cost += following.flow * max(0.0, start + step.duration - following.start)
        path = start + step.duration + following.tail
        latest_end = following.latest if model.perishable else math.inf
    if least_score(state, before, cost, path) >= limit:
        return NONE
    child = _child(state, parent, start, step.duration, gap.first if is_on_board else previous + 1)
    label = state.labels[child]
    label.kind = PROCESS
    label.holder = holder
    label.cost += cost
    label.path = max(label.path, path)
    if boards:
        _board(model, state, label)
    label.used |= machine.slot
    _do_step(model, state, label, latest_end)
    return _kept(model, state, child, limit)
