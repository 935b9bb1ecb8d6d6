"""The cheapest way to add a whole job to a route, found in one sweep along it.

At each position the sweep grows its labels by each step that may come next. Each stage keeps its cheapest label
(`settled`), and also the cheapest whose last stop is in the current gap (`in_gap`), since a further stop can share
that one's detour. Labels only choose: a route is timed in full before it is accepted.

This is a labelling algorithm, as for shortest paths with resource constraints, over the stages of `tables.shapes`.
It keeps too few labels to be exact. `labels` has the recurrence.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.moves.labels import ROOT, add_process, add_stop, catch_up, note_crossing, own_cost
from mws_planner.search.rng import bits, uniform
from mws_planner.search.route.battery import charging_time
from mws_planner.search.route.evaluation import evaluate
from mws_planner.search.route.load import mark_full
from mws_planner.search.route.pricing import rate, span_price
from mws_planner.search.tables.model import BASE, NONE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import SPARE_LABELS, SPARE_LAGS, State

TRIES = 4
"""The most labels that one growth is tried from."""
RANDOM_TIES = 1 / 16
"""The share of sweeps in which chance orders the stops within a gap: scores cannot tell which suits the next stop."""
FRESHNESS_IGNORED = 0.25
"""The share of sweeps that leave freshness to the full timing, as the labels' estimate of it is too strict."""


@kernel
def cheapest_insertion(model: Model, state: State, j: int, robot: int, limit: float) -> float:
    """Return the price that job `j` would add to the route, or infinity if that is not under `limit`.

    A finite answer means that `chosen` now holds this route's way, even where rounding makes it equal `limit`.
    """
    control = state.control[0]
    sweep = state.sweep[0]
    job = model.jobs[j]
    route = state.routes[robot]
    paid = span_price(control, route.span)
    sweep.charging = _charging_with(model, job, route) if model.powered else 0.0
    sweep.charging += route.refilling
    sweep.least_span = max(route.span - route.charging, route.busy + job.stop_work)
    if span_price(control, sweep.least_span + sweep.charging) - paid >= limit:
        return math.inf
    _look_at_machines(model, state, job, robot)
    if span_price(control, sweep.least_span + sweep.charging) - paid >= limit:
        return math.inf
    _begin(model, state, job, route)
    _set_best(control, sweep, job, route, paid + limit)
    needs_own_marks = job.bulky and model.robots[robot].compartments != 0
    if needs_own_marks:
        mark_full(model, state, robot, j)
    _sweep(model, state, job, route)
    if needs_own_marks:
        mark_full(model, state, robot, signed(NONE))
    control.effort += route.length + 4 * sweep.labels
    return float(sweep.best - paid) if state.stages[job.stages - 1].settled != NONE else math.inf


@inlined
def _charging_with(model: Model, job: Record, route: Record) -> float:
    """Estimate the seconds that the route would spend on charging if it had this job too."""
    battery = model.batteries[route.robot]
    if not battery.fitted:
        return 0.0
    joules = battery.idle * job.stop_work
    for k in range(job.count):
        step = model.steps[job.first + k]
        joules += step.duration * model.machines[route.robot, step.resource].watts
    return charging_time(battery, route, joules)


@inlined
def _sweep(model: Model, state: State, job: Record, route: Record) -> None:
    """Walk along the route, and grow the labels at each position where the job can be on board."""
    control = state.control[0]
    sweep = state.sweep[0]
    robot = route.robot
    limited = job.compartments & model.robots[robot].compartments
    # SISR's blinks: overlooking one position in 16 varies what a ruin is rebuilt into.
    blinks = 0
    if control.temperature:
        blinks = bits(control) & bits(control) & bits(control) & bits(control)
    dirty = True  # whether a process may find something here that it has not been offered yet
    for position in range(route.length + 1):
        s = state.order[robot, position]
        visit = state.visits[s]
        full = limited != 0 and visit.full & limited != 0 and job.holder == NONE
        if not (full or blinks >> (position & 31) & 1):
            if _measure_detours(model, state, job, visit) <= sweep.longest_detour or dirty:
                _grow_all(model, state, job, visit, bool(dirty))
            dirty = False
        if position == route.length:
            break
        step = model.steps[s]
        if sweep.machine != BASE:
            note_crossing(model, state, s)
        if step.resource == BASE:
            _leave_gap(state, job)
        else:
            machine = state.resources[step.resource]
            machine.free = visit.start + step.duration
            machine.worked = visit.worked
            machine.follower = visit.follower
            dirty = True
        if full and not state.visits[state.order[robot, position + 1]].full & limited:
            state.labels[ROOT].ready = visit.start + step.duration
            dirty = True
        elif limited != 0 and visit.fills & limited:
            # This job cannot still be on board when another takes the last place.
            if job.holder != NONE:
                break
            _forget(state, job)
            dirty = True


