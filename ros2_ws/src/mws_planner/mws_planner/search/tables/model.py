"""A problem as the kernels see it: tables of records that no search changes.

Steps are numbered job by job, leaving out those already started. After them comes one **finish** per robot: a stop
of no duration that closes its route, at its `end` or else at a place that is no distance from anywhere.
Indices are unsigned, which spares Numba's test for a negative index.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mws_planner.search.jit.compiling import inlined

Table = NDArray[Any]
Record = Any
"""One row of a table. In a kernel its fields are attributes, and writing to one changes the table."""

BASE = 0
"""The resource that does the stops. Machines are numbered from 1."""
NONE = -1
EPSILON = 1e-7
"""Costs that differ by less are equal."""


def record(**fields: str) -> np.dtype[Any]:
    """The layout of a table's rows, from each field's name and NumPy type code, such as `start="f8"`."""
    return np.dtype(list(fields.items()), align=True)


STEP = record(
    duration="f8",
    ready="f8",  # the job's release, its own `not_before`, or the end of a started prerequisite
    chain="f8",  # the longest chain of durations that must follow it
    fresh_for="f8",  # may be infinite
    latest="f8",  # it must start by then, or the item of a started prerequisite is stale
    job="u4",
    resource="u4",
    place="u4",
    needs_from="u4",  # its range in `needs`
    needs_to="u4",
)
JOB = record(
    deadline="f8",  # from when each second costs its `weight`: these four are a `mws_core.model.costs.Cost`
    weight="f8",
    due="f8",
    late_weight="f8",
    floor="f8",  # when its started steps end
    stop_work="f8",  # the duration of its stops
    compartments="i8",  # a bit for each one that it takes a place in: see `mws_core.rules.load`
    first="u4",  # its range in `steps`, which is in a topological order
    count="u4",
    growth_from="u4",  # its range in `growths`
    growth_to="u4",
    stages="u4",  # how many it has: see `shapes`
    bulky="?",  # whether it takes more than one place in some compartment
    holder="i4",  # the robot that has it on board, or NONE
)
ROBOT = record(
    floor="f8",  # when its started steps end
    compartments="i8",  # a bit for each one that it has a limit on
    place="u4",  # where it starts from
    mobility="u4",  # which table of `own_travel` holds for it
    leaving_from="u4",  # its range in `leaving`
    leaving_to="u4",
)
LEAVING = record(end="f8", compartments="i8")
"""A job on board whose steps have all started."""
BATTERY = record(
    present="f8",  # joules above the reserve: at time 0, and when full
    full="f8",
    idle="f8",  # the watts that it always draws
    driving="f8",  # and those on top while it drives
    driving_until="f8",  # the end of a drive that is under way
    charging_rate="f8",  # the watts that its strongest charger gains it
    typical_detour="f8",  # the seconds that it costs to call at a charger
    fitted="?",  # whether the robot has a battery at all
    measured="?",  # whether it must keep its reserve even if it has nothing to do
)
MACHINE = record(watts="f8", running_until="f8")
"""What a robot's machine draws while it runs, and the end of a process that is under way on it."""
CHARGER = record(watts="f8", place="u4")
STOCK = record(
    present="f8",  # what a robot has of it: at time 0, and when full
    full="f8",
    typical_loss="f8",  # the seconds that a refill costs, with its detour
    refillable="?",  # whether the robot may use any of its sources
)
SOURCE = record(duration="f8", stock="u4", place="u4")
"""A place that refills a stock."""
GROWTH = record(source="u4", target="u4", step="u4")
"""One more step of a job is inserted, which leads from one stage to another: see `shapes`."""


@inlined
def signed(index: Record) -> int:
    """Convert `index` to a plain integer. Numba would compile a callee anew for an unsigned or a constant argument."""
    return int(index + 0)


@inlined
def job_cost(job: Record, end: float) -> float:
    """The weighted seconds that `job` costs if it ends at `end`."""
    return float(job.weight * max(0.0, end - job.deadline) + job.late_weight * max(0.0, end - job.due))


class Model(NamedTuple):
    """A whole problem. `steps`, `jobs`, `robots`, `growths`, `leaving` and `chargers` hold records of those names."""

    steps: Table
    jobs: Table
    robots: Table
    needs: Table
    """In each step's range: the numbers of its prerequisites that have not started."""
    growths: Table
    leaving: Table
    free: Table
    """By robot and resource: when it is first free."""
    limits: Table
    """By robot and compartment: how many jobs it holds at once."""
    spaces: Table
    """By job, or then by entry of `leaving`, and by compartment: how many places it takes there."""
    batteries: Table
    """By robot."""
    machines: Table
    """By robot and resource."""
    chargers: Table
    charger_free: Table
    """By robot and charger: when it may first plug in, which may be never."""
    uses: Table
    """By step and stock: what it takes."""
    stocks: Table
    """By robot and stock."""
    sources: Table
    may_refill: Table
    """By robot and source: whether it can get there."""
    able: Table
    """By job and robot: whether the robot may do the job."""
    travel: Table
    """By place and place: the seconds of the drive for the quickest robot. A leg with no way takes `no_way`."""
    own_travel: Table
    """The same for each mobility that the robots have: see `drive_time`."""
    near: Table
    """By place: the stops at it and around it, nearest first."""
    no_way: float
    """Longer than any plan, so that the search can work its way out of an order that cannot be driven."""
    perishable: bool
    """Whether any item can go stale."""
    powered: bool
    """Whether any robot has a battery."""
    stocked: bool
    """Whether any step uses a stock."""
    replenished: bool
    """Whether it is `powered` or `stocked`: a route's true costs are then known only after `charging.planning`."""
    least_weight: float
    """What a second of lateness costs for the job that weighs least."""


@inlined
def drive_time(model: Model, robot: Record, origin: Record, target: Record) -> float:
    """The seconds that `robot` takes from the place `origin` to the place `target`."""
    if len(model.own_travel) == 1:  # most fleets' robots are alike, and this is the search's commonest look-up
        return float(model.travel[origin, target])
    return float(model.own_travel[model.robots[robot].mobility, origin, target])  # type: ignore[attr-defined]
