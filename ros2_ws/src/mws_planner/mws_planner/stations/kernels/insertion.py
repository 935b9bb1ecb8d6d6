"""The search for a job's cheapest chain: its workstations, its carriers and its positions in the list, all at once.

It is a labelling algorithm, as for shortest paths with resources (Irnich and Desaulniers, 2005), that keeps only a
few labels. Stage by stage, the labels that have the job lie at a station are offered to every robot, and to that
station's machine. A robot's gaps are swept from first to last, with the cheapest label on board for each stage. A
station keeps the cheapest label for each span of time, since a later one may be cheaper and an earlier one sooner done.

A label's position never falls, so each operation of the job comes after the one before it, and the list stays a
topological order.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, uniform
from mws_planner.stations.kernels.labels import (
    ROOT,
    begin,
    distance,
    least_detour,
    least_score,
    process,
    stop,
    transfer,
)
from mws_planner.stations.kernels.operations import describe, merge_draft
from mws_planner.stations.kernels.state import BUCKETS, DROP, PROCESS, WORKING, State
from mws_planner.stations.kernels.tables import NONE, Model, plain


@kernel
def insert(model: Model, state: State, number: int, first_position: int, bound: float) -> bool:
    """Put job `number` into the surveyed list where it seems cheapest, and return whether there was a way.

    No operation goes before `first_position`, and the price may seem to rise by no more than `bound`.
    """
    control = state.controls[0]
    job = model.jobs[number]
    quest = state.quests[0]
    quest.job = number
    margin = control.margin * uniform(control)
    quest.horizon = state.totals[WORKING].makespan - margin
    quest.bound = bound + control.margin_price * margin
    quest.best = NONE
    quest.first_position = first_position
    order = below(control, job.orders) if control.blink > 0 else 0
    quest.first_stage = job.stages_from + order * (job.count + 1)
    quest.last_stage = quest.first_stage + job.count
    quest.spare_transfers = 1 if uniform(control) < control.relay_share else 0
    quest.bucket_rate = BUCKETS / (state.totals[WORKING].makespan + model.stages[quest.first_stage].rest + 1)
    for stage in range(job.count + 1):
        for station in range(state.lying.shape[1]):
            state.filled[stage, station] = 0
    begin(model, state)
    if job.holder >= model.robots:
        _offer(model, state, plain(ROOT))
    for stage in range(quest.first_stage, quest.last_stage + 1):
        _carry_on(model, state, stage)
        if stage < quest.last_stage and model.steps[model.stages[stage].step].place == NONE:
            _process_at_stations(model, state, stage)
    if quest.best == NONE:
        return False
    count = _write_draft(model, state)
    describe(model, state, state.draft, count)
    merge_draft(state, count)
    return True


@inlined
def _is_complete(model: Model, state: State, number: int, workstation: int) -> bool:
    """Whether this label ends the job at `workstation`. It is then the best so far."""
    quest = state.quests[0]
    label = state.labels[number]
    if label.stage < quest.last_stage or distance(model, label.stage, workstation) > 0:
        return False
    quest.best = number
    quest.bound = label.score
    return True


@kernel
def _offer(model: Model, state: State, number: int) -> None:
    """Keep a label that has the job lie at a station, if none of its span of time is cheaper."""
    quest = state.quests[0]
    label = state.labels[number]
    if _is_complete(model, state, number, label.station):
        return
    bucket = int(min(BUCKETS - 1.0, label.ready * quest.bucket_rate))
    stage = label.stage - quest.first_stage
    station = label.station - model.robots
    is_filled = state.filled[stage, station] >> bucket & 1
    if not is_filled or label.score < state.labels[state.lying[stage, station, bucket]].score:
        state.lying[stage, station, bucket] = number
        state.filled[stage, station] |= 1 << bucket


@kernel
def _gather(model: Model, state: State, stage: int, oldest: int, transfers: int) -> int:
    """List in `offers` the labels of this `stage`, from number `oldest` on, that no earlier one beats in every way.

    They must allow so many more `transfers`. With none, their station must be able to do the step.
    """
    quest = state.quests[0]
    count = 0
    for station in range(model.robots, len(model.workstations)):
        filled = state.filled[stage - quest.first_stage, station - model.robots]
        if not filled or (transfers == 0 and distance(model, stage, station) > 0):
            continue
        previous = NONE
        for bucket in range(BUCKETS):
            if not filled >> bucket:
                break
            number = state.lying[stage - quest.first_stage, station - model.robots, bucket]
            if not filled >> bucket & 1 or number < oldest:
                continue
            label = state.labels[number]
            if label.score >= quest.bound or label.transfers < transfers:
                continue
            if previous != NONE:
                rival = state.labels[previous]
                if rival.score <= label.score and rival.position <= label.position and rival.expiry >= label.expiry:
                    continue
            previous = number
            state.offers[count] = number
            count += 1
    return count


@kernel
def _carry_on(model: Model, state: State, stage: int) -> None:
    """Let every robot take the job at this `stage`, and again from wherever they drop it with no step done."""
    quest = state.quests[0]
    holder = model.jobs[quest.job].holder
    oldest = plain(ROOT)
    while True:
        count = _gather(model, state, stage, oldest, plain(1))
        is_beginning = oldest == ROOT and stage == quest.first_stage and holder < model.robots
        if count == 0 and not is_beginning:
            return
        oldest = quest.labels
        for robot in range(model.robots):
            may_take = model.takers[quest.job, robot] and not state.cursors[robot].is_banned
            begins = is_beginning and (
                robot == holder or (may_take and holder == NONE and distance(model, stage, robot) == 0)
            )
            if begins or (may_take and count > 0):
                _sweep(model, state, robot, stage, count if may_take else 0, begins)


@kernel
def _sweep(model: Model, state: State, robot: int, stage: int, offers: int, begins: bool) -> None:
    """Go through the gaps of `robot`, which may collect the job from so many `offers`, or with which it `begins`."""
    control = state.controls[0]
    quest = state.quests[0]
    gap = state.gaps[0]
    workstation = model.workstations[robot]
    size = state.totals[WORKING].size
    is_held = begins and model.jobs[quest.job].holder == robot
    for index in range(len(state.carried)):
        state.carried[index] = NONE
    if is_held:
        state.carried[0] = ROOT
    earliest = quest.first_position if begins else size
    for index in range(offers):
        state.anchors[index] = _last_stop_on(state, state.offers[index], robot)
        earliest = min(earliest, state.labels[state.offers[index]].position)
    _open_first_gap(model, state, robot)
    is_loaded = is_held
    while True:
        gap.last = min(gap.closing, size)
        gap.full = state.nodes[gap.closing].full
        has_room = not gap.full & workstation.whole
        if (
            gap.last >= earliest
            and (is_loaded or has_room)
            and (control.blink == 0 or uniform(control) >= control.blink)
        ):
            collected = _collect(model, state, stage, offers) if has_room and offers > 0 else NONE
            may_begin = begins and not is_held and has_room and _is_worth_beginning(model, state, stage)
            if is_loaded or may_begin or collected != NONE:
                _fill_gap(model, state, stage, collected, may_begin)
                is_loaded = True
        if gap.closing >= size:
            return
        if is_loaded:
            is_loaded = _carry_past(state)
        _open_next_gap(state)


@inlined
def _is_worth_beginning(model: Model, state: State, stage: int) -> bool:
    """False if the job's first step is a stop that alone costs too much in the present gap."""
    step = model.steps[model.stages[stage].step]
    if step.place == NONE:
        return True
    detour, path = least_detour(model, state, step.place, step.duration)
    return bool(least_score(state, state.labels[ROOT], detour, path) < state.quests[0].bound)


