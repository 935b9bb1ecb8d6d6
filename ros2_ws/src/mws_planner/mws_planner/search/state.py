"""One worker's solution and scratch space.

Between moves, `routes` and `visits` describe `order` exactly, and each route lists its steps by start time.
The **gap** of a position in a route is the drive that an inserted stop would interrupt there.
"""

from typing import NamedTuple

import numpy as np

from mws_planner.search.model import NONE, Model, Table, record

SPARE_ROWS = 8
"""Rows of `order` and `routes` after the robots' own, for backups and drafts."""
SPARE_LABELS = 2048
SPARE_LAGS = 8192

ROUTE = record(
    span="f8",  # its makespan
    lateness="f8",
    completions="f8",
    travel="f8",
    busy="f8",  # when its base would be done if it never had to wait
    length="i8",  # without the finish
    aboard="i8",  # how many of its jobs are on board at time 0
    robot="i8",  # in a spare row: whose route it is
)
VISIT = record(
    start="f8",
    tail="f8",  # the longest path from its start to the end of the route
    left="f8",  # when the base is free to drive the gap
    busy="f8",  # the same, had it never waited
    worked="f8",  # when it would end if its resource had never waited
    pressure="f8",  # the price, in lateness and completions, of starting a second later
    room="f8",  # the delay up to which that price holds
    robot="u4",
    position="u4",
    origin="u4",  # where the gap begins
    target="u4",  # where it ends
    stop="u4",  # the stop that ends it
    follower="i4",  # the next step on its resource, or NONE
    load="i4",  # jobs on board just before it
)
TIMES = record(start="f8", end="f8")
TALLY = record(boarded="f8", done="f8", seen="u4")
"""A job during a pass over its route. Each pass leaves `seen` at 0."""
RESOURCE = record(free="f8", worked="f8", follower="i8")
STAGE = record(settled="i4", fresh="i4")
LABEL = record(
    score="f8",
    span="f8",
    harm="f8",  # the price of what it delays
    travel="f8",  # its detours
    work="f8",  # the duration of the stops still to insert
    ready="f8",  # when its steps have ended
    left="f8",  # when its last stop has ended
    base_lag="u4",  # the latest of its lags, on each side
    machine_lag="u4",
    crossed="u4",  # how many crossings those take in
    place="u4",  # of its last stop
    gap="i4",  # the stop that follows its last stop
    step="u4",
    position="u4",
    parent="i4",
    older="i4",  # the label that it displaced from its stage
)
"""A way to insert some of a job's steps: see `labels`."""
LAG = record(seconds="f8", since="u4", previous="u4")
"""From this position on, a resource's steps end at least so much later than their `worked`."""
CROSSING = record(gain="f8", natural="f8", position="u4", source="u4", to_base="u4")
"""A step of the route that needs one on the other side, at `source`, and so inherits its lag plus `gain`."""
SWEEP = record(
    best="f8",  # the score to beat
    longest_detour="f8",  # no insertion that adds more travel can beat it
    least_span="f8",
    machine="u4",  # the one whose lag is followed
    careless="u4",
    labels="u4",  # how many of each are in use
    lags="u4",
    crossings="u4",
)
CONTROL = record(
    temperature="f8",
    # The weights of the energy: see `pricing`.
    lateness="f8",
    completions="f8",
    travel="f8",
    slope="f8",
    level="f8",
    knee="f8",
    curve="f8",
    softness="f8",  # where not 0, the level and the knee follow the solution
    # The mix of moves.
    exchanges="i8",  # tried for each ruin
    ruin_size="i8",  # the most jobs that a ruin removes
    # The running totals.
    best_lateness="f8",
    best_makespan="f8",
    best_completions="f8",
    effort="i8",  # steps looked at; unlike a clock, it repeats
    touched="i8",  # spare rows in use as backups
    random="u8",
)


class State(NamedTuple):
    control: Table
    """A single record."""
    order: Table
    """By row and position: the steps, then the finish."""
    routes: Table
    visits: Table
    firsts: Table
    """By robot and machine: its first step, or NONE."""
    best: Table
    """The best solution so far: the routes one after another, each closed by its finish."""
    ranked: Table
    """For each job, in the range of its steps: the order in which its growths take them."""
    times: Table
    tallies: Table
    resources: Table
    closings: Table
    stages: Table
    sweep: Table
    labels: Table
    lags: Table
    crossings: Table
    detours: Table
    chosen: Table
    """The cheapest insertion so far: the steps and their positions, in order."""
    pending: Table
    """The jobs that are in no route."""
    waiting: Table
    """By step: a mark that a move may use, and leaves clear."""


def new_state(model: Model) -> State:
    steps, jobs, rows = len(model.steps), len(model.jobs), len(model.robots) + SPARE_ROWS
    most_steps = int(model.jobs["count"].max(initial=0))
    most_growths = int((model.jobs["growth_to"] - model.jobs["growth_from"]).max(initial=0))
    return State(
        control=np.zeros(1, CONTROL),
        order=np.empty((rows, steps - len(model.robots) + 1), np.uint32),
        routes=np.zeros(rows, ROUTE),
        visits=np.zeros(steps, VISIT),
        firsts=np.zeros(model.free.shape, np.int32),
        best=np.zeros(steps, np.uint32),
        ranked=np.arange(steps, dtype=np.uint32),
        times=np.zeros(steps, TIMES),
        tallies=np.zeros(jobs, TALLY),
        resources=np.zeros(model.free.shape[1], RESOURCE),
        closings=np.zeros(jobs + len(model.leaving)),
        stages=np.full(most_growths + 1, NONE, STAGE),
        sweep=np.zeros(1, SWEEP),
        labels=np.empty(SPARE_LABELS + 8 * most_growths, LABEL),
        lags=np.zeros(SPARE_LAGS + 8 * most_growths, LAG),
        crossings=np.empty(steps, CROSSING),
        detours=np.zeros(most_steps),
        chosen=np.zeros((most_steps, 2), np.uint32),
        pending=np.zeros(jobs, np.uint32),
        waiting=np.zeros(steps, np.bool_),
    )
