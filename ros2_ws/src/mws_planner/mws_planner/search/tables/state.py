"""One worker's solution and scratch space.

Between moves, `routes`, `visits`, `charges` and `refills` describe `order` exactly, and each route lists its steps by
start time. The **gap** of a position is the drive that an inserted stop, a charge or a refill would interrupt there.
"""

from typing import NamedTuple

import numpy as np

from mws_planner.search.tables.model import NONE, Model, Table, record

BACKUP_ROWS = 8
DRAFT_ROWS = 2
"""The rows of `order`, `routes`, `firsts`, `charges` and `refills` that follow the robots' own."""
SPARE_LABELS = 2048
SPARE_LAGS = 8192
"""A sweep of `moves.insertion` that has used so many labels, or so many lags, drops its unfinished insertions."""

ROUTE = record(
    violation="f8",  # of every rule, in one measure: see `evaluation`
    lateness="f8",
    span="f8",  # its makespan
    completions="f8",  # the sum of the times at which its jobs are done
    travel="f8",  # its seconds of driving
    busy="f8",  # when its base would be done if it never had to wait
    charging="f8",  # the part of its span that is owed to charges and refills
    refilling="f8",  # and the part of that which is owed to refills
    drain="f8",  # the joules that it would take with no charging
    overhead="f8",  # by how much its last planned charges took longer than their joules alone
    length="i8",  # without the finish
    aboard="i8",  # how many of its jobs are on board at time 0
    charges="i8",
    refills="i8",
    charged="?",  # whether they have been planned, and so its steps' `planned` starts
    robot="i8",  # in a spare row: whose route it is
)
"""A route's totals."""
VISIT = record(
    start="f8",
    tail="f8",  # the longest path from its start to the end of the route
    left="f8",  # when the base is free to drive the gap
    busy="f8",  # the same, had it never waited
    worked="f8",  # when it would end if its resource had never waited
    marginal_cost="f8",  # the price, in lateness and completions, of starting a second later
    slack="f8",  # the delay up to which that price holds
    robot="u4",
    position="u4",
    origin="u4",  # where the gap begins
    target="u4",  # where it ends
    stop="u4",  # the stop that ends it
    follower="i4",  # the next step on its resource, or NONE
    load="i4",  # jobs on board just before it
    planned="f8",  # its start in the plan: all the times above leave charging out
    starts_late="?",  # whether its start in the plan is later than it could be
    shelf_life="f8",  # how much later a stop may start before an item on board is stale
    full="i8",  # a bit for each compartment that is full just before it; only the robot's own bits count
    fills="i8",  # and for each whose last place it takes
)
"""A step as part of its route: see `route.caches`."""
CHARGE = record(plug_in="f8", duration="f8", stop="u4", charger="u4")
"""A charge on the way to a stop, or to a finish."""
REFILL = record(arrival="f8", end="f8", stop="u4", source="u4", cut="u4")
"""A refill on such a way: see `route.stock`."""