@inlined
def _last_stop_on(state: State, number: int, robot: int) -> int:
    while number > ROOT and not (state.labels[number].holder == robot and state.labels[number].anchor == number):
        number = state.labels[number].parent
    return number if number > ROOT else NONE


@inlined
def _open_first_gap(model: Model, state: State, robot: int) -> None:
    workstation = model.workstations[robot]
    gap = state.gaps[0]
    gap.robot = robot
    gap.site = workstation.site
    gap.first = 0
    gap.closing = state.cursors[robot].first
    gap.previous = NONE
    gap.following = state.cursors[robot].first_stop
    gap.place = workstation.place
    gap.free = workstation.free
    gap.opened = 0.0
    for machine in range(workstation.machines_from, workstation.machines_to):
        state.last_on[machine] = NONE


@inlined
def _open_next_gap(state: State) -> None:
    gap = state.gaps[0]
    node = state.nodes[gap.closing]
    operation = state.operations[gap.closing]
    if node.place == NONE:
        state.last_on[operation.machine] = gap.closing
    else:
        gap.previous = gap.closing
        gap.following = node.base_next
        gap.place = node.place
        gap.free = node.end
    if operation.leaves & node.full:
        gap.opened = node.end
    gap.first = gap.closing + 1
    gap.closing = node.robot_next


