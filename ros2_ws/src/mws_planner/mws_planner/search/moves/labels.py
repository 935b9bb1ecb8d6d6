"""What inserting some of a job's steps into a route would cost, in constant time a step.

A **label** is such a partial insertion. Each step makes a new label from an old one. For a stop at place `p`, put into
the gap from `a` to `b` before the stop `f`:

    free = max(left(f), busy(f) + lag)                    when the base can leave `a`
    end  = max(free + travel(a, p), ready) + duration     `ready` is when the old label's steps have ended
    span = max(old span, end + travel(p, b) + tail(f))    the longest path through the new stop
    lag  = end + travel(p, b) - busy(f) - travel(a, b)

`left(f)` is when the base leaves for `f` today, and `busy(f)` when it would leave had it never waited. So the **lag**
is how far the base now runs behind a route with no waits. Every later stop keeps that lag unless it waits anyway, so
one number gives the new time at any later position. A process has the same recurrence on its machine, with no travel.

A lag passes between the base and the job's machine at each **crossing**: a step of the route that needs one on the
other of the two. That is exact for a robot with one machine and no other rule, and an estimate otherwise.

Example. On a line a-b-c with legs of 10 s, a robot at a has one delivery `f` at c, of 5 s, released at 50: its span is
55. A job that fetches at b and delivers at a, 5 s each, is tried with its fetch before `f`:

    end = 0 + 10 + 5 = 15      span = max(55, 15 + 10 + 5) = 55      lag = 15 + 10 - 0 - 20 = 5

With its delivery after `f`, the wait for the release has swallowed that lag: free = max(55, 25 + 5) = 55, and the span
is 55 + 20 + 5 = 80. With its delivery in the same gap, end = 15 + 10 + 5 = 30, and the span stays 30 + 20 + 5 = 55.
"""

import math

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.route.pricing import span_price
from mws_planner.search.tables.model import BASE, EPSILON, NONE, Model, Record, Table, drive_time, job_cost
from mws_planner.search.tables.state import SPARE_LAGS, State

ROOT = 0
"""The label that inserts nothing, and the lag of no seconds."""


@inlined
def note_crossing(model: Model, state: State, s: int) -> None:
    """Record a crossing if step `s` of the route is a stop that needs the sweep's machine, or the reverse."""
    sweep = state.sweep[0]
    step = model.steps[s]
    visit = state.visits[s]
    if step.resource != BASE and step.resource != sweep.machine:
        return
    other_resource = sweep.machine if step.resource == BASE else BASE
    crossing = state.crossings[sweep.crossings]
    found = False
    for i in range(step.needs_from, step.needs_to):
        needed = state.visits[model.needs[i]]
        if model.steps[model.needs[i]].resource == other_resource and not (found and needed.position < crossing.source):
            crossing.source = needed.position
            crossing.gain = needed.worked - visit.worked + step.duration
            found = True
    if found:
        crossing.position = visit.position
        crossing.to_base = step.resource == BASE
        crossing.natural = visit.start + step.duration - visit.worked + EPSILON
        sweep.crossings += 1


@inlined
def catch_up(state: State, label: Record) -> None:
    """Carry a label's lags over the crossings that the sweep has passed since it was last used."""
    sweep = state.sweep[0]
    while label.crossed < sweep.crossings and sweep.lags < SPARE_LAGS:
        crossing = state.crossings[label.crossed]
        label.crossed += 1
        source = label.machine_lag if crossing.to_base else label.base_lag
        while state.lags[source].since > crossing.source:
            source = state.lags[source].previous
        seconds = state.lags[source].seconds + crossing.gain
        if seconds > crossing.natural:
            if crossing.to_base:
                label.base_lag = _add_lag(sweep, state.lags, label.base_lag, crossing.position, seconds)
            else:
                label.machine_lag = _add_lag(sweep, state.lags, label.machine_lag, crossing.position, seconds)


@inlined
def _add_lag(sweep: Record, lags: Table, previous: int, since: int, seconds: float) -> int:
    if seconds <= lags[previous].seconds:
        return previous
    added: int = sweep.lags
    lags[added].seconds = seconds
    lags[added].since = since
    lags[added].previous = previous
    sweep.lags += 1
    return added


