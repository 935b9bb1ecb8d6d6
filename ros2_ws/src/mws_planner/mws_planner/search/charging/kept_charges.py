"""Gives a route that a move has changed the reservations at the chargers that it had before.

That is quicker than planning its charges from scratch, and keeps what the search has found. Half of the time one charge
is varied: dropped, moved to another gap, or made to end at another time. `planning` then adds what is lacking.
The charges keep their order, and none overlaps another robot's.
"""

import math

from mws_planner.search.charging.charge_insertion import shelf_life_in_gap
from mws_planner.search.charging.detours import detour_by
from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, uniform
from mws_planner.search.route.battery import follow_battery
from mws_planner.search.route.reservations import first_free, window_at
from mws_planner.search.route.retiming import retime
from mws_planner.search.tables.model import BASE, EPSILON, NONE, Model, Record, drive_time, signed
from mws_planner.search.tables.state import State

DROP, MOVE, RESIZE, KEEP = 0, 1, 2, 4
"""The fates of a charge. A varied one's is drawn from below KEEP, so RESIZE has two chances."""
MOST_DRIFT = 150.0
"""A charge stays with its stop unless that has moved by so many seconds."""
NOISE = 10.0
MOVING_NOISE = 200.0
"""In seconds, on the cost of a gap: for a charge that has lost its own, and for one that is moved on purpose."""
LACK_COST = 3
"""What a gap costs for each second of charging that the robot would lack to reach the charger from there."""


@kernel
def keep_charges(model: Model, state: State, row: int) -> None:
    """Put the charges of the backup in `row` into its robot's linked route, and time that."""
    control = state.control[0]
    robot = signed(state.routes[row].robot)
    count = state.routes[row].charges
    varied = below(control, count) if uniform(control) < 0.5 else signed(NONE)
    same_ends = uniform(control) < 0.5
    first = signed(0)
    for k in range(count):
        charge = state.charges[row, k]
        fate = below(control, signed(KEEP)) if k == varied else signed(KEEP)
        if fate == DROP:
            continue
        s = signed(charge.stop)
        if fate == MOVE or not _is_intact(state, robot, first, charge):
            noise = MOVING_NOISE if fate == MOVE else NOISE
            s = _nearest_gap(model, state, robot, first, charge, noise)
        if s == NONE:
            continue
        gap = state.gaps[s]
        gap.charger = charge.charger
        gap.duration = charge.duration
        plug_in = first_free(model, state, robot, signed(charge.charger), charge.plug_in, min(charge.duration, 1.0))
        gap.not_before, gap.until = window_at(state, signed(charge.charger), plug_in)
        if RESIZE <= fate < KEEP:
            _end_at(gap, plug_in + _other_duration(control, charge.duration))
        elif same_ends:
            _end_at(gap, plug_in + charge.duration)
        first = signed(state.links[s].position) + 1
    retime(model, state, robot)
    _settle(model, state, robot, first)


@inlined
def _end_at(gap: Record, unplug: float) -> None:
    """Make the gap's charge last from whenever the robot can plug in until `unplug`, or the end of its window."""
    gap.until = min(gap.until, unplug)
    gap.duration = gap.until - gap.not_before


@inlined
def _other_duration(control: Record, duration: float) -> float:
    change = uniform(control) ** 2 * duration
    if uniform(control) < 0.6:
        return duration + change + 30 * uniform(control)
    return duration - change


@inlined
def _settle(model: Model, state: State, robot: int, positions: int) -> None:
    """Let each charge grow to the end of its window from now on, and drop those that the robot comes too late for."""
    dropped = False
    for position in range(positions):
        s = state.order[robot, position]
        gap = state.gaps[s]
        if model.steps[s].resource == BASE and gap.charger != NONE:
            gap.until = window_at(state, signed(gap.charger), gap.plug_in)[1]
            if gap.duration <= EPSILON:
                gap.charger = NONE
                dropped = True
    if dropped:
        retime(model, state, robot)


@inlined
def _is_intact(state: State, robot: int, first: int, charge: Record) -> bool:
    """Whether the charge's gap is still in the route, at position `first` or later, and at about the same time."""
    visit = state.visits[charge.stop]
    if visit.robot != robot or visit.position < first:
        return False
    saved = state.saved_visits[charge.stop]
    return bool(visit.origin == saved.origin and abs(visit.start - saved.start) < MOST_DRIFT)


@kernel
def _nearest_gap(model: Model, state: State, robot: int, first: int, charge: Record, noise: float) -> int:
    """The stop, from position `first` on, whose gap best suits the charge's place and time.

    NONE if no gap does, or the route needs no more charges. Each gap's cost gets up to `noise` seconds at random.
    """
    if first:
        retime(model, state, robot)
    follow_battery(model, state, robot)
    nearest = signed(NONE)
    if state.meter[0].troubled_stop == NONE:
        return nearest
    battery = model.batteries[robot]
    charger = model.chargers[charge.charger]
    least = math.inf
    for position in range(first, state.routes[robot].length + 1):
        s = signed(state.order[robot, position])
        if model.steps[s].resource != BASE:
            continue
        gap = state.gaps[s]
        way_in = drive_time(model, robot, gap.origin, charger.place)
        detour = detour_by(model, robot, gap.origin, charger.place, gap.target)
        early = charge.plug_in - gap.departure - way_in
        if detour == math.inf:
            continue
        if early < -charge.duration:
            break
        lacking = way_in * (battery.idle + battery.driving) + max(0.0, early) * battery.idle - gap.at_departure
        cost = detour + max(early / 2, -early) + noise * uniform(state.control[0])
        cost += LACK_COST * max(0.0, lacking) / charger.watts
        if cost < least and detour + early + charge.duration <= shelf_life_in_gap(model, state, s):
            least = cost
            nearest = s
    return nearest