@inlined
def _carry_past(state: State) -> bool:
    """Take the labels on board past the operation that closes the gap, and return whether any still has room."""
    gap = state.gaps[0]
    node = state.nodes[gap.closing]
    is_loaded = False
    for index in range(len(state.carried)):
        number = state.carried[index]
        if number == NONE:
            continue
        label = state.labels[number]
        label.blocked |= node.fills
        if label.blocked & label.used or label.score >= state.quests[0].bound:
            state.carried[index] = NONE
            continue
        is_loaded = True
        if label.keeps < math.inf and label.anchor == number and label.following == gap.closing:
            # The item came on board before this stop, so it can be made no later than that allows.
            latest_end = label.ready + max(0.0, node.latest - label.arrival)
            label.expiry = min(label.expiry, latest_end + label.keeps)
        if label.expiry < node.start - state.quests[0].bound / state.controls[0].penalty and node.place != NONE:
            state.carried[index] = NONE
    return is_loaded


@inlined
def _collect(model: Model, state: State, stage: int, offers: int) -> int:
    """The cheapest label with which the present robot collects the job in the present gap."""
    gap = state.gaps[0]
    needed = 1 + distance(model, stage, gap.robot)
    best = NONE
    limit = state.quests[0].bound
    station = NONE
    detour = path = 0.0
    # A station's later labels tend to be cheaper, and then rule the earlier ones out.
    for index in range(offers - 1, -1, -1):
        number = state.offers[index]
        label = state.labels[number]
        if label.position > gap.last or label.transfers < needed or label.score >= limit:
            continue
        if label.station != station:
            station = label.station
            workstation = model.workstations[station]
            detour, path = least_detour(model, state, workstation.place, workstation.transfer)
        may_be_cheaper = least_score(state, label, detour, path) < limit or state.anchors[index] != NONE
        if may_be_cheaper and model.meets[gap.robot, station]:
            found = transfer(model, state, number, state.anchors[index], int(label.station), limit)
            if found != NONE:
                best = found
                limit = state.labels[found].score
    return best


@kernel
def _fill_gap(model: Model, state: State, first_stage: int, collected: int, may_begin: bool) -> None:
    """Extend each label on board by all that can follow it in the present gap, and keep the best for the next."""
    quest = state.quests[0]
    robot = state.gaps[0].robot
    fresh = collected
    for stage in range(first_stage, quest.last_stage + 1):
        carried = state.carried[stage - quest.first_stage]
        stepped = plain(NONE)
        if may_begin and stage == first_stage:
            stepped = _step_on_board(model, state, plain(ROOT), stepped)
        for number in (fresh, carried):
            if number == NONE:
                continue
            _drop(model, state, number)
            if stage < quest.last_stage and distance(model, stage, robot) == 0:
                stepped = _step_on_board(model, state, number, stepped)
        if fresh != NONE and (carried == NONE or _on_board_score(state, fresh) <= _on_board_score(state, carried)):
            state.carried[stage - quest.first_stage] = fresh
        fresh = stepped
        if fresh != NONE and _is_complete(model, state, fresh, robot):
            return


@inlined
def _on_board_score(state: State, number: int) -> float:
    """A label's score, with what the robot's next stop would suffer if it had to wait for the job or found it stale."""
    label = state.labels[number]
    following = state.nodes[state.gaps[0].following]
    score = label.score + 0.5 * following.flow * max(0.0, label.ready - following.start)
    if label.expiry < following.start:
        score += state.controls[0].penalty * (following.start - label.expiry)
    return float(score)


