"""One worker's tours, and the cooling of them in slices of a few milliseconds."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mws_planner.search.cooling import CoolingSchedule, geometric_cooling
from mws_planner.search.specialists.tours.annealing import anneal_tours
from mws_planner.search.specialists.tours.chains import CONTROL, OFFER, REMOVAL, TOUR, Tours
from mws_planner.search.specialists.tours.network import Network
from mws_planner.search.specialists.tours.string_removal import MOST_OFFERS, MOST_STRINGS
from mws_planner.search.tables.model import Table

RUINS_PER_ITERATION = 4
"""They take about as long as one iteration of the general search."""
MOST_RUINS_AT_ONCE = 800
"""A few milliseconds."""
PACE_KNOWN = 0.02
"""The share of a budget after which it is clear how many iterations it allows."""
SLOW_COOLING = 0.8, 0.05
"""A cooling schedule: the first temperature and the last. They count in a typical move's seconds, as softness does."""
_SOFTNESS = 3.3, 0.5
_SLOPE = 0.06, 0.04
_EXCHANGES = 15
_EXCHANGES_WITH_PAIRS = 60
"""For each ruin. Only a slow cooling gains from so many."""
_STRING = 10

Course = Iterator[int]
"""A search that does a slice of work each time that it is asked, and yields how many iterations that was."""


class Result(NamedTuple):
    """A solution, and its makespan in seconds."""

    makespan: float
    following: Table
    """By node: the next one."""


class Annealer:
    """One worker's tours of a `network`, with its own random `seed`, and the coolings that a `Course` is made of.

    The **budget** is that of the worker's cooling, which may be of time or of iterations. `progress` is the share of it
    that is spent, and `best` the best result since `begin`.
    """

    def __init__(self, network: Network, seed: int) -> None:
        self.size = len(network.sources)
        """The nodes, without the robots' own."""
        self.robots = (len(network.nodes) - self.size) // 2
        self.has_pairs = bool(network.nodes["delivers"].any())
        self.tours = Tours(
            network.times,
            network.sources,
            network.targets,
            network.two_way,
            control=np.zeros(1, CONTROL),
            nodes=network.nodes.copy(),
            routes=np.zeros(self.robots, TOUR),
            order=np.zeros((self.robots, self.size + 2), np.uint32),
            best=np.zeros(len(network.nodes), np.uint32),
            removed=np.zeros(self.size, REMOVAL),
            touched=np.zeros(self.robots, np.uint32),
            holes=np.zeros(MOST_STRINGS, np.uint32),
            pending=np.zeros(self.size, np.uint32),
            offers=np.zeros((2, MOST_OFFERS), OFFER),
        )
        self._control = self.tours.control[0]
        self._control["random"] = seed
        self._control["string"] = _STRING
        self._control["sweeps"] = network.sweeps
        self.slowness = 1 + network.sweeps * self.size / 100
        """How many times longer a job takes to insert than if it were offered only the gaps nearby."""
        self._longest_slice = math.ceil(MOST_RUINS_AT_ONCE / self.slowness / RUINS_PER_ITERATION)

    def begin(self, following: Table) -> None:
        """Forget all else, and begin a new course from these tours. `following` is as in `Result`."""
        self.start(following)
        self.best = self.result()
        self.done = 0
        """The iterations of this course."""

    def advance(self, course: Course, scale: float, progress: float, iterations: int) -> int:
        """Do the next slice of `course`, and return its iterations. The other arguments are as for `Specialist.run`."""
        self.scale = scale
        self.progress = progress
        self.allowed = iterations
        done = next(course)
        self.done += done
        return done

    def affords(self, iterations: float, share: float) -> bool:
        """Whether this `share` of the budget allows so many `iterations`. It is True until the pace is known."""
        return self.progress < PACE_KNOWN or self.done / self.progress * share >= iterations

    def start(self, following: Table) -> None:
        """Make these the current tours, and keep `best`. `following` is as in `Result`."""
        tours = self.tours
        left = np.arange(self.size + self.robots)
        tours.nodes["next"] = following
        tours.nodes["leg"][left] = tours.times[left, following[left]]
        tours.nodes["previous"][following[left]] = left
        tours.touched[:] = range(self.robots)
        self._control["touched"] = self.robots
        self.forget()
        spans = tours.routes["span"]
        self._unevenness = float(spans.max() - spans.mean())

    def forget(self) -> None:
        """Let `result` pass over all that came before the current tours."""
        self._control["best_makespan"] = math.inf
        anneal_tours(self.tours, 0)

    def result(self) -> Result:
        """The best tours since the last `start` or `forget`."""
        return Result(float(self._control["best_makespan"]), self.tours.best.copy())

    def anneal(
        self, schedule: CoolingSchedule, cooled: float, most: float = math.inf, exchanges: int = _EXCHANGES
    ) -> int:
        """Anneal for one slice, and return how many iterations that was.

        Args:
            schedule: The first and the last temperature of the cooling, in typical moves.
            cooled: How far the cooling has got, from 0 to 1.
            most: The most iterations to do.
            exchanges: How many to try for each ruin.
        """
        control = self._control
        control["temperature"] = self.scale * geometric_cooling(schedule, cooled)
        # A route gains nothing by falling far below the level, so uneven routes need a wide knee at first.
        widest = max(_SOFTNESS[0], 2 * self._unevenness / self.scale)
        control["softness"] = self.scale * geometric_cooling((widest, _SOFTNESS[1]), cooled)
        control["slope"] = geometric_cooling(_SLOPE, cooled)
        control["exchanges"] = exchanges
        iterations = math.ceil(min(self.allowed, self._longest_slice, most))
        anneal_tours(self.tours, iterations * RUINS_PER_ITERATION)
        if control["best_makespan"] < self.best.makespan:
            self.best = self.result()
        return iterations

    def cool(self, result: Result, schedule: CoolingSchedule, until: float) -> Course:
        """Cool from `result` by `schedule`, until the share `until` of the budget is spent."""
        began = self.progress
        exchanges = _EXCHANGES_WITH_PAIRS if self.has_pairs else _EXCHANGES
        self.start(result.following)
        while self.progress < until:
            yield self.anneal(schedule, (self.progress - began) / (until - began), exchanges=exchanges)
