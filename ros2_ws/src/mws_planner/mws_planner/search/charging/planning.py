"""Plans a route's charges: in which gaps, at which chargers, and for how long. Its refills are planned first.

It follows the battery to its first dip under the reserve, makes the cheapest `charge_insertion`, and times the route
again, until no dip is left. A dip that nothing helps is excused, and counts as the route's violation. Then it trims
what has turned out not to be needed. While the temperature is above 0, half of the runs add noise to the costs, so that
the same route is also tried with other charges.

The method is the project's own greedy heuristic. Its charges need not be the best, but never overlap another robot's,
and the route's totals are always those of the charges that it has.
"""

import math

from mws_planner.search.charging.charge_insertion import (
    apply_charge_insertion,
    offer_charges,
    offer_later_process,
    offer_random_charge,
)
from mws_planner.search.charging.kept_charges import keep_charges
from mws_planner.search.charging.refill_insertion import insert_refills
from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import uniform
from mws_planner.search.route.battery import TOLERANCE, follow_battery
from mws_planner.search.route.evaluation import add_lack_of_stock, measure_costs, total_up
from mws_planner.search.route.reservations import list_reservations
from mws_planner.search.route.retiming import link, retime
from mws_planner.search.route.timing import earliest_starts
from mws_planner.search.tables.model import BASE, EPSILON, NONE, Model, Table, drive_time, signed
from mws_planner.search.tables.state import State

TIGHT_JOB_URGENCY = 3
"""What a delay costs for each later job that it may make late, beside 1 for the span."""
RANDOM_STARTS = 0.2
"""The share of noisy runs whose first charge is a random one."""
LEAST_SURPLUS = 1.0
"""The joules that are worth trimming."""


@kernel
def plan_charges(model: Model, state: State, robot: int) -> None:
    """Plan the charges of a route whose caches are up to date, and replace its estimated totals by the true ones."""
    if _needs_following(model, state, robot):
        _begin(model, state, robot)
        _complete(model, state, robot)


@kernel
def replan_charges(model: Model, state: State, row: int) -> None:
    """Like `plan_charges`, for the robot whose backup is in `row`, beginning with the charges of that backup."""
    robot = signed(state.routes[row].robot)
    if _needs_following(model, state, robot):
        _begin(model, state, robot)
        keep_charges(model, state, row)
        _complete(model, state, robot)


@kernel
def resume_charges(model: Model, state: State, robot: int, starts: Table, charges: Table) -> None:
    """Like `plan_charges`, beginning with those of the fleet's `charges` whose stops are in this robot's route.

    `starts` is empty, or gives by step the time until which it is held. With `starts`, the charges stay as they are,
    unless the control `adjusts_charges`.
    """
    if not _needs_following(model, state, robot):
        return
    _begin(model, state, robot)
    if len(starts):
        for position in range(state.routes[robot].length):
            s = state.order[robot, position]
            state.links[s].held = starts[s]
    for k in range(len(charges)):
        charge = charges[k]
        if state.visits[charge.stop].robot == robot:
            gap = state.gaps[charge.stop]
            gap.charger = charge.charger
            gap.not_before = charge.plug_in
            gap.duration = charge.duration
    retime(model, state, robot)
    if len(starts) and not state.control[0].adjusts_charges:
        _commit(model, state, robot, follow_battery(model, state, robot))
    else:
        _complete(model, state, robot)


@inlined
def _needs_following(model: Model, state: State, robot: int) -> bool:
    return bool((model.batteries[robot].fitted or model.stocked) and state.routes[robot].travel < model.no_way)


@kernel
def _complete(model: Model, state: State, robot: int) -> None:
    """Remove the dips that the route's present charges leave, trim the charges, and store them."""
    control = state.control[0]
    noisy = control.temperature > 0 and uniform(control) < 0.5
    state.charge_insertion[0].noise = 2 * uniform(control) if noisy else 0.0
    shortfall = follow_battery(model, state, robot)
    most_insertions = 3 * state.routes[robot].length + 12 if len(model.chargers) else 0
    for number in range(most_insertions):
        if state.meter[0].trouble == math.inf:
            break
        at_random = noisy and number == 0 and uniform(control) < RANDOM_STARTS
        _remove_first_dip(model, state, robot, at_random)
        shortfall = follow_battery(model, state, robot)
    _commit(model, state, robot, _trim(model, state, robot, shortfall))