@inlined
def _step_on_board(model: Model, state: State, number: int, rival: int) -> int:
    """The better of the `rival` and label `number` with its next step done on the present robot."""
    limit = state.quests[0].bound if rival == NONE else min(state.quests[0].bound, state.labels[rival].score)
    robot = state.gaps[0].robot
    step = model.steps[model.stages[state.labels[number].stage].step]
    if step.place == NONE:
        previous = int(state.last_on[model.machine_of[robot, step.machine_name]])
        found = process(model, state, number, robot, previous, limit)
    else:
        found = stop(model, state, number, limit)
    return rival if found == NONE else found


@inlined
def _drop(model: Model, state: State, number: int) -> None:
    """Offer the job to each station at which the present robot may drop it now."""
    quest = state.quests[0]
    label = state.labels[number]
    if label.transfers <= distance(model, label.stage, len(model.workstations)):
        return
    for station in range(model.robots, len(model.workstations)):
        if distance(model, label.stage, station) >= label.transfers or station == label.station:
            continue
        if model.meets[state.gaps[0].robot, station] and model.takers[quest.job, station]:
            found = transfer(model, state, number, int(label.anchor), station, quest.bound)
            if found != NONE:
                _offer(model, state, found)


@kernel
def _process_at_stations(model: Model, state: State, stage: int) -> None:
    quest = state.quests[0]
    if stage == quest.first_stage and model.jobs[quest.job].holder == NONE:
        for station in range(model.robots, len(model.workstations)):
            if distance(model, stage, station) == 0:
                _process_at(model, state, plain(ROOT), station)
        return
    for index in range(_gather(model, state, stage, plain(0), plain(0))):
        _process_at(model, state, state.offers[index], int(state.labels[state.offers[index]].station))


@kernel
def _process_at(model: Model, state: State, number: int, station: int) -> None:
    """Try the next step of label `number` in each gap of the station's machine."""
    control = state.controls[0]
    label = state.labels[number]
    step = model.steps[model.stages[label.stage].step]
    previous = plain(NONE)
    later = int(state.first_on[model.machine_of[station, step.machine_name]])
    while True:
        is_open = later == NONE or later >= label.position
        if is_open and (later == NONE or control.blink == 0 or uniform(control) >= control.blink):
            found = process(model, state, number, station, previous, state.quests[0].bound)
            if found != NONE:
                _offer(model, state, found)
                fits = later == NONE or state.labels[found].ready <= state.nodes[later].start
                if fits and step.fresh_for == math.inf:
                    return  # a later gap could only end later
        if later == NONE:
            return
        previous = later
        later = int(state.nodes[later].machine_next)


@kernel
def _write_draft(model: Model, state: State) -> int:
    """Write out the operations of the best label, and return how many there are."""
    quest = state.quests[0]
    count = 0
    number = quest.best
    while number > ROOT:
        count += 1
        number = state.labels[number].parent
    number = quest.best
    due = math.inf
    for index in range(count - 1, -1, -1):
        label = state.labels[number]
        before = state.labels[label.parent]
        stage = model.stages[before.stage]
        operation = state.draft[index]
        operation.kind = label.kind
        operation.job = quest.job
        operation.holder = label.holder
        operation.subject = label.station if label.kind >= DROP else stage.step
        operation.follows = stage.follows or label.kind >= DROP or before.kind >= DROP
        operation.is_last = index == count - 1
        state.draft_positions[index] = label.position
        is_at_station = label.kind == PROCESS and label.holder >= model.robots
        if state.controls[0].puts_off and is_at_station and not operation.is_last:
            _put_off(model, state, index, due)
        due = label.start
        number = label.parent
    return count


@inlined
def _put_off(model: Model, state: State, index: int, due: float) -> None:
    """Move the draft's process at this `index` behind those on its machine that are wanted sooner than it is `due`.

    Its label takes the first gap that seems free, which would use up the slack of all that follow.
    """
    operation = state.draft[index]
    step = model.steps[operation.subject]
    position = int(state.first_on[model.machine_of[operation.holder, step.machine_name]])
    while position != NONE and position < state.draft_positions[index + 1]:
        other = state.nodes[position]
        if position >= state.draft_positions[index]:
            is_wanted_sooner = other.job_next != NONE and state.nodes[other.job_next].start <= due
            if not is_wanted_sooner or other.end + step.duration > due:
                return
            state.draft_positions[index] = position + 1
        position = int(other.machine_next)
