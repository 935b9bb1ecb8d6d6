"""Ways to remove the first dip of a battery under its reserve, which `state.meter` describes.

Each `offer_` function prices some of them, in seconds, and leaves the cheapest so far in `state.charge_insertion`.
The costs are the project's own estimates. They only choose: the route is timed in full afterwards.

| Insertion | Cost |
|---|---|
| A charge that fits into a wait, anywhere in the route | Under 0, by what it gains |
| A charge before the dip, of all that the route lacks, or up to full | Its delay, and that of what is still lacking |
| The part of such a charge that fits between two reservations | The same |
| A later start for a process that runs down the battery before or during a charge | Its delay |
| A charge that cannot be reached above the reserve | The depth of that dip |
| A charge in a random gap, to vary a first choice | None |

A gap has one charge at most, so a charge in a gap that has one makes it longer.
"""

import math
from typing import NamedTuple

from mws_planner.search.charging.detours import FORBIDDING, detour_by
from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, uniform
from mws_planner.search.route.battery import TOLERANCE
from mws_planner.search.route.reservations import first_free, next_reservation
from mws_planner.search.tables.model import BASE, EPSILON, NONE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import State

MOST_EXTENSIONS = 8
"""The most insertions in one gap. It ends the rare case where a longer charge only moves the dip along."""
SHORTEST_FREE_CHARGE = 1.0
"""The seconds of a wait that are worth filling with a charge."""
SHORTEST_WINDOW = 30.0
"""The seconds between two reservations that are worth a part of a charge."""
DETOUR_COST = 0.02
"""The cost of a second of detour, beside any delay that it makes."""
LOOK_BACK = 12
"""The positions before a stop in which its gap's running processes are sought."""


class _Running(NamedTuple):
    """The processes that run as the robot departs or unplugs, and those that no stop has yet waited for."""

    spent: float
    """The joules that they have drawn by then, which a later start would put off."""
    pending: float
    """The joules that they have yet to draw, which a charger could supply."""
    end: float
    """When the last of those with joules yet to draw ends."""


class _Call(NamedTuple):
    """A call at one charger, before its duration is chosen."""

    charger: int
    detour: float
    plug_in: float
    level: float
    """At the plugging in, were no machine running."""
    lost: float
    """The seconds of the detour, and of any wait for the charger."""
    window: float
    """The seconds until another robot's reservation."""


@kernel
def offer_charges(model: Model, state: State, robot: int, s: int) -> None:
    """Offer a charge at each charger in the gap before stop `s`, or a longer one if the gap has a charge already."""
    gap = state.gaps[s]
    meter = state.meter[0]
    battery = model.batteries[robot]
    slack = state.links[s].slack + state.times[s].start - state.links[s].arrival
    in_time = state.links[s].position <= state.links[meter.troubled_stop].position
    if gap.useful <= TOLERANCE or gap.extensions >= MOST_EXTENSIONS or not (in_time or slack > SHORTEST_FREE_CHARGE):
        return
    if gap.charger != NONE:
        if s != meter.troubled_stop or gap.plug_in + gap.duration < meter.trouble:
            _offer_longer_charge(model, state, robot, s, slack)
        return
    running = _running(model, state, robot, s, gap.departure)
    for c in range(len(model.chargers)):
        charger = model.chargers[c]
        detour = detour_by(model, robot, gap.origin, charger.place, gap.target)
        if detour == math.inf or not _may_use(model, robot, signed(c)):
            continue
        way_in = drive_time(model, robot, gap.origin, charger.place)
        arrival = gap.departure + way_in
        duration = min(gap.useful, battery.full - gap.at_departure + running.pending) / charger.watts
        plug_in = arrival
        window = 0.0
        # Each window between other robots' charges, up to the first that is long enough.
        while not _is_hopeless(state, detour + plug_in + window - arrival, slack, in_time):
            plug_in = first_free(model, state, robot, signed(c), plug_in + window, min(duration, SHORTEST_WINDOW))
            window = next_reservation(state, signed(c), plug_in) - plug_in
            level = gap.at_departure - way_in * battery.driving - (plug_in - gap.departure) * battery.idle
            lost = detour + plug_in - arrival
            call = _Call(signed(c), detour, plug_in, level, lost, _longest_stay(window, duration, slack))
            _offer_call(model, state, robot, s, call, running)
            if window >= duration or window <= EPSILON:
                break


