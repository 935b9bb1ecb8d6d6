"""The cheapest way to add a whole job to a route, found in one sweep along it.

A **label** is a way to insert some of the job's steps, with an estimate of what that costs; the route's heads and tails
give each estimate in constant time. At each position the sweep grows the labels by each step that may come next. Each
stage keeps its cheapest label (`settled`), and also the cheapest whose last stop is in the current gap (`fresh`),
since a further stop can share that one's detour. Estimates only choose: a route is timed before it is accepted.
"""

import math

from mws_planner.search.chance import bits
from mws_planner.search.compiling import inlined, kernel
from mws_planner.search.model import BASE, NONE, Model, Record, Table
from mws_planner.search.pricing import price, rate
from mws_planner.search.state import SPARE_LABELS, State
from mws_planner.search.timing import refresh

ROOT = 0
"""The label that inserts nothing."""
TRIES = 4
"""The most labels that one growth is tried from."""


@kernel
def cheapest_insertion(model: Model, state: State, j: int, robot: int, limit: float) -> float:
    """Return the energy that job `j` would add to the route, and leave the way in `chosen`; `limit` if no less."""
    control, job, route = state.control[0], model.jobs[j], state.routes[robot]
    paid = price(control, route.span)
    least_span = max(route.span, route.busy + job.stop_work)
    best = paid + limit
    if price(control, least_span) >= best:
        return limit
    _begin(model, state, job, robot)
    capacity = model.robots[robot].capacity
    # Overlooking one position in 16 varies what a ruin is rebuilt into.
    blinks = bits(control) & bits(control) & bits(control) & bits(control) if control.temperature else 0
    longest_detour = _longest_detour(control, job, route, best)
    used, found, changed = ROOT + 1, False, True
    for position in range(route.length + 1):
        s = state.order[robot, position]
        visit = state.visits[s]
        full = capacity > 0 and visit.load >= capacity and job.holder == NONE
        if not (full or blinks >> (position & 31) & 1):
            if _measure_detours(model, state, job, visit) <= longest_detour or changed:
                if used >= SPARE_LABELS:
                    _forget(state.stages, job)
                    used = ROOT + 1
                used = _grow_all(model, state, job, visit, (used, best, longest_detour))
                whole = state.stages[job.stages - 1]
                if whole.settled != NONE and state.labels[whole.settled].score < best:
                    best, found = state.labels[whole.settled].score, True
                    longest_detour = _longest_detour(control, job, route, best)
                    _choose(state, job, whole.settled)
            changed = False
        if position == route.length:
            break
        step, load = model.steps[s], state.visits[state.order[robot, position + 1]].load
        if step.resource != BASE:
            state.resources[step.resource].free = visit.start + step.duration
            state.resources[step.resource].follower = visit.follower
            changed = True
        elif used > ROOT + 1:
            _leave_gap(state, job)
        if full and load < capacity:
            state.labels[ROOT].ready = visit.start + step.duration
            changed = True
        elif capacity > 0 and _boards(model, visit, step, load) and visit.load + 1 >= capacity:
            # This job would still be on board when another takes the last space.
            if job.holder != NONE:
                break
            _forget(state.stages, job)
    control.effort += route.length + 4 * used
    return best - paid if found else limit


@inlined
def _boards(model: Model, visit: Record, step: Record, load_after: int) -> bool:
    job = model.jobs[step.job]
    return bool(load_after > visit.load or (job.count == 1 and job.holder == NONE))


@inlined
def _begin(model: Model, state: State, job: Record, robot: int) -> None:
    route, root = state.routes[robot], state.labels[ROOT]
    root.span, root.work = max(route.span, route.busy + job.stop_work), job.stop_work
    root.harm = root.travel = root.lag = root.ready = root.left = root.shift = 0.0
    root.gap = root.older = NONE
    root.place = root.crossing = 0
    _forget(state.stages, job)
    unseen = len(state.resources) - 1
    for resource in range(len(state.resources)):
        state.resources[resource].free, state.resources[resource].follower = model.free[robot, resource], NONE
    for position in range(route.length):
        if unseen == 0:
            break
        s = state.order[robot, position]
        if model.steps[s].resource != BASE and state.resources[model.steps[s].resource].follower == NONE:
            state.resources[model.steps[s].resource].follower = s
            unseen -= 1


@inlined
def _forget(stages: Table, job: Record) -> None:
    for stage in range(job.stages):
        stages[stage].settled = stages[stage].fresh = NONE
    stages[0].settled = ROOT


@kernel
def _longest_detour(control: Record, job: Record, route: Record, best: float) -> float:
    """No insertion that adds more travel can score under `best`, as a price is never below its tangent."""
    least_span = max(route.span, route.busy + job.stop_work)
    margin, slope = best - price(control, least_span), rate(control, least_span)
    idle = least_span - route.busy - job.stop_work
    return float(min((margin + slope * idle) / (slope + control.travel), margin / control.travel))


@inlined
def _measure_detours(model: Model, state: State, job: Record, visit: Record) -> float:
    """Note the detour to each of the job's stops from this gap, and return the shortest."""
    direct, shortest = model.travel[visit.origin, visit.target], math.inf
    for k in range(job.count):
        step = model.steps[state.ranked[job.first + k]]
        detour = 0.0
        if step.resource == BASE:
            detour = model.travel[visit.origin, step.place] + model.travel[step.place, visit.target] - direct
            shortest = min(shortest, detour)
        state.detours[k] = detour
    return shortest


