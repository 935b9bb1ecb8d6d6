"""What a caller may ask of a solver, and what a solver tells the caller while it runs."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral, Real

from mws_core import InputError, Plan

MAX_WORKERS = 256


@dataclass(frozen=True)
class Progress:
    """The best plan so far, `elapsed` real seconds into a run.

    `makespan` and `lateness` are as in `Objective`. No plan has a makespan under `lower_bound` seconds.
    """

    elapsed: float
    makespan: float
    lower_bound: float = 0
    lateness: float = 0


@dataclass(frozen=True)
class Options:
    """The settings of one run, as `solve` describes them. A solver picks its own value for one that is None."""

    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    initial: Plan | None = None
    workers: int | None = None
    stop: Callable[[], bool] | None = None
    progress: Callable[[Progress], None] | None = None
    restarts: int | None = None
    repeats: int | None = None
    started: float = field(default_factory=time.perf_counter)
    """When the run began, by `time.perf_counter`. The time limit counts from then."""

    def __post_init__(self) -> None:
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, Real) and 0 <= limit < math.inf):
            raise InputError(
                f"the time limit must be a finite number of seconds, 0 or more, not {limit!r}", "time_limit"
            )
        for name, least in (("iterations", 0), ("seed", 0), ("workers", 1), ("restarts", 1), ("repeats", 1)):
            value = getattr(self, name)
            if value is None and name != "seed":
                continue
            if not (isinstance(value, Integral) and int(value) >= least):
                raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}", name)
        if (self.workers or 0) > MAX_WORKERS:
            raise InputError(f"workers must be {MAX_WORKERS} or fewer, not {self.workers}", "workers")
        if not isinstance(self.initial, Plan | None):
            raise InputError(f"initial must be a Plan, not a {type(self.initial).__name__}", "initial")

    def elapsed(self) -> float:
        """The real seconds since the run began."""
        return time.perf_counter() - self.started

    def expired(self) -> bool:
        """Whether the time is up or the caller has asked to stop."""
        out_of_time = self.time_limit is not None and self.elapsed() >= self.time_limit
        return out_of_time or (self.stop is not None and self.stop())
