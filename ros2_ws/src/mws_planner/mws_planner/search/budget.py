"""The time and the iterations of a search, and how they are spent: in growing rounds, on several threads.

The rounds grow, so that a search stopped early has a good plan too. The last is fitted to what is left of the budget.
"""

import contextlib
import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from mws_planner.options import Options

W = TypeVar("W")

DEFAULT_SECONDS = 1.0
"""The time limit of a search that is given no limit of either kind."""
MOST_CORES = 16
"""More workers would queue for the GIL between their slices."""


class Budget:
    """What is left of the limits in `options`, with so many `reserved` seconds kept back to write the plan in.

    Attributes:
        is_default: Whether no limit was given.
        workers: How many threads may search.
        iterations: Those left for each worker; may be infinite.
        rate: Iterations a second; infinite until a round has been timed.
        is_stopped: Whether the caller has said stop. Any thread may read it.
    """

    def __init__(self, options: Options, reserved: float) -> None:
        self._options = options
        self.is_default = options.time_limit is None and options.iterations is None
        self._end = DEFAULT_SECONDS if self.is_default else math.inf
        if options.time_limit is not None:
            self._end = options.time_limit
        self._end -= reserved
        self.workers = options.workers or min(_cores(), MOST_CORES)
        self.iterations: float = math.inf if options.iterations is None else options.iterations
        self.rate = math.inf
        self.is_stopped = False

    @property
    def seconds(self) -> float:
        """Those that are left; may be infinite, or under 0."""
        return self._end - self._options.elapsed()

    def is_over(self, grace: float = 0) -> bool:
        """Whether the time is up by `grace` seconds, or the caller says stop. Only the calling thread may ask."""
        if not self.is_stopped and self._options.stop is not None and self._options.stop():
            self.is_stopped = True
        return self.is_stopped or self.seconds + grace <= 0

    @contextlib.contextmanager
    def threads(self) -> Iterator[None]:
        """The block in which `spend` may be called. Ctrl-C ends it, and not the program."""
        with ThreadPoolExecutor(max(1, self.workers - 1), "mws-search") as self._pool:
            try:
                yield
            except KeyboardInterrupt:
                pass
            finally:
                self.is_stopped = True

    def spend(self, work: Callable[[W], int], workers: Sequence[W]) -> int:
        """Have the `workers` do `work` side by side, the first on this thread. Return the most iterations of any."""
        others = [self._pool.submit(work, worker) for worker in workers[1:]]
        done = work(workers[0])
        while others and wait(others, 0.002).not_done:
            self.is_over()
        done = max([done, *(other.result() for other in others)])
        self.iterations -= done
        return done


class Rounds:
    """Says how long each round of a search is, and when to give up.

    Args:
        budget: What the rounds spend.
        first: The iterations of the first round.
        growth: A round has so many times the iterations of the one before it.
        longest: Beyond so many iterations, starting again is worth more than cooling more slowly.
        patience: How many of the longest rounds may gain nothing.

    Attributes:
        fruitless: How many of the longest rounds' worth of iterations have gained nothing.
    """

    def __init__(self, budget: Budget, *, first: int, growth: int, longest: int, patience: int) -> None:
        self._budget = budget
        self._size = first
        self._growth = growth
        self._longest = longest
        self._patience = patience
        self.fruitless = 0.0

    @property
    def go_on(self) -> bool:
        """Whether another round is due."""
        return self._budget.iterations > 0 and self.fruitless < self._patience and not self._budget.is_over()

    @property
    def is_last(self) -> bool:
        """Whether the next round would leave too little for another, and so takes it all."""
        budget = self._budget
        return self._size + self._following > min(budget.iterations, budget.rate * budget.seconds)

    @property
    def iterations(self) -> float:
        """Those of the next round; may be infinite."""
        return self._budget.iterations if self.is_last else self._size

    def note(self, done: int, seconds: float, has_gained: bool) -> None:
        """A round has `done` so many iterations in so many `seconds`."""
        self._budget.rate = done / max(seconds, 1e-6)
        self._size = self._following
        self.fruitless = 0 if has_gained else self.fruitless + done / self._longest

    @property
    def _following(self) -> int:
        return min(self._size * self._growth, self._longest)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