@inlined
def _grow_all(model: Model, state: State, job: Record, visit: Record, sweep: tuple[int, float, float]) -> int:
    """Try each growth at the position of `visit`. Returns how many labels are then in use."""
    used, best, longest_detour = sweep
    for g in range(job.growth_from, job.growth_to):
        growth = model.growths[g]
        detour = state.detours[growth.step]
        if detour > longest_detour:
            continue
        source, target = state.stages[growth.source], state.stages[growth.target]
        s, whole = state.ranked[job.first + growth.step], growth.target == job.stages - 1
        parent = source.fresh if source.fresh != NONE else source.settled
        for _ in range(TRIES):
            if parent == NONE:
                break
            old, new, waits = state.labels[parent], state.labels[used], False
            if parent == source.fresh or old.travel + detour <= longest_detour:
                waits = _grow(model, state, visit, s, (old, new))
                own = _own_cost(state.control[0], job, new.ready + (0.0 if whole else model.steps[s].chain))
                if new.score + own < best:
                    new.step, new.position, new.parent = s, visit.position, parent
                    if whole:
                        new.score += own
                        best, target.settled = new.score, used
                        used += 1
                    elif _enter(state.labels, target, used, new.gap == visit.stop):
                        used += 1
            # A dearer label is worth a try if it would spare the base a wait.
            parent = source.settled if parent == source.fresh else old.older if waits else NONE
    return used


@inlined
def _grow(model: Model, state: State, visit: Record, s: int, labels: tuple[Record, Record]) -> bool:
    """Make the second label from the first by inserting step `s` before `visit`. True if the base waits for it."""
    control, step, route = state.control[0], model.steps[s], state.routes[visit.robot]
    old, new = labels
    ready = old.ready if step.needs_to > step.needs_from else state.labels[ROOT].ready
    new.place, new.gap, new.left, new.shift, new.crossing = old.place, old.gap, old.left, old.shift, old.crossing
    new.travel, new.lag, new.work = old.travel, old.lag, old.work
    if step.resource == BASE:
        follower, here, free = visit.stop + 0, old.place, old.left
        if old.gap != visit.stop:
            here, free = visit.origin, max(visit.left, visit.busy + old.lag)
        leg, onward = model.travel[here, step.place], model.travel[step.place, visit.target]
        direct = model.travel[here, visit.target]
    else:
        follower, free = state.resources[step.resource].follower, state.resources[step.resource].free
        leg = onward = direct = 0.0
    tail = state.visits[follower].tail if follower != NONE else 0.0
    if control.trust and old.crossing < visit.position and (step.resource != BASE or old.gap != visit.stop):
        # By now an earlier step's delay has come round to this resource, less the slack that there is here.
        before = visit.left if step.resource == BASE else free
        free = max(free, before + old.shift - max(0.0, route.span - before - direct - tail))
    waits = ready > free + leg and step.resource == BASE
    end = max(free + leg, ready, step.ready) + step.duration
    new.span, new.harm, new.ready = max(old.span, end + onward + tail, end + step.chain), old.harm, max(old.ready, end)
    if step.resource == BASE:
        new.place, new.gap, new.left = step.place, visit.stop, end
        new.travel += leg + onward - direct
        new.lag = end + onward - visit.busy - model.travel[visit.origin, visit.target]
        new.work -= step.duration
        new.span = max(new.span, route.busy + new.lag + new.work)
    if follower != NONE and end + onward + tail - route.span > old.shift:
        new.shift, new.crossing = end + onward + tail - route.span, state.visits[follower].crossing
    if (control.lateness or control.completions) and follower != NONE:
        later = state.visits[follower]
        new.harm += _harm(control, later, end + onward) - _harm(control, later, free + direct)
    new.score = price(control, new.span) + new.harm + control.travel * new.travel
    return bool(waits)


@kernel
def _harm(control: Record, visit: Record, arrival: float) -> float:
    delay = max(0.0, arrival - visit.start)
    return float(delay * visit.pressure + max(0.0, delay - visit.room) * (control.lateness + control.completions))


@kernel
def _own_cost(control: Record, job: Record, end: float) -> float:
    return float(control.completions * end + control.lateness * job.priority * max(0.0, end - job.deadline))


@inlined
def _enter(labels: Table, stage: Record, label: int, fresh: bool) -> bool:
    """Let the label into its stage if it is cheaper than the one there."""
    rival = stage.fresh if fresh else stage.settled
    if rival != NONE and labels[rival].score <= labels[label].score:
        return False
    if fresh:
        stage.fresh = label
    else:
        labels[label].older, stage.settled = rival, label
    return True


@inlined
def _leave_gap(state: State, job: Record) -> None:
    for k in range(1, job.stages - 1):
        stage = state.stages[k]
        if stage.fresh != NONE:
            _enter(state.labels, stage, stage.fresh, False)
            stage.fresh = NONE


@inlined
def _choose(state: State, job: Record, label: int) -> None:
    for k in range(job.count - 1, -1, -1):
        state.chosen[k, 0], state.chosen[k, 1] = state.labels[label].step, state.labels[label].position
        label = state.labels[label].parent


@kernel
def insert_chosen(model: Model, state: State, j: int, robot: int) -> None:
    job, route = model.jobs[j], state.routes[robot]
    position = route.length
    for k in range(job.count - 1, -1, -1):
        while position >= state.chosen[k, 1]:
            state.order[robot, position + k + 1] = state.order[robot, position]
            position -= 1
        state.order[robot, position + k + 1] = state.chosen[k, 0]
    route.length += job.count
    route.aboard += job.holder != NONE
    refresh(model, state, robot)
