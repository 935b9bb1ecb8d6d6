"""One thread's part of a search: a solution, and the simulated annealing of it.

The kernels run in slices of a few milliseconds. Between two slices the worker looks at the clock, and sets the
temperature and the weights of the price (see `route.pricing`) from a **recipe** for the part of the objective in hand.
"""

import enum
import math
from collections.abc import Callable, Mapping

import numpy as np

from mws_planner.search.cooling import CoolingSchedule, geometric_cooling
from mws_planner.search.moves.annealing import anneal
from mws_planner.search.moves.construction import construct
from mws_planner.search.specialists.charger_queue import specialist as charger_queue
from mws_planner.search.specialists.choice import Specialist
from mws_planner.search.tables.model import BASE, EPSILON, Model, Table
from mws_planner.search.tables.plans import Costs, Solution
from mws_planner.search.tables.state import CHARGE, new_state

SLICE_EFFORT = 100_000
"""The `effort` of one slice: about 2 ms in the kernel."""
FIRM = 1e4
"""The weight of a cost that must not rise, because it outranks the one that is being lowered."""
NEARLY_HARD = 1e7
"""The weight of a violation, which outranks even what is FIRM."""
_NO_NUMBERS = np.empty(0, np.uint32)
_NO_STARTS = np.empty(0)
_NO_CHARGES = np.empty(0, CHARGE)

Recipe = Mapping[str, float | CoolingSchedule]
"""By field of the `CONTROL` record: its value, or its first and last values in a cooling."""


class Aim(enum.Enum):
    """The part of the objective that a cooling works on."""

    LATENESS = enum.auto()
    MAKESPAN = enum.auto()
    COMPLETIONS = enum.auto()
    WAITS = enum.auto()
    """Lateness in a stream of orders, where it is the weighted wait of every job."""


# Temperature and softness count in a typical move's seconds, and lateness in a typical job's priority.
_FIRM_MAKESPAN: Recipe = {"travel": 0.01, "slope": 0.01, "softness": 0, "knee": 1e-3, "curve": FIRM / 1e-3}
_GREEDY: Recipe = {"temperature": 0, "violation": FIRM**3, "lateness": FIRM * FIRM, "completions": 1, **_FIRM_MAKESPAN}
_RECIPES: dict[Aim, Recipe] = {
    # Short routes leave time to be punctual, which guides the search where lateness itself is flat.
    Aim.LATENESS: {
        "temperature": (1.5, 0.15),
        "lateness": 1,
        "completions": 0,
        "travel": (0.7, 0.3),
        "slope": 0.3,
        "softness": 0,
        "curve": 0,
    },
    # Lateness starts cheap, so that the search can cross late plans on its way between punctual ones.
    Aim.MAKESPAN: {
        "temperature": (0.55, 0.09),
        "lateness": (0.15, 60),
        "completions": 0,
        "travel": (0.3, 0.05),
        "slope": (0.1, 0.05),
    },
    Aim.COMPLETIONS: {"temperature": (1.5, 0.1), "lateness": FIRM, "completions": 1, **_FIRM_MAKESPAN},
}
# An exchange is screened by its drive, which says little about the waits behind it. Small ruins and trips do better.
_WAITS_MOVES: Recipe = {"exchanges": 4, "trip_exchanges": 20, "ruin_size": 5}
_RECIPES[Aim.WAITS] = {**_RECIPES[Aim.LATENESS], **_WAITS_MOVES, "travel": 0.15, "slope": 0.05}
# With no machine to wait for, an exchange of trips is priced exactly.
_ROUTING_WAITS: Recipe = {"trip_exchanges": 150}
_SOFTNESS = 3.3, 0.5
_MOVES: Recipe = {"exchanges": 15, "ruin_size": 6}
_ROUTING_MOVES: Recipe = {"exchanges": 60, "ruin_size": 12}
# With no machine to wait for, travel is the span over again, and would favour a short sum over a short longest route.
_ROUTING_MAKESPAN: Recipe = {"travel": 0.01, "slope": (0.05, 0.03)}
WIDE_SPREAD = 10
"""If the jobs' mean weight is so many times the least, lateness weighs more as it cools, so that light jobs count."""
SMALL_STEPS = 50
"""A problem is small up to so many steps, counting each robot's finish."""
# A small problem gets many rounds. Every other one is cooled another way, as each way has optima that it tends to miss.
_ROAMING_MAKESPAN: Recipe = {"temperature": (0.9, 0.2), "travel": 0.02, "exchanges": 60}
CHARGER_QUEUE_SHARE = 0.8
"""The share of a makespan's cooling that the charger queue search gets, if it is used. The rest refines its result."""
CHARGER_QUEUE_MISFIT = 1.1
"""If that search leaves the makespan so many times longer than it found it, the worker does not use it again."""
_REFINING: Recipe = {"temperature": (0.08, 0.02), "travel": 0.05, "slope": 0.05, "softness": (0.6, 0.3)}