@inlined
def _longest_stay(window: float, duration: float, slack: float) -> float:
    """The seconds that a charge may last: its `window`, or infinity if it may go behind the next reservation.

    It may if it fits the window but the robot's wait, its `slack`, is longer: a battery that is filled must stay so.
    """
    outlasted = (duration <= window) & (window < slack)
    return math.inf if outlasted else window


@inlined
def _is_hopeless(state: State, lost: float, slack: float, in_time: bool) -> bool:
    """Whether a call that loses so many seconds can be no better than the best insertion so far."""
    return bool(lost > slack and (not in_time or lost - slack > state.charge_insertion[0].cost))


@inlined
def _may_use(model: Model, robot: int, charger: int) -> bool:
    """Whether the robot may use the charger, and gets more from it than it draws at rest."""
    gains = model.chargers[charger].watts > model.batteries[robot].idle
    return bool(gains and model.charger_free[robot, charger] < math.inf)


@inlined
def _offer_longer_charge(model: Model, state: State, robot: int, s: int, slack: float) -> None:
    """Offer to lengthen the gap's charge: up to the next reservation, or in full by moving it behind that one."""
    gap = state.gaps[s]
    battery = model.batteries[robot]
    charger = signed(gap.charger)
    unplug = gap.plug_in + gap.duration
    running = _running(model, state, robot, s, unplug)
    window = next_reservation(state, charger, unplug) - unplug
    more = min(gap.useful, battery.full - gap.at_unplug + running.pending) / model.chargers[charger].watts
    stay = _longest_stay(window, more, slack)
    if stay > EPSILON:
        _offer_call(model, state, robot, s, _Call(charger, 0.0, unplug, gap.at_unplug, 0.0, stay), running)
    if more > window:
        wait = first_free(model, state, robot, charger, gap.plug_in, gap.duration + more) - gap.plug_in
        call = _Call(charger, 0.0, unplug + wait, gap.at_unplug - wait * battery.idle, wait, math.inf)
        _offer_call(model, state, robot, s, call, running)


@inlined
def _running(model: Model, state: State, robot: int, s: int, time: float) -> _Running:
    """Add up the processes before stop `s`, as they stand at a `time` in its gap."""
    spent = pending = last_end = 0.0
    own_position = signed(state.links[s].position)
    for position in range(max(0, own_position - LOOK_BACK), own_position):
        p = state.order[robot, position]
        times = state.times[p]
        watts = model.machines[robot, model.steps[p].resource].watts
        if times.end <= time:
            if state.links[p].awaited_at >= own_position:
                spent += watts * (times.end - times.start)
        else:
            spent += watts * max(0.0, time - times.start)
            # One that waits so as to be fresh would move along with a longer charge.
            if state.links[p].earliest == state.links[p].held:
                pending += watts * (times.end - max(time, times.start))
                last_end = max(last_end, times.end)
    return _Running(spent, pending, last_end)


