"""One worker's solutions and scratch space, as tables of records."""

from typing import NamedTuple

import numpy as np

from mws_planner.search.tables.model import Table, record
from mws_planner.stations.kernels.tables import Model

STOP, PROCESS, DROP, COLLECT, SERVICE = range(5)
"""The kinds of operation. A **service** is a charge or a refill."""
CURRENT, BEST, BEFORE, KEPT, WORKING = range(5)
"""The rows of `saved` and `totals`: the solution that annealing has accepted, the best, and two spare ones. The last
row of `totals` is that of the list in `operations`."""
BUCKETS = 24
"""Into how many spans of time the plan is cut, to keep the cheapest way of reaching a station in each."""
_MOST_LABELS = 400_000

OPERATION = record(
    duration="f8",
    start="f8",  # as last timed: the list is sorted by it
    waste="f8",  # for a stop, as last accepted: the seconds of the detour to it, and of the wait there
    boards="i8",  # the compartments that its job takes as it starts
    leaves="i8",  # and those that it frees as it ends
    job="i4",  # NONE for a service
    subject="i4",  # its step, the station of a transfer, or the source of a service
    holder="i4",  # the workstation that does it
    place="i4",  # NONE for a process
    machine="i4",  # or the charger; else NONE
    kind="i1",
    follows="?",  # whether it waits for the end of the job's operation before it, and not only for its start
    is_last="?",  # of its job
    was_on_board="?",  # whether the stay that it ends began before time 0
)
NODE = record(
    start="f8",
    end="f8",
    floor="f8",  # its earliest start, if it waited for no other operation
    held="f8",  # it starts no earlier, so that its item is fresh
    latest="f8",  # its latest start that delays no delivery
    tail="f8",  # the longest path from its start to the end of the plan
    flow="f8",  # the price of starting a second later
    give="f8",  # how much later it may start before an item on board is stale
    waited="f8",  # the seconds that its base has stood idle up to its start
    drive="f8",  # the seconds of the drive to it
    used="f8",  # for a service: how much of its supply is used from then until the next
    full="i8",  # the compartments that are full just before it
    fills="i8",  # and those whose last place it takes
    place="i4",
    edges_from="i4",  # its range in `edges`
    edges_to="i4",
    job_previous="i4",
    job_next="i4",
    base_previous="i4",
    base_next="i4",
    machine_next="i4",
    robot_next="i4",  # the next operation on its robot, be it on the base or on a machine
    joins_visit="?",  # whether it is a delivery that follows one of the same basket
    starts_late="?",
)
"""An operation's times and neighbours, at the same position. After the last come the robots' **finishes**."""
EDGE = record(lag="f8", source="i4")
"""A node starts at least `lag` seconds after the node `source` does."""
TOTALS = record(
    violation="f8",  # of every rule, in seconds or their like
    splits="f8",  # the visits that baskets take beyond one each
    lateness="f8",
    makespan="f8",
    completions="f8",
    finishes="f8",  # a soft maximum of the times at which the robots' bases are done, times the number of robots
    driving="f8",  # with the transfers
    price="f8",
    size="i8",  # of the list
    overfilling="i8",  # a job that finds no room on board, or NONE
    culprit="i8",  # a job that is stale, or the last of a robot that is short of a supply; or NONE
)
CONTROL = record(
    random="u8",
    temperature="f8",
    penalty="f8",  # the price of a unit of violation
    split_price="f8",
    lateness_price="f8",
    makespan_price="f8",
    completion_price="f8",
    finish_price="f8",
    driving_price="f8",
    evenness="f8",  # how sharp the soft maximum of the finishes is, per second: 0 makes it the mean
    margin="f8",  # an insertion shuns paths that end up to so many seconds before the makespan: see `labels`
    margin_price="f8",  # of a second of that margin; at most the `makespan_price`
    blink="f8",  # the share of places in the list that an insertion overlooks
    relay_share="f8",  # how often it may use more transfers than a job needs
    shuffle_share="f8",  # how often the list is put into another order that gives the same times
    most_removed="i8",
    rivals="i8",  # a ruin begins at the most wasteful of up to so many operations
    draws="i8",  # the job that goes back next is the longest of so many
    leaning="f8",  # from 0 to 1: how much a ruin prefers neighbours that waste time, and that are alike
    puts_off="?",  # whether a process at a station goes behind those that are wanted sooner
)
"""The settings of a search, which Python changes between two calls, and its random generator."""
CURSOR = record(
    end="f8",  # of all the robot's operations so far
    unplugged="f8",  # when its last charge ended
    shortage="f8",  # in its battery and stocks, as a violation
    driving_price="f8",  # of a second of driving, with the charging that it will take
    energy_price="f8",  # of a joule
    full="i8",
    first="i4",  # its first operation, its last one, and those on its base
    last="i4",
    first_stop="i4",
    last_stop="i4",
    last_charge="i4",
    last_refill="i4",
    is_banned="?",  # whether insertions keep away from it
)
"""A robot during a pass over the list, and after it."""
SUPPLY = record(used="f8", first_used="f8", level="f8", service="i4", hopeless="?")
"""One supply of one robot during a pass: what is `used` since the last `service`, and up to the first one."""
COMPARTMENT = record(vacant="i4", first="i4", last="i4")
"""Its places that nobody has used yet, and the range of `vacated` with those that are free again, oldest first."""
VACATED = record(time="f8", position="i4")
TRACK = record(mask="i8", last="i4", boarded="i4", is_on_board="?", is_removed="?")
"""A job during a pass: its `last` operation so far, and where its present stay began and what that takes."""
LABEL = record(
    score="f8",  # `cost`, with the least that its times will add to the price
    cost="f8",  # of its driving, and of the delays to other operations
    path="f8",  # the longest path through any of its operations
    start="f8",  # of its last operation
    ready="f8",  # when all its operations have ended
    arrival="f8",  # after a stop: when the base gets to the stop that follows it in the list
    keeps="f8",  # the seconds that its item keeps, less the driving and transfers since it was made
    expiry="f8",  # when that item is stale, however late it is made
    used="i8",  # the compartments that this stay takes
    blocked="i8",  # and those that are full at some time during it
    parent="i4",
    anchor="i4",  # the label of its last stop on this robot, or NONE
    position="i4",  # its last operation goes before the one that is here now
    following="i4",  # after a stop: the position of that next stop
    place="i4",
    holder="i4",  # of its last operation
    station="i4",  # where the job lies, or was collected from with no step since; else NONE
    stage="i4",
    transfers="i4",  # how many more may come before the next step
    kind="i4",  # of its last operation; NONE before the first
)
"""The first operations of the job that is being inserted: see `insertion`."""
QUEST = record(
    bound="f8",  # the score to beat
    horizon="f8",  # the makespan less this insertion's margin
    bucket_rate="f8",  # buckets per second
    job="i8",
    first_stage="i8",
    last_stage="i8",
    first_position="i8",
    spare_transfers="i8",
    best="i8",
    labels="i8",  # how many are in use
)
"""The insertion that is under way."""
GAP = record(
    free="f8",  # when the base has ended its `previous` stop
    opened="f8",  # when room on board last became free
    full="i8",
    robot="i8",
    site="i8",
    first="i8",  # the positions at which an operation may go into the gap, both included
    last="i8",
    closing="i8",  # the operation that ends it, or the robot's finish
    previous="i8",  # the stops around it; the first may be NONE
    following="i8",
    place="i8",  # that of the previous stop
)
"""The space between two operations of one robot."""