class Worker:
    """Holds a current solution and the best that it has seen since it was last given one. For one thread at a time.

    Args:
        model: The problem, which all workers share.
        seed: The search's seed.
        number: Which worker of the search this is. Each gets random numbers of its own.
    """

    def __init__(self, model: Model, seed: int, number: int) -> None:
        self.model = model
        self.state = new_state(model)
        self._control = self.state.control[0]
        self._control["random"] = np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0]
        self._control["best_violation"] = math.inf
        weights = model.jobs["weight"][np.isfinite(model.jobs["deadline"])]
        self._lateness = 1 / weights.mean() if len(weights) else 0.0
        self._weight_spread = weights.mean() / weights.min() if len(weights) else 1.0
        # It starts from the worker's number, so that neighbours take the two recipes of a small problem alternately.
        self._coolings = number
        self._routing = bool((model.steps["resource"] == BASE).all())
        self._specialist: Specialist | None = None
        self._queue_search_may_suit = len(model.steps) > SMALL_STEPS and charger_queue.may_suit(model)

    def employ(self, make: Callable[[int], Specialist]) -> None:
        """Leave the coolings of the makespan to a specialist, which `make` builds from a seed."""
        self._specialist = make(int(self._control["random"]))

    @property
    def costs(self) -> Costs:
        """The costs of its best solution."""
        return Costs(*(float(self._control[f"best_{part}"]) for part in Costs._fields))

    def best(self) -> Solution:
        """A copy of its best solution."""
        state = self.state
        charges = state.best_charges[: self._control["best_charges"]]
        refills = state.best_refills[: self._control["best_refills"]]
        tables = state.best, state.best_starts, charges, state.best_late, refills
        return Solution(self.costs, *(table.copy() for table in tables))

    def load(self, routes: Table, charges: Table = _NO_CHARGES, holds: Table = _NO_STARTS) -> None:
        """Start again from `routes`, and plan their charges.

        Args:
            routes: Whole jobs only, laid out like `State.best`. Jobs may be missing, for `add` to insert.
            charges: `CHARGE` records to begin with, which are added to and trimmed as needed.
            holds: By step, the time before which it must not start; or empty. Only for robots with a battery.
        """
        self._set({**_GREEDY, "adjusts_charges": True})
        construct(self.model, self.state, (routes, holds, charges), _NO_NUMBERS, 0)

    def resume(self, solution: Solution) -> None:
        """Start again from `solution`, with its charges as they are."""
        self._set({**_GREEDY, "adjusts_charges": False})
        construct(self.model, self.state, (solution.routes, solution.starts, solution.charges), _NO_NUMBERS, 0)

    def add(self, jobs: Table, breadth: int) -> None:
        """After `load`, insert the `jobs` (by number), each into the best of the `breadth` shortest routes."""
        construct(self.model, self.state, (_NO_NUMBERS, _NO_STARTS, _NO_CHARGES), jobs, breadth)

    def typical_move(self) -> float:
        """The seconds that a move gains or loses: about a leg of the drive, or part of a step where legs are short."""
        model = self.model
        count = len(model.steps) - len(model.robots)
        steps = model.steps[:count]
        visits = self.state.visits[:count]
        legs = model.travel[visits["origin"], visits["target"]][steps["resource"] == BASE]
        legs = legs[legs < model.no_way]
        return float(max(legs.sum() / max(1, len(legs)) + 0.1 * steps["duration"].mean(), 1e-6))

    def cool(self, aim: Aim, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        """Anneal once, from hot to cold, and return how many iterations were done.

        Args:
            aim: The part of the objective to lower.
            scale: The unit of the temperatures, in seconds: `typical_move`, or less for a cooler start.
            iterations: The most to do, which may be infinite.
            clock: Gives the share of the time that is used, from 0 to 1. At 1, the cooling ends.
        """
        if aim is Aim.MAKESPAN and self._specialist:
            return self._delegate(self._specialist, scale, iterations, clock)
        moves = _ROUTING_MOVES if self._routing else _MOVES
        recipe = {"violation": NEARLY_HARD, "trip_exchanges": 0, **moves, **_RECIPES[aim]}
        recipe["recharges"] = int(self.model.powered)
        if aim in (Aim.LATENESS, Aim.WAITS) and self._weight_spread > WIDE_SPREAD:
            recipe["lateness"] = 1, min(self._weight_spread, FIRM)
        if aim is Aim.WAITS and self._routing:
            recipe.update(_ROUTING_WAITS)
        if aim is Aim.MAKESPAN:
            if self._routing:
                recipe.update(_ROUTING_MAKESPAN)
            self._coolings += 1
            if self._coolings % 2 and len(self.model.steps) <= SMALL_STEPS:
                recipe.update(_ROAMING_MAKESPAN)
            # A route gains nothing by falling far below the level, so uneven routes need a wide knee at first.
            spans = self.state.routes["span"][: len(self.model.robots)]
            recipe["softness"] = max(_SOFTNESS[0], 2 * (spans.max() - spans.mean()) / scale), _SOFTNESS[1]
            if self._queue_search_may_suit and charger_queue.is_crowded(self.model, self.best()):
                return self._cool_with_queue_search(recipe, scale, iterations, clock)
        return self._anneal(recipe, scale, iterations, clock)

    def _anneal(self, recipe: Recipe, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        if not len(self.model.jobs):
            # The kernel checks no index, and needs a step to choose.
            return 0
        done = 0
        while done < iterations and (progress := max(done / iterations, clock())) < 1:
            self._set(recipe, scale, progress)
            done += anneal(self.model, self.state, _slice_size(iterations, done), SLICE_EFFORT)
        return done

    def _delegate(self, specialist: Specialist, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        """Let the specialist do the cooling, and take over its routes whenever they are the shortest so far."""
        specialist.begin(self.state.best)
        adopted = min(specialist.makespan, self.costs.makespan)
        done = 0
        while (progress := max(done / iterations, clock())) < 1:
            done += specialist.run(scale, progress, _slice_size(iterations, done))
            if specialist.makespan < adopted - EPSILON:
                adopted = specialist.makespan
                self.load(specialist.best())
        return done

    def _cool_with_queue_search(
        self, recipe: Recipe, scale: float, iterations: float, clock: Callable[[], float]
    ) -> int:
        share = CHARGER_QUEUE_SHARE
        done = self._search_charger_queues(scale, share * iterations, lambda: clock() / share)
        began = min(clock(), share)
        rest = {**recipe, **_REFINING} if self._queue_search_may_suit else recipe
        return done + self._anneal(rest, scale, iterations - done, lambda: (clock() - began) / (1 - began))

    def _search_charger_queues(self, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        """Run the charger queue search, and go on from its best even if that is a little longer than the worker's."""
        earlier = self.best()
        search = charger_queue.ChargerQueueSearch(self.model, earlier, int(self._control["random"]))
        done = 0
        while (progress := max(done / iterations, clock())) < 1:
            done += search.run(scale, progress, _slice_size(iterations, done))
        if found := search.best():
            self.resume(found)
        if not found or self.costs.violation or self.costs.makespan > CHARGER_QUEUE_MISFIT * earlier.costs.makespan:
            self._queue_search_may_suit = False
            self.resume(earlier)
        return done

    def _set(self, recipe: Recipe, scale: float = 1, progress: float = 0) -> None:
        """Write the recipe's values, as they are at this `progress` of a cooling, into the control record."""
        units = {"temperature": scale, "softness": scale, "lateness": self._lateness}
        for name, value in recipe.items():
            now = geometric_cooling(value, progress) if isinstance(value, tuple) else value
            self._control[name] = now * units.get(name, 1)


def _slice_size(iterations: float, done: int) -> int:
    """The most iterations for the next slice, so that the temperature falls in about 20 steps at least."""
    return math.ceil(min(iterations - done, iterations / 20, 1e6))
