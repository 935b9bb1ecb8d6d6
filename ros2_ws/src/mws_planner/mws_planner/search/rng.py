"""Random numbers from a linear congruential generator whose state is a worker's own, so that runs repeat."""

import numpy as np

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.tables.model import Record


@inlined
def bits(control: Record) -> int:
    """32 random bits."""
    control.random = control.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(control.random >> np.uint64(32))  # type: ignore[return-value]


@inlined
def uniform(control: Record) -> float:
    """Between 0 and 1, and neither."""
    return (bits(control) + 0.5) / 2.0**32


@inlined
def below(control: Record, count: int) -> int:
    """`int(uniform * count)`, in integers, which is quicker."""
    return (2 * bits(control) + 1) * count >> 33


@inlined
def rank(control: Record, count: int) -> int:
    """Below `count`, and more often small."""
    share = (bits(control) >> 1) * (bits(control) >> 1) >> 30
    return share * count >> 32