@inlined
def _look_at_machines(model: Model, state: State, job: Record, robot: int) -> None:
    """Set the machines to the start of the route, and raise the least span by what the job's first process must add."""
    sweep = state.sweep[0]
    sweep.machine = BASE
    process = model.steps[job.first]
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
    free = model.free[robot, sweep.machine]
    follower = state.firsts[robot, sweep.machine]
    least = math.inf
    while follower != NONE:
        visit = state.visits[follower]
        least = min(least, free + visit.tail)
        free = visit.start + model.steps[follower].duration
        follower = visit.follower
    sweep.least_span = max(sweep.least_span, min(least, free + process.chain) + process.duration)


@inlined
def _begin(model: Model, state: State, job: Record, route: Record) -> None:
    """Draw this sweep's random choices, and set up the label that inserts nothing."""
    control = state.control[0]
    sweep = state.sweep[0]
    sweep.crossings = 0
    sweep.random_ties = control.temperature > 0 and uniform(control) < RANDOM_TIES
    sweep.heeds_freshness = model.perishable and not (control.temperature > 0 and uniform(control) < FRESHNESS_IGNORED)
    root = state.labels[ROOT]
    root.span = max(route.span - route.charging, route.busy + job.stop_work)
    root.work = job.stop_work
    root.delay_cost = root.travel = root.ready = root.left = 0.0
    root.expires = root.keeps = math.inf
    root.gap = root.older = NONE
    root.place = root.position = 0
    root.base_lag = root.machine_lag = ROOT
    state.stages[job.stages - 1].settled = NONE
    _forget(state, job)


@inlined
def _forget(state: State, job: Record) -> None:
    """Drop every unfinished insertion."""
    for stage in range(job.stages - 1):
        state.stages[stage].settled = state.stages[stage].in_gap = NONE
    state.stages[0].settled = ROOT
    state.sweep[0].labels = state.sweep[0].lags = ROOT + 1


@inlined
def _set_best(control: Record, sweep: Record, job: Record, route: Record, best: float) -> None:
    """Make `best` the score to beat, and work out the longest detour that still could."""
    # A price is never below its tangent, and a detour adds to the span once it has used up the base's idle time.
    margin = best - span_price(control, sweep.least_span + sweep.charging)
    slope = rate(control, sweep.least_span + sweep.charging)
    idle = sweep.least_span - route.busy - job.stop_work
    sweep.best = best
    sweep.longest_detour = min((margin + slope * idle) / (slope + control.travel), margin / control.travel)


@inlined
def _measure_detours(model: Model, state: State, job: Record, visit: Record) -> float:
    """Note the detour to each of the job's stops from this gap, and return the shortest."""
    direct = drive_time(model, visit.robot, visit.origin, visit.target)
    shortest = math.inf
    for k in range(job.count):
        step = model.steps[state.ranked[job.first + k]]
        detour = 0.0
        if step.resource == BASE:
            detour = (
                drive_time(model, visit.robot, visit.origin, step.place)
                + drive_time(model, visit.robot, step.place, visit.target)
                - direct
            )
            shortest = min(shortest, detour)
        state.detours[k] = detour
    return shortest


