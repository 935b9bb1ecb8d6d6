"""A problem as the kernels see it: tables of records that no search changes.

Steps are numbered job by job, leaving out those already started. After them comes one **finish** per robot: a stop
of no duration that closes its route, at its `end` or else at a place that is no distance from anywhere.
Indices are unsigned, which spares Numba's test for a negative index.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mws_planner.search.compiling import kernel

Table = NDArray[Any]
Record = Any

BASE = 0
"""The resource that does the stops. Machines are numbered from 1."""
NONE = -1
EPSILON = 1e-7
"""Costs that differ by less are equal."""


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


STEP = record(
    duration="f8",
    ready="f8",  # the job's release, or the end of a started prerequisite
    chain="f8",  # the longest chain of durations that must follow it
    job="u4",
    resource="u4",
    place="u4",
    needs_from="u4",  # its range in `needs`
    needs_to="u4",
)
JOB = record(
    deadline="f8",
    priority="f8",
    floor="f8",  # when its started steps end
    stop_work="f8",  # the duration of its stops
    first="u4",  # its range in `steps`, which is in a topological order
    count="u4",
    growth_from="u4",  # its range in `growths`
    growth_to="u4",
    stages="u4",
    holder="i4",  # the robot that has it on board, or NONE
    bulky="u4",  # whether it uses capacity; a lone step of no duration does not
)
ROBOT = record(
    floor="f8",  # when its started steps end
    place="u4",
    capacity="u4",  # 0 for no limit
    leaving_from="u4",  # its range in `leaving`
    leaving_to="u4",
)
GROWTH = record(source="u4", target="u4", step="u4")
"""One more step of a job is inserted, which leads from one stage to another: see `shapes`."""


@kernel
def signed(index: Record) -> int:
    """A plain integer. Numba would compile a callee anew for an unsigned or a constant argument."""
    return int(index + 0)


class Model(NamedTuple):
    steps: Table
    jobs: Table
    robots: Table
    needs: Table
    growths: Table
    leaving: Table
    """The ends, rising, of the jobs on board whose steps have all started."""
    free: Table
    """By robot and resource: when it is first free."""
    able: Table
    """By job and robot."""
    travel: Table
    """By place and place. A leg with no way takes `no_way`."""
    near: Table
    """By place: the stops at it and around it, nearest first."""
    no_way: float
    """Longer than any plan, so that the search can work its way out of an order that cannot be driven."""