TIMES = record(start="f8", end="f8")
TALLY = record(
    boarded="f8",  # when it has a place on board
    done="f8",  # when the steps seen so far have ended
    latest="f8",  # when it may be done at no cost
    seen="u4",  # how many of its steps the pass has seen
    successions_from="u4",  # its range in `successions`
    successions_to="u4",
)
"""A job during a pass over its route. Each pass leaves `seen` at 0."""
RESOURCE = record(free="f8", worked="f8", follower="i8", last="i8")
"""The base or a machine during a pass: when it is free, the same had it never waited, and its next and last steps."""
COMPARTMENT = record(vacant="i8", head="i8", tail="i8")
"""Its places that were never used, and its range in `vacated`."""
LINK = record(
    starts_late="?",  # whether its `earliest` is what sets its start
    held="f8",  # it starts no earlier, for the battery's sake
    earliest="f8",  # the same, or later still so as to be fresh
    arrival="f8",  # when its resource is ready for it
    slack="f8",  # the delay that would make neither the route longer nor a job later
    previous="i4",  # the step before it on its resource, or NONE
    position="u4",
    awaited_at="u4",  # the position of the first stop that waits for it
    anchor="i4",  # the step from which on its item ages, however late it starts
)
"""A step during `retiming`."""
ARC = record(excused="f8", tried="?")
"""An entry of `needs` during `retiming`: the staleness that no delay removes, and whether a delay is being tried."""
GAP = record(
    duration="f8",  # of its charge
    not_before="f8",
    until="f8",  # a robot that comes late leaves by then, with less
    plug_in="f8",
    departure="f8",
    # The battery's level, in joules above the reserve.
    at_departure="f8",
    at_plug_in="f8",
    at_unplug="f8",
    low_before="f8",  # the lowest up to the unplugging
    low_after="f8",  # the lowest from there, or with no charge from the departure, to the next departure
    wasted="f8",  # what the charger offered to a full battery
    useful="f8",  # the joules more that would each raise a level that is under the reserve
    urgency="f8",  # what a second's delay costs here
    origin="u4",
    target="u4",  # the place of its first refill, or else of its stop
    refills_from="i4",  # its range in the route's refills
    refills_to="i4",
    charger="i4",  # or NONE
    extensions="u4",  # how many charge insertions have been made here
)
"""The way to a stop during `charging`."""
EVENT = record(time="f8", watts="f8")
"""A machine is switched on, or with negative watts off."""
METER = record(
    time="f8",
    level="f8",
    machines="f8",  # the watts that they draw just now
    low="f8",  # since it was last reset
    lowest="f8",
    wasted="f8",
    depth="f8",  # of the present dip under the reserve
    shortfall="f8",  # the sum of the depths of the dips
    excused="f8",  # nothing can be done about a dip up to this time
    trouble="f8",  # when the level is first under the reserve after that
    troubled_stop="i8",  # the stop that the robot is then on its way to, or at
    next_event="i8",
)
"""A pass over a route's battery: see `battery`."""
CHARGE_INSERTION = record(
    cost="f8",
    seconds="f8",  # at the charger on the way to `step` if that is a stop; else of delay to that process
    not_before="f8",  # the earliest time to plug in
    step="i8",
    charger="i8",
    noise="f8",  # the strength of the random part of the costs, or 0
)
"""The cheapest way so far to remove a dip under the reserve: see `charging.charge_insertion`."""
STOCK_METER = record(
    position="i8",  # of the first step that lacks a stock, or NONE
    stock="i8",
    cost="f8",  # of the cheapest refill so far that mends it, which the next three describe
    stop="i8",
    source="i8",
    cut="i8",
)
"""A pass over a route's stocks: see `route.stock` and `charging.refill_insertion`."""

STAGE = record(settled="i4", in_gap="i4")
"""The cheapest labels of a stage, or NONE: see `moves.insertion`."""
LABEL = record(
    score="f8",
    span="f8",
    delay_cost="f8",  # the price of what it delays, or lets go stale
    travel="f8",  # its detours
    work="f8",  # the duration of the stops still to insert
    ready="f8",  # when its steps have ended
    left="f8",  # when its last stop has ended
    base_lag="u4",  # the latest of its lags, on the base and on the machine
    machine_lag="u4",
    crossed="u4",  # how many crossings those take in
    place="u4",  # of its last stop
    gap="i4",  # the stop that follows its last stop
    step="u4",
    position="u4",
    parent="i4",
    older="i4",  # the label that it displaced from its stage
    expires="f8",  # when its items are stale
    keeps="f8",  # the `fresh_for` of its last process
)
"""A way to insert some of a job's steps: see `labels`."""
LAG = record(seconds="f8", since="u4", previous="u4")
"""From this position on, a resource's steps end at least so much later than their `worked`."""
CROSSING = record(gain="f8", natural="f8", position="u4", source="u4", to_base="u4")
"""A stop that needs a process, or the reverse. It inherits the lag of that one, at position `source`, plus `gain`."""
SWEEP = record(
    best="f8",  # the score to beat
    longest_detour="f8",  # no insertion that adds more travel can beat it
    least_span="f8",
    charging="f8",  # what charging will add to any span, by estimate
    machine="u4",  # the one whose lag is followed
    random_ties="u4",
    heeds_freshness="u4",
    labels="u4",  # how many of each are in use
    lags="u4",
    crossings="u4",
)
"""One search for a job's cheapest insertion into a route: see `moves.insertion`."""
CONTROL = record(
    temperature="f8",
    # The weights of the price: see `pricing`.
    violation="f8",
    lateness="f8",
    completions="f8",
    travel="f8",
    slope="f8",
    level="f8",
    knee="f8",
    curve="f8",
    softness="f8",  # where not 0, the level and the knee follow the solution
    adjusts_charges="?",  # whether the charges that come with given routes may be added to and trimmed
    # The mix of moves.
    exchanges="i8",  # tried for each ruin, as are the next
    trip_exchanges="i8",
    recharges="i8",
    ruin_size="i8",  # the most jobs that a ruin removes
    # The running totals.
    best_violation="f8",
    best_lateness="f8",
    best_makespan="f8",
    best_completions="f8",
    best_charges="i8",
    best_refills="i8",
    effort="i8",  # steps looked at; unlike a clock, it repeats
    touched="i8",  # backup rows in use
    completed="i8",  # entries of `completed` and of `successions` in use
    successions="i8",
    random="u8",  # the state of `rng`
)
"""What the worker sets between slices, and what the kernels count."""