@kernel
def _offer_call(model: Model, state: State, robot: int, s: int, call: _Call, running: _Running) -> None:
    """Choose how long a call in the gap before stop `s` lasts, price it, and keep it if it is the cheapest so far."""
    battery = model.batteries[robot]
    gap = state.gaps[s]
    meter = state.meter[0]
    insertion = state.charge_insertion[0]
    watts = model.chargers[call.charger].watts
    in_time = state.links[s].position <= state.links[meter.troubled_stop].position
    slack = state.links[s].slack + state.times[s].start - state.links[s].arrival
    shelf_life = shelf_life_in_gap(model, state, s)
    # The seconds of charging that delay nothing, and the joules that the call itself uses up.
    free = max(0.0, slack - call.lost)
    toll = max(0.0, call.detour) * battery.driving + max(0.0, call.lost - slack) * battery.idle
    # A level that is under the reserve after the dip will have been raised by the time that the robot gets here.
    headroom = battery.full - (call.level if in_time else max(0.0, call.level)) + running.pending
    joules = min(gap.useful + toll, headroom + battery.idle * free)
    joules = min(joules, (watts - battery.idle) * call.window + battery.idle * min(free, call.window))
    if insertion.noise and uniform(state.control[0]) < 0.15:
        joules *= uniform(state.control[0])
    depth = 0.0  # how far under the reserve the robot is when it plugs in
    if in_time and gap.charger == NONE:
        depth = max(0.0, -call.level - running.spent)
    if joules - toll <= TOLERANCE or (depth > TOLERANCE and _is_heading_for_a_charge(state)):
        return
    seconds = min(call.window, _seconds_for(joules, headroom, free, watts, battery.idle))
    free_seconds = min(seconds, free, shelf_life - call.lost)
    free_gain = min(watts * free_seconds, headroom + battery.idle * free_seconds) - toll
    worthwhile = free_gain >= min(gap.useful - TOLERANCE, watts * SHORTEST_FREE_CHARGE) and free_gain > TOLERANCE
    if worthwhile and depth <= TOLERANCE and not (insertion.noise and uniform(state.control[0]) < 0.3):
        cost = min(-1e-9, -free_gain / watts + DETOUR_COST * call.detour)
        seconds = free_seconds
        joules = free_gain + toll
    elif in_time:
        # The charger must first make up for what a running process would take under the reserve.
        dip = running.pending - call.level - watts * max(0.0, running.end - call.plug_in)
        delay = max(0.0, call.lost + seconds - slack) + 0.3 * max(0.0, dip) / watts
        cost = delay * gap.urgency + DETOUR_COST * call.detour + _cost_of_the_rest(battery, state, joules - toll)
        if insertion.noise:
            cost += insertion.noise * uniform(state.control[0]) * battery.typical_detour
        cost += FORBIDDING * (depth + max(0.0, call.lost + seconds - shelf_life))
    else:
        return
    if cost < insertion.cost:
        # If the battery can take the charge only by draining through a long wait, the robot plugs in late.
        # That leaves the charger to others.
        unplugged = 0.0
        if gap.charger == NONE and joules > headroom and battery.idle > 0:
            unplugged = max(0.0, min(seconds - joules / watts, (call.level - running.pending) / battery.idle))
        insertion.cost = cost
        insertion.step = s
        insertion.charger = call.charger
        insertion.seconds = seconds - unplugged
        insertion.not_before = call.plug_in + unplugged if unplugged else 0.0


@inlined
def _seconds_for(joules: float, headroom: float, free: float, watts: float, idle: float) -> float:
    """How long a charge at so many `watts` must last to gain the `joules`.

    After its `free` seconds it makes the route longer, which costs the `idle` watts. Joules beyond the battery's
    `headroom` go in only as fast as those drain it.
    """
    seconds = joules / watts
    if seconds > free:
        seconds = free + (joules - watts * free) / (watts - idle)
    if joules > headroom and idle > 0:
        seconds = max(seconds, (joules - headroom) / idle)
    return seconds


@inlined
def shelf_life_in_gap(model: Model, state: State, s: int) -> float:
    """The seconds more that the gap before `s` may take before an item on board is stale."""
    if not model.perishable:
        return math.inf
    visit = state.visits[s]
    return float(visit.shelf_life + (visit.start - visit.left) - (state.links[s].arrival - state.gaps[s].departure))


@inlined
def _cost_of_the_rest(battery: Record, state: State, gained: float) -> float:
    """Estimate the cost of the charges that the route will still need once it has `gained` so many joules."""
    meter = state.meter[0]
    rest = -meter.lowest - gained
    if rest <= TOLERANCE:
        return 0.0
    calls = 0.5 + 1.2 * rest / max(battery.full, 1.0)
    seconds = rest / battery.charging_rate + calls * battery.typical_detour
    return float(seconds * state.gaps[meter.troubled_stop].urgency)


@inlined
def _is_heading_for_a_charge(state: State) -> bool:
    """Whether the dip comes on the way to a charger, or during the charge."""
    meter = state.meter[0]
    gap = state.gaps[meter.troubled_stop]
    return bool(gap.charger != NONE and meter.trouble <= gap.plug_in + gap.duration)


