"""The cheapest way to add a whole job to a route, found in one sweep along it.

At each position the sweep grows its labels by each step that may come next. Each stage keeps its cheapest label
(`settled`), and also the cheapest whose last stop is in the current gap (`fresh`), since a further stop can share
that one's detour. Labels only choose: a route is timed in full before it is accepted.
"""

import math

from mws_planner.search.chance import bits
from mws_planner.search.compiling import inlined, kernel
from mws_planner.search.labels import ROOT, add_process, add_stop, catch_up, note_crossing, own_cost
from mws_planner.search.model import BASE, NONE, Model, Record, Table
from mws_planner.search.pricing import price, rate
from mws_planner.search.state import SPARE_LABELS, SPARE_LAGS, State
from mws_planner.search.timing import refresh

TRIES = 4
"""The most labels that one growth is tried from."""


@kernel
def cheapest_insertion(model: Model, state: State, j: int, robot: int, limit: float) -> float:
    """Return the energy that job `j` would add to the route, or infinity if that is not under `limit`.

    A finite answer means that `chosen` now holds this route's way, even where rounding makes it equal `limit`.
    """
    control, sweep, job, route = state.control[0], state.sweep[0], model.jobs[j], state.routes[robot]
    paid = price(control, route.span)
    sweep.least_span = max(route.span, route.busy + job.stop_work)
    if price(control, sweep.least_span) - paid >= limit:
        return math.inf
    _look_at_machines(model, state, job, robot)
    if price(control, sweep.least_span) - paid >= limit:
        return math.inf
    _begin(state, job, route)
    _set_best(control, sweep, job, route, paid + limit)
    _sweep(model, state, job, route)
    control.effort += route.length + 4 * sweep.labels
    return float(sweep.best - paid) if state.stages[job.stages - 1].settled != NONE else math.inf


@inlined
def _sweep(model: Model, state: State, job: Record, route: Record) -> None:
    control, sweep, robot = state.control[0], state.sweep[0], route.robot
    capacity = model.robots[robot].capacity if job.bulky else 0
    # Overlooking one position in 16 varies what a ruin is rebuilt into.
    blinks = bits(control) & bits(control) & bits(control) & bits(control) if control.temperature else 0
    sweep.careless = control.temperature > 0 and bits(control) < 2**32 // 16
    news = True  # whether a process may find something here that it has not been offered yet
    for position in range(route.length + 1):
        s = state.order[robot, position]
        visit = state.visits[s]
        full = capacity > 0 and visit.load >= capacity and job.holder == NONE
        if not (full or blinks >> (position & 31) & 1):
            if _measure_detours(model, state, job, visit) <= sweep.longest_detour or news:
                _grow_all(model, state, job, visit, news)
            news = False
        if position == route.length:
            break
        step = model.steps[s]
        if sweep.machine != BASE:
            note_crossing(model, state, s)
        if step.resource == BASE:
            _leave_gap(state, job)
        else:
            machine = state.resources[step.resource]
            machine.free, machine.worked, machine.follower = visit.start + step.duration, visit.worked, visit.follower
            news = True
        if capacity > 0:
            load, other = state.visits[state.order[robot, position + 1]].load, model.jobs[step.job]
            boards = load > visit.load or (other.count == 1 and other.bulky > 0 and other.holder == NONE)
            if full and load < capacity:
                state.labels[ROOT].ready, news = visit.start + step.duration, True
            elif boards and visit.load + 1 >= capacity:
                # This job cannot still be on board when another takes the last space.
                if job.holder != NONE:
                    break
                _forget(state, job)
                news = True


@inlined
def _look_at_machines(model: Model, state: State, job: Record, robot: int) -> None:
    """Set the machines to the start of the route, and raise the least span by what the job's first process must add."""
    sweep = state.sweep[0]
    sweep.machine, process = BASE, model.steps[job.first]
    for k in range(job.count):
        if sweep.machine == BASE:
            process = model.steps[job.first + k]
            sweep.machine = process.resource
    if sweep.machine == BASE:
        return
    for resource in range(len(state.resources)):
        machine = state.resources[resource]
        machine.free = machine.worked = model.free[robot, resource]
        machine.follower = state.firsts[robot, resource]
    free, follower, least = model.free[robot, sweep.machine], state.firsts[robot, sweep.machine], math.inf
    while follower != NONE:
        visit = state.visits[follower]
        least = min(least, free + visit.tail)
        free, follower = visit.start + model.steps[follower].duration, visit.follower
    sweep.least_span = max(sweep.least_span, min(least, free + process.chain) + process.duration)


