"""What inserting some of a job's steps into a route would cost, in constant time a step.

A **label** is such a partial insertion. A step's end plus the tail of its follower is a path of the new task graph, and
the longest of those is the new span. The end has to allow for the label's earlier steps, which hold up the route's
own: a **lag** on the base or on the job's machine, which passes to the other side at each **crossing**. That is exact
for a robot with one machine and no capacity, and an estimate otherwise.
"""

from mws_planner.search.compiling import inlined, kernel
from mws_planner.search.model import BASE, EPSILON, NONE, Model, Record, Table
from mws_planner.search.pricing import price
from mws_planner.search.state import SPARE_LAGS, State

ROOT = 0
"""The label that inserts nothing, and the lag of no seconds."""


@inlined
def note_crossing(model: Model, state: State, s: int) -> None:
    """Record how step `s` of the route depends on the other side, if it does."""
    sweep, step, visit = state.sweep[0], model.steps[s], state.visits[s]
    if step.resource != BASE and step.resource != sweep.machine:
        return
    crossing, found = state.crossings[sweep.crossings], False
    for i in range(step.needs_from, step.needs_to):
        resource, needed = model.steps[model.needs[i]].resource, state.visits[model.needs[i]]
        crosses = resource == sweep.machine if step.resource == BASE else resource == BASE
        if crosses and not (found and needed.position < crossing.source):
            crossing.source, crossing.gain, found = needed.position, needed.worked - visit.worked + step.duration, True
    if found:
        crossing.position, crossing.to_base = visit.position, step.resource == BASE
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
    lags[added].seconds, lags[added].since, lags[added].previous = seconds, since, previous
    sweep.lags += 1
    return added


@inlined
def add_stop(model: Model, state: State, visit: Record, step: Record, labels: tuple[Record, Record]) -> bool:
    """Make the second label from the first by inserting a stop before `visit`. True if the base waits for it."""
    old, new = labels
    route, follower = state.routes[visit.robot], state.visits[visit.stop]
    here, free = old.place, old.left
    if old.gap != visit.stop:
        here, free = visit.origin, max(visit.left, visit.busy + state.lags[old.base_lag].seconds)
    leg, onward = model.travel[here, step.place], model.travel[step.place, visit.target]
    direct, ready = model.travel[here, visit.target], _ready(state, old, step)
    end = max(free + leg, ready, step.ready) + step.duration
    lag = end + onward - visit.busy - model.travel[visit.origin, visit.target]
    new.place, new.gap, new.left, new.machine_lag = step.place, visit.stop, end, old.machine_lag
    new.base_lag = _add_lag(state.sweep[0], state.lags, old.base_lag, visit.position, lag)
    new.travel, new.work = old.travel + leg + onward - direct, old.work - step.duration
    new.span = max(old.span, end + onward + follower.tail, end + step.chain, route.busy + lag + new.work)
    new.harm = old.harm + _harm(state.control[0], follower, free + direct, end + onward)
    _score(state.control[0], old, new, end)
    return bool(ready > free + leg)


@inlined
def add_process(state: State, visit: Record, step: Record, labels: tuple[Record, Record]) -> None:
    """Make the second label from the first by inserting a process before `visit`."""
    old, new = labels
    machine, followed = state.resources[step.resource], step.resource == state.sweep[0].machine
    free = max(machine.free, machine.worked + state.lags[old.machine_lag].seconds) if followed else machine.free
    end = max(free, _ready(state, old, step), step.ready) + step.duration
    new.place, new.gap, new.left, new.travel, new.work = old.place, old.gap, old.left, old.travel, old.work
    new.base_lag, new.machine_lag = old.base_lag, old.machine_lag
    if followed:
        new.machine_lag = _add_lag(state.sweep[0], state.lags, old.machine_lag, visit.position, end - machine.worked)
    new.span, new.harm = max(old.span, end + step.chain), old.harm
    if machine.follower != NONE:
        new.span = max(new.span, end + state.visits[machine.follower].tail)
        new.harm += _harm(state.control[0], state.visits[machine.follower], free, end)
    _score(state.control[0], old, new, end)


@inlined
def _ready(state: State, label: Record, step: Record) -> float:
    """Takes a step that needs any other to need all that the label has inserted."""
    return float(label.ready if step.needs_to > step.needs_from else state.labels[ROOT].ready)


@inlined
def _score(control: Record, old: Record, new: Record, end: float) -> None:
    new.ready, new.crossed = max(old.ready, end), old.crossed
    new.score = price(control, new.span) + new.harm + control.travel * new.travel


@inlined
def _harm(control: Record, visit: Record, was: float, will_be: float) -> float:
    """The price, in others' lateness and completions, of reaching `visit` at a later time."""
    weight = control.lateness + control.completions
    if not weight:
        return 0.0
    before, after = max(0.0, was - visit.start), max(0.0, will_be - visit.start)
    beyond = max(0.0, after - visit.room) - max(0.0, before - visit.room)
    return float((after - before) * visit.pressure + beyond * weight)


@kernel
def own_cost(control: Record, job: Record, end: float) -> float:
    return float(control.completions * end + control.lateness * job.priority * max(0.0, end - job.deadline))
