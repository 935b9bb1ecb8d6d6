"""The rule of the reserve: a battery's level along a timed route, and on to the nearest charger.

Levels count in joules above the reserve, and run straight between the moments at which the base or a machine changes
what it does. A route's **shortfall** is the sum of the depths of its dips under the reserve.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.route.timing import drives_to_finish
from mws_planner.search.tables.model import BASE, NONE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import State

TOLERANCE = 0.05
"""The joules under the reserve that do not count as a dip."""


@kernel
def follow_battery(model: Model, state: State, robot: int) -> float:
    """Follow the battery's level along a route that `retime` has timed, and return its shortfall in joules.

    It notes the levels in each of the route's gaps, and the first dip that is not excused in `state.meter`.
    """
    route = state.routes[robot]
    battery = model.batteries[robot]
    meter = state.meter[0]
    finish = state.order[robot, route.length]
    _reset(meter, battery)
    has_work = route.length or drives_to_finish(model, model.robots[robot].place, finish)
    if not (battery.fitted and (has_work or battery.measured)):
        return 0.0
    last_switch = _list_events(model, state, robot)
    _run(state, battery, min(battery.driving_until, model.free[robot, BASE]), battery.driving)
    _run(state, battery, model.free[robot, BASE], 0.0)
    for position in range(route.length + 1):
        s = signed(state.order[robot, position])
        if model.steps[s].resource == BASE:
            _cross_gap(model, state, robot, s)
            if s == finish:
                _run(state, battery, last_switch, 0.0)
                _go_to_nearest_charger(model, state, robot, s)
            state.gaps[s].low_after = meter.low
            if meter.trouble < math.inf and meter.troubled_stop == NONE:
                meter.troubled_stop = s
    state.control[0].effort += 2 * route.length
    return float(meter.shortfall + meter.depth)


@inlined
def _reset(meter: Record, battery: Record) -> None:
    meter.time = meter.machines = meter.shortfall = 0.0
    meter.level = battery.present
    meter.depth = -battery.present if battery.present < -TOLERANCE else 0.0
    meter.low = meter.lowest = meter.trouble = math.inf
    meter.troubled_stop = NONE
    meter.next_event = 0


@inlined
def _list_events(model: Model, state: State, robot: int) -> float:
    """List, in order, the moments at which the machines are switched, and return the last."""
    count = signed(0)
    for resource in range(1, len(state.resources)):
        machine = model.machines[robot, resource]
        if machine.running_until > 0:
            count = _add_process(state, count, 0.0, machine.running_until, machine.watts)
    for position in range(state.routes[robot].length):
        s = state.order[robot, position]
        resource = model.steps[s].resource
        if resource != BASE:
            times = state.times[s]
            count = _add_process(state, count, times.start, times.end, model.machines[robot, resource].watts)
    state.events[count].time = math.inf
    return float(state.events[count - 1].time) if count else 0.0


@kernel
def _add_process(state: State, count: int, start: float, end: float, watts: float) -> int:
    """Add a process's two events to the `count` that are listed, and return the new count."""
    _add_event(state, count, start, watts)
    _add_event(state, count + 1, end, -watts)
    return count + 2


@inlined
def _add_event(state: State, count: int, time: float, watts: float) -> None:
    at = count
    while at > 0 and state.events[at - 1].time > time:
        state.events[at] = state.events[at - 1]
        at -= 1
    state.events[at].time = time
    state.events[at].watts = watts


@inlined
def _cross_gap(model: Model, state: State, robot: int, s: int) -> None:
    """Follow the level from the departure for stop `s` to the end of that stop."""
    battery = model.batteries[robot]
    meter = state.meter[0]
    gap = state.gaps[s]
    gap.at_departure = meter.level
    meter.low = math.inf
    if gap.charger != NONE:
        charger = model.chargers[gap.charger]
        _run(state, battery, gap.departure + drive_time(model, robot, gap.origin, charger.place), battery.driving)
        _run(state, battery, gap.plug_in, 0.0)
        gap.at_plug_in = meter.level
        meter.wasted = 0.0
        _run(state, battery, gap.plug_in + gap.duration, -charger.watts)
        gap.at_unplug = meter.level
        gap.wasted = meter.wasted
        gap.low_before = meter.low
        meter.low = math.inf
    for k in range(gap.refills_from, gap.refills_to):
        _run(state, battery, state.refills[robot, k].arrival, battery.driving)
        _run(state, battery, state.refills[robot, k].end, 0.0)
    _run(state, battery, state.links[s].arrival, battery.driving)
    _run(state, battery, state.times[s].end, 0.0)


@kernel
def _run(state: State, battery: Record, until: float, base_watts: float) -> None:
    """Follow the level up to a time, while the base draws so much on top of `idle`."""
    meter = state.meter[0]
    while meter.time < until:
        event = state.events[meter.next_event]
        end = min(until, event.time)
        if end > meter.time:
            drawn = (battery.idle + base_watts + meter.machines) * (end - meter.time)
            meter.time = end
            meter.wasted += max(0.0, meter.level - drawn - battery.full)
            meter.level = min(battery.full, meter.level - drawn)
            _note_level(meter, drawn > TOLERANCE * 1e-3)
        if event.time <= until:
            meter.machines += event.watts
            meter.next_event += 1


@inlined
def _go_to_nearest_charger(model: Model, state: State, robot: int, finish: int) -> None:
    """Take off what it needs to drive from the route's end to the nearest charger that the robot may use."""
    battery = model.batteries[robot]
    meter = state.meter[0]
    gap = state.gaps[finish]
    here = model.steps[finish].place
    if here == len(model.travel) - 1:
        here = gap.origin if gap.charger == NONE else model.chargers[gap.charger].place
        if gap.refills_to > gap.refills_from:
            here = model.sources[state.refills[robot, gap.refills_to - 1].source].place
    way = math.inf
    for c in range(len(model.chargers)):
        if model.charger_free[robot, c] < math.inf:
            way = min(way, drive_time(model, robot, here, model.chargers[c].place))
    if way < math.inf:
        meter.level -= way * (battery.idle + battery.driving)
    # A moment of its own, after all that may have been excused.
    meter.time += 1
    _note_level(meter, meter.time > 0)


@inlined
def _note_level(meter: Record, falling: bool) -> None:
    if meter.level < -TOLERANCE:
        meter.depth = max(meter.depth, -meter.level)
    else:
        meter.shortfall += meter.depth
        meter.depth = 0.0
    if falling and meter.time > meter.excused:
        meter.low = min(meter.low, meter.level)
        meter.lowest = min(meter.lowest, meter.level)
        if meter.level < -TOLERANCE:
            meter.trouble = min(meter.trouble, meter.time)


@inlined
def charging_time(battery: Record, route: Record, more: float) -> float:
    """Estimate the seconds that charging adds to a route's span, were it to drain so many joules `more`."""
    lacking = route.drain + more - battery.present
    if lacking > 0:
        return float(max(0.0, lacking / battery.charging_rate + route.overhead))
    return 0.0


@kernel
def estimate_charging(model: Model, state: State, row: int) -> None:
    """Set the `drain` of a route that has been timed with no charges, and add its `charging_time` to its span."""
    route = state.routes[row]
    battery = model.batteries[route.robot]
    route.drain = battery.idle * route.span + battery.driving * route.travel
    for position in range(route.length):
        step = model.steps[state.order[row, position]]
        route.drain += step.duration * model.machines[route.robot, step.resource].watts
    route.charging = charging_time(battery, route, 0.0) if route.length else 0.0
    route.span += route.charging