@kernel
def _begin(model: Model, state: State, robot: int) -> None:
    """Time the route with its refills but no charges, and list the other robots' reservations."""
    route = state.routes[robot]
    list_reservations(model, state, robot)
    earliest_starts(model, state, robot)
    link(model, state, robot)
    retime(model, state, robot)
    measure_costs(model, state, robot)
    # Until `_commit`, this holds the span with no refills and no charges.
    route.charging = route.span
    if model.stocked:
        _mark_awaited(model, state, robot)
        insert_refills(model, state, robot)
        measure_costs(model, state, robot)
        route.refilling = route.span - route.charging
    state.meter[0].excused = -1.0


@inlined
def _remove_first_dip(model: Model, state: State, robot: int, at_random: bool) -> None:
    """Make the cheapest charge insertion. If none is offered, excuse the dip, so that the next one is looked at."""
    meter = state.meter[0]
    insertion = state.charge_insertion[0]
    measure_costs(model, state, robot)
    _measure_slack(model, state, robot)
    _measure_use(model, state, robot)
    _mark_awaited(model, state, robot)
    insertion.cost = math.inf
    if at_random:
        offer_random_charge(model, state, robot)
    # From the back, so that of two equal charges the later is taken: it delays fewer jobs.
    s = signed(state.order[robot, state.routes[robot].length])
    while s != NONE:
        offer_charges(model, state, robot, s)
        s = signed(state.links[s].previous)
    offer_later_process(model, state, robot)
    if insertion.cost < math.inf:
        apply_charge_insertion(model, state)
        retime(model, state, robot)
        return
    gap = state.gaps[meter.troubled_stop]
    if gap.charger != NONE and meter.trouble <= gap.plug_in:
        meter.excused = gap.plug_in
    else:
        meter.excused = meter.trouble


@kernel
def _measure_slack(model: Model, state: State, robot: int) -> None:
    """Set each step's `slack` and each gap's `urgency`, in one pass back along the route."""
    route = state.routes[robot]
    charging_ahead = -state.meter[0].lowest / model.batteries[robot].charging_rate
    for position in range(route.length):
        s = state.order[robot, position]
        job = model.jobs[model.steps[s].job]
        tally = state.tallies[model.steps[s].job]
        tally.latest = min(route.span, max(job.deadline, tally.done))
        state.links[s].slack = math.inf
    finish = state.order[robot, route.length]
    state.links[finish].slack = max(0.0, route.span - state.times[finish].start)
    urgency = 1.0
    for position in range(route.length, -1, -1):
        s = state.order[robot, position]
        step = model.steps[s]
        own = state.links[s]
        if position < route.length:
            tally = state.tallies[step.job]
            own.slack = max(0.0, min(own.slack, tally.latest - state.times[s].end))
            if step.chain == 0 and tally.done + charging_ahead > model.jobs[step.job].deadline:
                urgency += TIGHT_JOB_URGENCY
            for i in range(tally.successions_from, tally.successions_to):
                leaver = state.tallies[state.successions[i]]
                leaver.latest = min(leaver.latest, state.times[s].start + own.slack)
        state.gaps[s].urgency = urgency
        latest_start = state.times[s].start + own.slack
        for i in range(step.needs_from, step.needs_to):
            needed = model.needs[i]
            state.links[needed].slack = min(state.links[needed].slack, latest_start - state.times[needed].end)
        if own.previous != NONE:
            spare = latest_start - own.arrival + _wait_for_charger(model, state, robot, signed(s))
            state.links[own.previous].slack = min(state.links[own.previous].slack, spare)


@inlined
def _wait_for_charger(model: Model, state: State, robot: int, s: int) -> float:
    """The seconds that the robot queues on its way to step `s`, which a later departure would only shorten.

    A first plan counts none. It would fill each wait with charges, and so make the other robots wait ever longer.
    """
    gap = state.gaps[s]
    if model.steps[s].resource != BASE or gap.charger == NONE or not state.control[0].temperature:
        return 0.0
    return float(gap.plug_in - gap.departure - drive_time(model, robot, gap.origin, model.chargers[gap.charger].place))