@inlined
def _begin(state: State, job: Record, route: Record) -> None:
    root = state.labels[ROOT]
    root.span, root.work = max(route.span, route.busy + job.stop_work), job.stop_work
    root.harm = root.travel = root.ready = root.left = 0.0
    root.gap = root.older = NONE
    root.place = root.position = 0
    root.base_lag = root.machine_lag = ROOT
    state.sweep[0].crossings = 0
    state.stages[job.stages - 1].settled = NONE
    _forget(state, job)


@inlined
def _forget(state: State, job: Record) -> None:
    """Drop every unfinished insertion."""
    for stage in range(job.stages - 1):
        state.stages[stage].settled = state.stages[stage].fresh = NONE
    state.stages[0].settled = ROOT
    state.sweep[0].labels = state.sweep[0].lags = ROOT + 1


@inlined
def _set_best(control: Record, sweep: Record, job: Record, route: Record, best: float) -> None:
    # A price is never below its tangent, and a detour adds to the span once it has used up the base's idle time.
    margin, slope = best - price(control, sweep.least_span), rate(control, sweep.least_span)
    idle = sweep.least_span - route.busy - job.stop_work
    sweep.best = best
    sweep.longest_detour = min((margin + slope * idle) / (slope + control.travel), margin / control.travel)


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
def _grow_all(model: Model, state: State, job: Record, visit: Record, news: bool) -> None:
    """Try each growth at the position of `visit`."""
    sweep = state.sweep[0]
    if sweep.labels >= SPARE_LABELS or sweep.lags >= SPARE_LAGS:
        _forget(state, job)
    state.labels[ROOT].crossed = sweep.crossings
    for g in range(job.growth_from, job.growth_to):
        growth = model.growths[g]
        detour = state.detours[growth.step]
        if detour > sweep.longest_detour:
            continue
        source, s = state.stages[growth.source], state.ranked[job.first + growth.step]
        parent = source.fresh if source.fresh != NONE else source.settled
        for _ in range(TRIES):
            if parent == NONE:
                break
            old, waits = state.labels[parent], False
            if model.steps[s].resource != BASE:
                worth_trying = news or old.position == visit.position
            else:
                worth_trying = parent == source.fresh or old.travel + detour <= sweep.longest_detour
            if worth_trying:
                state.labels[sweep.labels].step, state.labels[sweep.labels].parent = s, parent
                waits = _grow(model, state, job, visit, growth.target)
            # A dearer label is worth a try if it might spare the base a wait.
            parent = source.settled if parent == source.fresh else old.older if waits else NONE


@inlined
def _grow(model: Model, state: State, job: Record, visit: Record, stage: int) -> bool:
    """Work out the next free label from its step and parent, and keep it if it is good. True if the base waits."""
    control, sweep = state.control[0], state.sweep[0]
    new, waits = state.labels[sweep.labels], False
    step, old = model.steps[new.step], state.labels[new.parent]
    catch_up(state, old)
    lags, new.position = sweep.lags, visit.position
    if step.resource == BASE:
        waits = add_stop(model, state, visit, step, (old, new))
    else:
        add_process(state, visit, step, (old, new))
    if sweep.careless and step.resource == BASE and bits(control) & 1:
        # Scores cannot tell which order of the stops in one gap suits the next stop, so now and then chance decides.
        state.stages[stage].fresh = NONE
    score = new.score + own_cost(control, job, new.ready if stage == job.stages - 1 else new.ready + step.chain)
    if score < sweep.best:
        if stage == job.stages - 1:
            state.stages[stage].settled = sweep.labels
            _choose(state, job, sweep.labels)
            _set_best(control, sweep, job, state.routes[visit.robot], score)
        elif _enter(state.labels, state.stages[stage], sweep.labels, new.gap == visit.stop):
            sweep.labels += 1
            return waits
    sweep.lags = lags
    return waits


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
