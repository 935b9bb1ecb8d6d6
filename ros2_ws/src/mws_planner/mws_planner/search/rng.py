"""Random numbers from a 64-bit linear congruential generator, with the constants of Knuth's MMIX.

Its state is the field `random` of the `control` record that each function takes. That is a worker's own, so that a
seed gives the same run however the threads are scheduled.
"""

import numpy as np

from mws_planner.search.jit.compiling import inlined
from mws_planner.search.tables.model import Record


@inlined
def bits(control: Record) -> int:
    """A random integer of 32 bits: the upper half of the state, as the lower bits have short periods."""
    control.random = control.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(control.random >> np.uint64(32))  # type: ignore[return-value]


@inlined
def uniform(control: Record) -> float:
    """A random number strictly between 0 and 1, so its logarithm is finite."""
    return (bits(control) + 0.5) / 2.0**32


@inlined
def below(control: Record, count: int) -> int:
    """A random integer from 0 to `count - 1`. It is `int(uniform * count)` done in integers, which is quicker."""
    return (2 * bits(control) + 1) * count >> 33


@inlined
def rank(control: Record, count: int) -> int:
    """A random integer from 0 to `count - 1` that is more often small: `count` times two uniform numbers."""
    share = (bits(control) >> 1) * (bits(control) >> 1) >> 30
    return share * count >> 32