@inlined
def _mark_awaited(model: Model, state: State, robot: int) -> None:
    """Set each step's `awaited_at`. A process can be held through any gap up to that stop's."""
    length = state.routes[robot].length
    for position in range(length):
        s = state.order[robot, position]
        state.links[s].awaited_at = position if model.steps[s].resource == BASE else length
    for position in range(length - 1, -1, -1):
        s = state.order[robot, position]
        own = state.links[s]
        for i in range(model.steps[s].needs_from, model.steps[s].needs_to):
            needed = state.links[model.needs[i]]
            needed.awaited_at = min(needed.awaited_at, own.awaited_at)
        if own.previous != NONE:
            state.links[own.previous].awaited_at = min(state.links[own.previous].awaited_at, own.awaited_at)


@inlined
def _measure_use(model: Model, state: State, robot: int) -> None:
    """Set each gap's `useful`. Joules that a later charge could not take on top are of no use beyond it."""
    useful = 0.0
    s = signed(state.order[robot, state.routes[robot].length])
    while s != NONE:
        gap = state.gaps[s]
        useful = gap.useful = max(useful, -gap.low_after)
        if gap.charger != NONE:
            useful = max(-gap.low_before, min(useful, model.batteries[robot].full - gap.at_unplug))
        s = signed(state.links[s].previous)


@kernel
def _trim(model: Model, state: State, robot: int, shortfall: float) -> float:
    """Shorten each charge, from the last, by what the battery never needs. Returns the shortfall."""
    s = signed(state.order[robot, state.routes[robot].length])
    while s != NONE:
        gap = state.gaps[s]
        surplus = 0.0
        if gap.charger != NONE:
            surplus = max(0.0, _surplus_after(model, state, robot, s)) + gap.wasted
        if surplus > LEAST_SURPLUS or (gap.charger != NONE and gap.duration <= EPSILON):
            charger = gap.charger
            duration = gap.duration
            gap.duration -= surplus / model.chargers[charger].watts
            if gap.duration <= EPSILON:
                gap.charger = NONE
            retime(model, state, robot)
            if follow_battery(model, state, robot) > shortfall + TOLERANCE * 1e-3:
                gap.charger = charger
                gap.duration = duration
                retime(model, state, robot)
                follow_battery(model, state, robot)
        s = signed(state.links[s].previous)
    return float(state.meter[0].shortfall + state.meter[0].depth) if shortfall else 0.0


@inlined
def _surplus_after(model: Model, state: State, robot: int, s: int) -> float:
    """The battery's lowest level from the end of the charge before stop `s` on."""
    surplus: float = min(state.gaps[s].low_after, state.gaps[s].at_unplug)
    for position in range(signed(state.links[s].position) + 1, state.routes[robot].length + 1):
        later = state.order[robot, position]
        if model.steps[later].resource == BASE:
            gap = state.gaps[later]
            surplus = min(surplus, gap.low_after, gap.low_before if gap.charger != NONE else math.inf)
    return surplus


@kernel
def _commit(model: Model, state: State, robot: int, shortfall: float) -> None:
    """Store the gaps' charges and the steps' starts as the route's own, and set its true totals."""
    route = state.routes[robot]
    battery = model.batteries[robot]
    total_up(model, state, robot, shortfall)
    add_lack_of_stock(model, state, robot)
    route.charging = route.span - route.charging
    if battery.fitted:
        for_joules = max(0.0, route.drain - battery.present) / battery.charging_rate
        route.overhead = route.charging - route.refilling - for_joules
    route.charges = 0
    route.charged = True
    for position in range(route.length + 1):
        s = state.order[robot, position]
        gap = state.gaps[s]
        state.visits[s].planned = state.times[s].start
        state.visits[s].starts_late = state.links[s].starts_late
        if model.steps[s].resource == BASE and gap.charger != NONE:
            charge = state.charges[robot, route.charges]
            charge.stop = s
            charge.charger = gap.charger
            charge.plug_in = gap.plug_in
            charge.duration = gap.duration
            route.charges += 1