class State(NamedTuple):
    """All that a worker changes. Most tables hold the records of those names; the others are scratch space."""

    operations: Table
    """The list that is being worked on."""
    saved: Table
    totals: Table
    nodes: Table
    edges: Table
    controls: Table
    cursors: Table
    supplies: Table
    compartments: Table
    vacated: Table
    tracks: Table
    labels: Table
    quests: Table
    gaps: Table
    draft: Table
    """The operations of one job, before they go into the list."""
    draft_positions: Table
    step_positions: Table
    first_on: Table
    """By machine: its first operation, or NONE."""
    last_on: Table
    """By machine: its last operation so far."""
    lying: Table
    """By stage, station and bucket: the cheapest label that has the job lie there by then."""
    filled: Table
    """By stage and station: a bit for each bucket of `lying` that holds a label."""
    carried: Table
    """By stage: the cheapest label that has the job on board in the present gap."""
    offers: Table
    """The labels at stations from which the insertion goes on."""
    anchors: Table
    """For each of those: its last stop on the present robot."""
    removed: Table
    """The jobs that are out of the list."""


def new_state(model: Model, longest_chains: Table) -> State:
    """An empty solution of `model`. `longest_chains` gives, by job, the most operations that it can have."""
    jobs = model.jobs
    stations = len(model.workstations) - model.robots
    stages = int(jobs["count"].max(initial=0)) + 1
    size = int(longest_chains.sum()) * (2 if model.supplied else 1) + 8 * model.robots
    compartments = model.limits.shape[1]
    machines = int((model.workstations["machines_to"] - model.workstations["machines_from"]).max(initial=0))
    # A job that is not serial links each transfer with all that came before, and a basket each item with the others.
    within_jobs = int((longest_chains**2 * ~jobs["is_serial"]).sum()) + int(jobs["basket_size"].sum())
    longest = int(longest_chains.max(initial=0)) + 1
    return State(
        operations=np.zeros(size, OPERATION),
        saved=np.zeros((WORKING, size), OPERATION),
        totals=np.zeros(WORKING + 1, TOTALS),
        nodes=np.zeros(size + model.robots, NODE),
        edges=np.zeros((size + model.robots) * (5 + compartments + machines) + within_jobs, EDGE),
        controls=np.zeros(1, CONTROL),
        cursors=np.zeros(model.robots, CURSOR),
        supplies=np.zeros(model.full.shape, SUPPLY),
        compartments=np.zeros(model.limits.shape, COMPARTMENT),
        vacated=np.zeros((*model.limits.shape, len(jobs) + len(model.leaving) + 1), VACATED),
        tracks=np.zeros(len(jobs), TRACK),
        labels=np.zeros(min(_MOST_LABELS, 1000 + (size + model.robots) * stages**2 * (4 + stations)), LABEL),
        quests=np.zeros(1, QUEST),
        gaps=np.zeros(1, GAP),
        draft=np.zeros(longest, OPERATION),
        draft_positions=np.zeros(longest, np.int64),
        step_positions=np.zeros(len(model.steps), np.int32),
        first_on=np.zeros(len(model.machines), np.int32),
        last_on=np.zeros(len(model.machines), np.int32),
        lying=np.zeros((stages, stations, BUCKETS), np.int32),
        filled=np.zeros((stages, stations), np.int64),
        carried=np.zeros(stages, np.int64),
        offers=np.zeros(stations * BUCKETS, np.int64),
        anchors=np.zeros(stations * BUCKETS, np.int64),
        removed=np.zeros(len(jobs), np.int64),
    )