@inlined
def _grow_all(model: Model, state: State, job: Record, visit: Record, dirty: bool) -> None:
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
        source = state.stages[growth.source]
        s = state.ranked[job.first + growth.step]
        parent = source.in_gap if source.in_gap != NONE else source.settled
        for _ in range(TRIES):
            if parent == NONE:
                break
            old = state.labels[parent]
            if model.steps[s].resource != BASE:
                worth_trying = dirty or old.position == visit.position
            else:
                worth_trying = parent == source.in_gap or old.travel + detour <= sweep.longest_detour
            waits = False
            if worth_trying:
                state.labels[sweep.labels].step = s
                state.labels[sweep.labels].parent = parent
                waits = _grow(model, state, job, visit, growth.target)
            if parent == source.in_gap:
                parent = source.settled
            elif waits or sweep.heeds_freshness:
                # An older label might spare the base a wait, or have been displaced only for being less fresh.
                parent = old.older
            else:
                break


@inlined
def _grow(model: Model, state: State, job: Record, visit: Record, stage: int) -> bool:
    """Work out the next free label from its step and parent, and keep it if it is good. True if the base waits."""
    control = state.control[0]
    sweep = state.sweep[0]
    new = state.labels[sweep.labels]
    old = state.labels[new.parent]
    step = model.steps[new.step]
    catch_up(state, old)
    lags = sweep.lags
    new.position = visit.position
    waits = False
    if step.resource == BASE:
        waits = add_stop(model, state, visit, step, old, new)
    else:
        add_process(state, visit, step, old, new)
    if sweep.random_ties and step.resource == BASE and bits(control) & 1:
        state.stages[stage].in_gap = NONE
    whole = stage == job.stages - 1
    earliest_end = new.ready if whole else new.ready + step.chain
    score = new.score + own_cost(control, job, sweep.charging + earliest_end)
    if score < sweep.best:
        if whole:
            state.stages[stage].settled = sweep.labels
            _choose(state, job, sweep.labels)
            _set_best(control, sweep, job, state.routes[visit.robot], score)
        elif _enter(state, state.stages[stage], sweep.labels, new.gap == visit.stop):
            sweep.labels += 1
            return waits
    sweep.lags = lags
    return waits


@inlined
def _enter(state: State, stage: Record, label: int, in_gap: bool) -> bool:
    """Let the label into its stage if it is cheaper than the one there, or keeps its items fresh for longer."""
    new = state.labels[label]
    rival = stage.in_gap if in_gap else stage.settled
    if rival != NONE and state.labels[rival].score <= new.score:
        fresher = state.sweep[0].heeds_freshness and not in_gap and new.expires > state.labels[rival].expires
        if not fresher:
            return False
    if in_gap:
        stage.in_gap = label
    else:
        new.older = rival
        stage.settled = label
    return True


@inlined
def _leave_gap(state: State, job: Record) -> None:
    """The sweep passes a stop, so each `in_gap` label now competes with its stage's settled one."""
    for k in range(1, job.stages - 1):
        stage = state.stages[k]
        if stage.in_gap != NONE:
            _enter(state, stage, stage.in_gap, False)
            stage.in_gap = NONE


@inlined
def _choose(state: State, job: Record, label: int) -> None:
    """Write the steps and positions of a label that has the whole job into `chosen`."""
    for k in range(job.count - 1, -1, -1):
        state.chosen[k, 0] = state.labels[label].step
        state.chosen[k, 1] = state.labels[label].position
        label = state.labels[label].parent


@kernel
def insert_chosen(model: Model, state: State, j: int, robot: int) -> None:
    """Insert job `j` as `state.chosen` says, and time the route. The caller updates its caches, if it needs them."""
    job = model.jobs[j]
    route = state.routes[robot]
    position = route.length
    for k in range(job.count - 1, -1, -1):
        while position >= state.chosen[k, 1]:
            state.order[robot, position + k + 1] = state.order[robot, position]
            position -= 1
        state.order[robot, position + k + 1] = state.chosen[k, 0]
    route.length += job.count
    route.aboard += job.holder != NONE
    evaluate(model, state, robot)
