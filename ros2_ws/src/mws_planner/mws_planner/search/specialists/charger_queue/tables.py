"""The tables that a rota adds to a `State`."""

from typing import NamedTuple

import numpy as np

from mws_planner.search.tables.model import Model, Table, record
from mws_planner.search.tables.state import BACKUP_ROWS

STOP = record(
    start="f8",  # in the rigid route
    takes="f8",  # the seconds of its gap, with any wait for a machine
    ready="f8",
    joules="f8",  # of the processes that it owns: see `stops`
    greed="f8",  # of its call, from -1 to 1: see `turns`
    step="u4",
    origin="u4",
    charger="i4",  # that its gap calls at, or NONE
    closed="?",  # whether a delay in its gap would let an item go stale
)
LEG = record(
    # It ends no sooner than so long after the last unplugging, after the last arrival, and after time 0.
    after_unplug="f8",
    after_arrival="f8",
    earliest="f8",
    joules="f8",  # without the idle drain
    rest="f8",  # the least joules that this leg and all later ones take
    greed="f8",
    plug_in="f8",
    unplug="f8",
    charger="i8",  # NONE at the end of the route
)
"""From the start or a call, to the next call or the end."""
RUNNER = record(
    arrival="f8",  # at the end of its leg
    balance="f8",  # the level that it will have then, plus the idle drain since time 0
    leg="i8",
    heading="i8",  # the charger that it is on its way to or waits at, or NONE
)
"""A robot while the turns are taken."""
SOCKET = record(
    due="f8",  # when a robot next plugs in or out
    free="f8",  # when the last one left
    soonest="f8",  # its holder leaves between these two
    latest="f8",
    next_arrival="f8",
    next_robot="i8",
    holder="i8",  # or NONE
)
"""A charger while the turns are taken."""
TERMS = record(
    # The weights of the price: see `turns`.
    softness="f8",
    usage="f8",  # of a joule that a charger could have given by its last unplugging
    shortfall="f8",  # of a joule that is lacking
    patience="f8",  # the seconds of queueing that a robot charges for beforehand
    call_moves="i8",  # tried for each ruin
    # The outcome of the last turns.
    makespan="f8",
    lacking="f8",  # in joules
    # The present solution's.
    price="f8",
)


class Rota(NamedTuple):
    terms: Table
    """A single record."""
    stops: Table
    """By row and index. Backup rows follow the robots' own, as in `State`."""
    counts: Table
    """By row: its stops, with the finish."""
    legs: Table
    """By robot."""
    runners: Table
    sockets: Table
    owners: Table
    """By step: the index of the stop that it moves along with."""
    starts: Table
    """By step, while a timetable is written."""
    ready: Table
    """By step: what the model of the routes leaves out."""
    ways_home: Table
    """By robot and place: the seconds to the nearest charger."""
    first_calls: Table
    """By step: the charger that the search begins with in its gap, or NONE."""


def new_rota(model: Model) -> Rota:
    robots = len(model.robots)
    steps = len(model.steps)
    longest_route = steps - robots + 1
    ways = model.travel[:, model.chargers["place"]]
    ways_home = np.array([ways[:, usable].min(axis=1, initial=np.inf) for usable in np.isfinite(model.charger_free)])
    return Rota(
        terms=np.zeros(1, TERMS),
        stops=np.zeros((robots + BACKUP_ROWS, longest_route), STOP),
        counts=np.zeros(robots + BACKUP_ROWS, np.int64),
        legs=np.zeros((robots, longest_route + 1), LEG),
        runners=np.zeros(robots, RUNNER),
        sockets=np.zeros(len(model.chargers), SOCKET),
        owners=np.zeros(steps, np.int64),
        starts=np.zeros(steps),
        ready=model.steps["ready"].copy(),
        ways_home=np.where(np.isfinite(ways_home), ways_home, 0.0),
        first_calls=np.zeros(steps, np.int32),
    )