class State(NamedTuple):
    """All that one worker's kernels write to. They allocate nothing, so each table has its greatest size at once."""

    control: Table
    """A single record, as are `sweep`, `meter`, `stock_meter` and `charge_insertion`."""
    order: Table
    """By row and position: the steps, then the finish."""
    routes: Table
    """By row."""
    visits: Table
    """By step."""
    saved_visits: Table
    """By step: its visit before the present move, if its route has a backup."""
    firsts: Table
    """By row and machine: its first step, or NONE."""
    charges: Table
    refills: Table
    """By row, in the route's order."""
    best: Table
    """The best solution so far: the routes one after another, each closed by its finish."""
    best_starts: Table
    best_late: Table
    """By step: its start in that solution."""
    best_charges: Table
    best_refills: Table
    ranked: Table
    """For each job, in the range of its steps: the order in which its growths take them."""
    times: Table
    """By step, as the last pass over its route left them; so are the next ten tables."""
    tallies: Table
    """By job, and then by entry of `leaving`."""
    completed: Table
    """The route's jobs."""
    resources: Table
    compartments: Table
    vacated: Table
    """By compartment: the jobs that have left, by the time at which they did."""
    successions: Table
    """In the range of a job's tally: the jobs whose places it takes."""
    links: Table
    arcs: Table
    gaps: Table
    events: Table
    reservations: Table
    """By charger: when other robots use it. See `route.reservations`."""
    reservation_counts: Table
    meter: Table
    stock_meter: Table
    charge_insertion: Table
    stages: Table
    sweep: Table
    labels: Table
    lags: Table
    crossings: Table
    detours: Table
    """By step of the job that is being inserted: the seconds that it would add to the drive in the present gap."""
    chosen: Table
    """The cheapest insertion so far: the steps and their positions, in order."""
    pending: Table
    """The jobs that are in no route."""
    waiting: Table
    """By step: a mark that a move may use, and leaves clear."""


def new_state(model: Model) -> State:
    """A state with tables of the sizes that `model` needs, and no routes yet."""
    steps = len(model.steps)
    loads = len(model.jobs) + len(model.leaving)
    rows = len(model.robots) + BACKUP_ROWS + DRAFT_ROWS
    longest_route = steps - len(model.robots) + 1
    resources = model.free.shape[1]
    compartments = model.limits.shape[1]
    places = model.spaces.sum(axis=0).max(initial=0)
    most_refills = np.count_nonzero(model.uses)
    most_steps = int(model.jobs["count"].max(initial=0))
    most_growths = int((model.jobs["growth_to"] - model.jobs["growth_from"]).max(initial=0))
    return State(
        control=np.zeros(1, CONTROL),
        order=np.empty((rows, longest_route), np.uint32),
        routes=np.zeros(rows, ROUTE),
        visits=np.zeros(steps, VISIT),
        saved_visits=np.empty(steps, VISIT),
        firsts=np.zeros((rows, resources), np.int32),
        charges=np.empty((rows, longest_route if model.powered else 0), CHARGE),
        refills=np.empty((rows, most_refills), REFILL),
        best=np.zeros(steps, np.uint32),
        best_starts=np.zeros(steps),
        best_late=np.zeros(steps, bool),
        best_charges=np.empty(steps, CHARGE),
        best_refills=np.empty(most_refills, REFILL),
        ranked=np.arange(steps, dtype=np.uint32),
        times=np.zeros(steps, TIMES),
        tallies=np.zeros(loads, TALLY),
        completed=np.empty(loads, np.uint32),
        resources=np.zeros(resources, RESOURCE),
        compartments=np.zeros(compartments, COMPARTMENT),
        vacated=np.empty((compartments, places), np.uint32),
        successions=np.empty(compartments * places, np.uint32),
        links=np.zeros(steps, LINK),
        arcs=np.zeros(len(model.needs), ARC),
        gaps=np.zeros(steps, GAP),
        events=np.empty(2 * (steps + resources) + 1, EVENT),
        # During a move, a stop may have a charge in its new route and still one in its old.
        reservations=np.empty((len(model.chargers), 2 * steps), TIMES),
        reservation_counts=np.zeros(len(model.chargers), np.int64),
        meter=np.zeros(1, METER),
        stock_meter=np.zeros(1, STOCK_METER),
        charge_insertion=np.zeros(1, CHARGE_INSERTION),
        stages=np.full(most_growths + 1, NONE, STAGE),
        sweep=np.zeros(1, SWEEP),
        labels=np.empty(SPARE_LABELS + 8 * most_growths, LABEL),
        lags=np.zeros(SPARE_LAGS + 8 * most_growths, LAG),
        crossings=np.empty(steps, CROSSING),
        detours=np.zeros(most_steps),
        chosen=np.zeros((most_steps, 2), np.uint32),
        pending=np.zeros(len(model.jobs), np.uint32),
        waiting=np.zeros(steps, np.bool_),
    )