@kernel
def offer_later_process(model: Model, state: State, robot: int) -> None:
    """Offer to hold the last process that starts before the dip, so that more of it runs during the next charge."""
    meter = state.meter[0]
    s = _stop_after_next_charge(model, state, robot)
    if s == NONE:
        return
    gap = state.gaps[s]
    before_plug_in = meter.trouble <= gap.plug_in
    held = signed(NONE)
    for position in range(state.routes[robot].length):
        p = signed(state.order[robot, position])
        times = state.times[p]
        draws = model.machines[robot, model.steps[p].resource].watts > 0
        has_run = times.start < min(meter.trouble, times.end)
        runs_on = s == meter.troubled_stop and times.end > gap.departure
        can_wait = runs_on or state.links[p].awaited_at >= state.links[s].position
        if draws and has_run and can_wait and (held == NONE or times.start > state.times[held].start):
            held = p
    if held == NONE or state.gaps[meter.troubled_stop].extensions >= MOST_EXTENSIONS:
        return
    times = state.times[held]
    seconds = max(0.0, gap.plug_in - times.end)
    if before_plug_in:
        watts = model.machines[robot, model.steps[held].resource].watts
        seconds = min(seconds - gap.at_plug_in / watts, gap.plug_in - times.start)
    else:
        seconds -= gap.low_before / (model.chargers[gap.charger].watts - model.batteries[robot].idle)
    insertion = state.charge_insertion[0]
    # It adds no joules, so a charge that also removes the dip saves as much as it gives.
    cost = max(0.0, seconds - state.links[held].slack) * gap.urgency
    cost += _cost_of_the_rest(model.batteries[robot], state, -gap.low_before)
    if insertion.noise:
        cost *= 2 * uniform(state.control[0])
    if cost < insertion.cost and seconds > 0:
        insertion.cost = cost
        insertion.step = held
        insertion.charger = NONE
        insertion.seconds = seconds


@inlined
def _stop_after_next_charge(model: Model, state: State, robot: int) -> int:
    """The first stop whose gap has a charge that is not over by the dip, or NONE."""
    meter = state.meter[0]
    for position in range(signed(state.links[meter.troubled_stop].position), state.routes[robot].length + 1):
        s = signed(state.order[robot, position])
        gap = state.gaps[s]
        if model.steps[s].resource == BASE and gap.charger != NONE and meter.trouble <= gap.plug_in + gap.duration:
            return s
    return signed(NONE)


@kernel
def offer_random_charge(model: Model, state: State, robot: int) -> None:
    """Offer a charge in a random gap, of a random part of what is lacking after it. It beats every other offer.

    What it takes to get there is left to later insertions.
    """
    control = state.control[0]
    battery = model.batteries[robot]
    s = state.order[robot, below(control, state.routes[robot].length + 1)]
    c = below(control, len(model.chargers))
    gap = state.gaps[s]
    charger = model.chargers[c]
    if model.steps[s].resource != BASE or not _may_use(model, robot, c):
        return
    way_in = drive_time(model, robot, gap.origin, charger.place)
    level = gap.at_departure - way_in * (battery.idle + battery.driving)
    joules = min(gap.useful + min(0.0, level), battery.full - max(0.0, level))
    if joules > TOLERANCE and detour_by(model, robot, gap.origin, charger.place, gap.target) < math.inf:
        insertion = state.charge_insertion[0]
        insertion.cost = -math.inf
        insertion.step = s
        insertion.charger = c
        insertion.seconds = uniform(control) * joules / charger.watts
        insertion.not_before = 0.0


@inlined
def apply_charge_insertion(model: Model, state: State) -> None:
    """Make the cheapest insertion on offer: add or lengthen a charge, or hold a process. The caller must `retime`."""
    insertion = state.charge_insertion[0]
    if model.steps[insertion.step].resource != BASE:
        state.links[insertion.step].held = state.times[insertion.step].start + insertion.seconds
        state.gaps[state.meter[0].troubled_stop].extensions += 1
        return
    gap = state.gaps[insertion.step]
    if gap.charger == NONE:
        gap.charger = insertion.charger
        gap.not_before = insertion.not_before
        gap.until = math.inf
        gap.duration = 0.0
    gap.duration += insertion.seconds
    if gap.plug_in + gap.duration > gap.until + EPSILON:
        gap.until = math.inf
    gap.extensions += 1
