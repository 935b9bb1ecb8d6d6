"""The tables that the search of charger queues adds to a `State`. Times are seconds from the start of the plan."""

from typing import NamedTuple

import numpy as np

from mws_planner.search.tables.model import Model, Table, record
from mws_planner.search.tables.state import BACKUP_ROWS

STOP = record(
    start="f8",  # in the rigid route
    takes="f8",  # the seconds of its gap, with any wait for a machine
    ready="f8",  # it starts no earlier, for the release of a step that it owns
    joules="f8",  # of the processes that it owns: see `stops`
    greed="f8",  # of its charger visit, from -1 to 1: see `queueing`
    step="u4",
    origin="u4",  # the place where its gap begins
    charger="i4",  # that is visited in its gap, or NONE
    closed="?",  # whether a delay in its gap would let an item go stale
)
"""A fetch, a delivery or the finish. Its **gap** is the drive that leads to it."""
LEG = record(
    # It ends no sooner than so long after the last unplugging, after the last arrival, and after time 0.
    after_unplug="f8",
    after_arrival="f8",
    earliest="f8",
    joules="f8",  # without the idle drain
    rest="f8",  # the least joules that this leg and all later ones take
    # The charger visit that ends it.
    greed="f8",
    plug_in="f8",
    unplug="f8",
    charger="i8",  # NONE at the end of the route
)
"""The part of a route from its start or a charger visit, to the next visit or its end."""
ROBOT_STATE = record(
    arrival="f8",  # at the end of its leg
    balance="f8",  # the level that it will have then, plus the idle drain since time 0
    leg="i8",
    heading="i8",  # the charger that it is on its way to or waits at, or NONE
)
"""A robot while the queues are simulated."""
CHARGER_STATE = record(
    due="f8",  # when a robot next plugs in or out
    free="f8",  # when the last one left
    soonest="f8",  # its holder leaves between these two
    latest="f8",
    next_arrival="f8",  # of `next_robot`, the first in its queue; infinite if there is none
    next_robot="i8",
    holder="i8",  # the robot that is plugged in, or NONE
)
"""A charger while the queues are simulated."""
TERMS = record(
    # The weights of the price: see `queueing`.
    softness="f8",  # the seconds within which a robot's end counts nearly as much as the last
    usage="f8",  # of a joule that a charger could have given by its last unplugging
    shortfall="f8",  # of a joule that is lacking
    patience="f8",  # the seconds of queueing that a robot charges for beforehand
    visit_moves="i8",  # tried for each ruin
    # The outcome of the last simulation.
    makespan="f8",
    lacking="f8",  # in joules
    # The present solution's.
    price="f8",
)
"""The settings of the search, and its running totals."""


class ChargerQueues(NamedTuple):
    """One worker's charger visits, and the scratch space for simulating them."""

    terms: Table
    """A single record."""
    stops: Table
    """By row and index. Backup rows follow the robots' own, as in `State`."""
    counts: Table
    """By row: its stops, with the finish."""
    legs: Table
    """By robot, in the order of its route."""
    robots: Table
    chargers: Table
    owners: Table
    """By step: the index of the stop that it moves along with."""
    starts: Table
    """By step, while a timetable is written."""
    ready: Table
    """By step: its earliest start, which the model that times the routes leaves out."""
    way_to_charger: Table
    """By robot and place: the seconds to the nearest charger."""
    first_chargers: Table
    """By step: the charger that the search begins with in its gap, or NONE."""


def new_charger_queues(model: Model) -> ChargerQueues:
    """Empty tables of the right sizes. `model` is the whole problem, with its releases."""
    robots = len(model.robots)
    steps = len(model.steps)
    longest_route = steps - robots + 1
    ways = model.travel[:, model.chargers["place"]]
    nearest = np.array([ways[:, usable].min(axis=1, initial=np.inf) for usable in np.isfinite(model.charger_free)])
    return ChargerQueues(
        terms=np.zeros(1, TERMS),
        stops=np.zeros((robots + BACKUP_ROWS, longest_route), STOP),
        counts=np.zeros(robots + BACKUP_ROWS, np.int64),
        legs=np.zeros((robots, longest_route + 1), LEG),
        robots=np.zeros(robots, ROBOT_STATE),
        chargers=np.zeros(len(model.chargers), CHARGER_STATE),
        owners=np.zeros(steps, np.int64),
        starts=np.zeros(steps),
        ready=model.steps["ready"].copy(),
        way_to_charger=np.where(np.isfinite(nearest), nearest, 0.0),
        first_chargers=np.zeros(steps, np.int32),
    )