@inlined
def add_stop(model: Model, state: State, visit: Record, step: Record, old: Record, new: Record) -> bool:
    """Make the label `new` from `old` by inserting the stop `step` before `visit`. True if the base waits for it."""
    control = state.control[0]
    route = state.routes[visit.robot]
    follower = state.visits[visit.stop]
    here = old.place
    free = old.left
    if old.gap != visit.stop:
        here = visit.origin
        free = max(visit.left, visit.busy + state.lags[old.base_lag].seconds)
    leg = drive_time(model, visit.robot, here, step.place)
    onward = drive_time(model, visit.robot, step.place, visit.target)
    direct = drive_time(model, visit.robot, here, visit.target)
    ready = _ready(state, old, step)
    start = max(free + leg, ready, step.ready)
    end = start + step.duration
    lag = end + onward - visit.busy - drive_time(model, visit.robot, visit.origin, visit.target)
    new.place = step.place
    new.gap = visit.stop
    new.left = end
    new.machine_lag = old.machine_lag
    new.base_lag = _add_lag(state.sweep[0], state.lags, old.base_lag, visit.position, lag)
    new.travel = old.travel + leg + onward - direct
    new.work = old.work - step.duration
    new.span = max(old.span, end + onward + follower.tail, end + step.chain, route.busy + lag + new.work)
    new.delay_cost = old.delay_cost + _delay_cost(control, follower, free + direct, end + onward)
    if state.sweep[0].heeds_freshness:
        limit = follower.start + follower.shelf_life
        others = max(0.0, end + onward - limit) - max(0.0, free + direct - limit)
        new.delay_cost += control.violation * (others + _age_at_stop(step, old, new, free + leg, start))
    _score(state, old, new, end)
    return bool(ready > free + leg)


@inlined
def add_process(state: State, visit: Record, step: Record, old: Record, new: Record) -> None:
    """Make the label `new` from `old` by inserting the process `step` before `visit`."""
    sweep = state.sweep[0]
    machine = state.resources[step.resource]
    followed = step.resource == sweep.machine
    free = max(machine.free, machine.worked + state.lags[old.machine_lag].seconds) if followed else machine.free
    start = max(free, _ready(state, old, step), step.ready)
    end = start + step.duration
    new.place = old.place
    new.gap = old.gap
    new.left = old.left
    new.travel = old.travel
    new.work = old.work
    new.base_lag = old.base_lag
    new.machine_lag = old.machine_lag
    if followed:
        new.machine_lag = _add_lag(sweep, state.lags, old.machine_lag, visit.position, end - machine.worked)
    new.span = max(old.span, end + step.chain)
    new.delay_cost = old.delay_cost
    latest_end = math.inf
    if machine.follower != NONE:
        follower = state.visits[machine.follower]
        new.span = max(new.span, end + follower.tail)
        new.delay_cost += _delay_cost(state.control[0], follower, free, end)
        latest_end = new.span - follower.tail
    if sweep.heeds_freshness:
        new.delay_cost += state.control[0].violation * max(0.0, start - step.latest)
        # A fetch that would go stale waits for the machine, which holds up the base: a delay, not a violation.
        new.delay_cost += max(0.0, start - old.expires)
        new.expires = latest_end + step.fresh_for
        new.keeps = step.fresh_for
    _score(state, old, new, end)


@inlined
def _age_at_stop(step: Record, old: Record, new: Record, arrival: float, start: float) -> float:
    """Pass on when the label's items are stale, and return by how much they are at this stop."""
    stale = max(0.0, start - step.latest)
    new.keeps = old.keeps
    new.expires = min(old.expires, start + step.duration + step.fresh_for)
    if step.needs_to > step.needs_from:
        # What the base waits here, it could have waited before the item was made.
        stale += max(0.0, arrival - old.expires)
        new.expires = min(max(old.expires, start), start + old.keeps)
    return float(stale)


@inlined
def _ready(state: State, label: Record, step: Record) -> float:
    """When the step's inputs are ready. One that needs any step is taken to need all that the label has inserted."""
    return float(label.ready if step.needs_to > step.needs_from else state.labels[ROOT].ready)


@inlined
def _score(state: State, old: Record, new: Record, end: float) -> None:
    control = state.control[0]
    new.ready = max(old.ready, end)
    new.crossed = old.crossed
    new.score = span_price(control, new.span + state.sweep[0].charging) + new.delay_cost + control.travel * new.travel


@inlined
def _delay_cost(control: Record, visit: Record, was: float, will_be: float) -> float:
    """The price, in others' lateness and completions, of reaching `visit` at a later time."""
    weight = control.lateness + control.completions
    if not weight:
        return 0.0
    before = max(0.0, was - visit.start)
    after = max(0.0, will_be - visit.start)
    beyond = max(0.0, after - visit.slack) - max(0.0, before - visit.slack)
    return float((after - before) * visit.marginal_cost + beyond * weight)


@inlined
def own_cost(control: Record, job: Record, end: float) -> float:
    """The price of a job's own completion and lateness, if it is done at the time `end`."""
    return float(control.completions * end + control.lateness * job_cost(job, end))
