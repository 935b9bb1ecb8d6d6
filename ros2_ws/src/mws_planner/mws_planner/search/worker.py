"""One thread's part of a search: a solution, and the cooling of it."""

import enum
import math
from collections.abc import Callable, Mapping

import numpy as np

from mws_planner.search.cooling import Fade, geometric_cooling
from mws_planner.search.moves.annealing import anneal
from mws_planner.search.moves.construction import construct
from mws_planner.search.specialists.charger_queue import specialist as rota
from mws_planner.search.specialists.choice import Specialist
from mws_planner.search.tables.model import BASE, EPSILON, Model, Table
from mws_planner.search.tables.plans import Costs, Solution
from mws_planner.search.tables.state import CHARGE, new_state

SLICE_EFFORT = 100_000
"""About 2 ms in the kernel, after which the clock and the caller have their say."""
FIRM = 1e4
"""The weight of a cost that a weightier part of the objective forbids to rise."""
NEARLY_HARD = 1e7
"""The weight of a violation, which outranks even what is FIRM."""
_NO_NUMBERS = np.empty(0, np.uint32)
_NO_STARTS = np.empty(0)
_NO_CHARGES = np.empty(0, CHARGE)

Recipe = Mapping[str, float | Fade]
"""Fields of the control record."""


class Aim(enum.Enum):
    """The part of the objective that a cooling works on."""

    LATENESS = enum.auto()
    MAKESPAN = enum.auto()
    COMPLETIONS = enum.auto()


# Temperature and softness count in a typical move's seconds, and lateness in a typical job's priority.
_FIRM_MAKESPAN: Recipe = {"travel": 0.01, "slope": 0.01, "softness": 0, "knee": 1e-3, "curve": FIRM / 1e-3}
_GREEDY: Recipe = {"temperature": 0, "violation": FIRM**3, "lateness": FIRM * FIRM, "completions": 1, **_FIRM_MAKESPAN}
_RECIPES: dict[Aim, Recipe] = {
    # Short routes make room to be punctual, which guides the search where lateness itself is flat.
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
_SOFTNESS = 3.3, 0.5
_MOVES: Recipe = {"exchanges": 15, "ruin_size": 6}
_ROUTING_MOVES: Recipe = {"exchanges": 60, "ruin_size": 12}
# With no machine to wait for, travel is the span over again, and would favour a short sum over a short longest route.
_ROUTING_MAKESPAN: Recipe = {"travel": 0.01, "slope": (0.05, 0.03)}
WIDE_SPREAD = 10
"""Where the mean weight is so many times the least, the light jobs come into play as the search cools."""
SMALL_STEPS = 50
# A small problem gets many rounds. Every other one is cooled another way, as each way has optima that it tends to miss.
_ROAMING_MAKESPAN: Recipe = {"temperature": (0.9, 0.2), "travel": 0.02, "exchanges": 60}
ROTA_SHARE = 0.8
"""Of a cooling of the makespan, where robots queue at their chargers. The rest refines the rota's result."""
ROTA_MISFIT = 1.1
"""A rota that ends so many times longer than it began does not suit the problem."""
_REFINING: Recipe = {"temperature": (0.08, 0.02), "travel": 0.05, "slope": 0.05, "softness": (0.6, 0.3)}


class Worker:
    def __init__(self, model: Model, seed: int, number: int) -> None:
        self.model = model
        self.state = new_state(model)
        self._control = self.state.control[0]
        self._control["random"] = np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0]
        self._control["best_violation"] = math.inf
        weights = model.jobs["weight"][np.isfinite(model.jobs["deadline"])]
        self._lateness = 1 / weights.mean() if len(weights) else 0.0
        self._weight_spread = weights.mean() / weights.min() if len(weights) else 1.0
        self._turn = number
        self._routing = bool((model.steps["resource"] == BASE).all())
        self._specialist: Specialist | None = None
        self._rota_may_suit = len(model.steps) > SMALL_STEPS and rota.may_suit(model)

    def employ(self, make: Callable[[int], Specialist]) -> None:
        """Leave the makespan to a specialist, made from a seed."""
        self._specialist = make(int(self._control["random"]))

    @property
    def costs(self) -> Costs:
        """Those of its best solution."""
        return Costs(*(float(self._control[f"best_{part}"]) for part in Costs._fields))

    def best(self) -> Solution:
        state = self.state
        charges = state.best_charges[: self._control["best_charges"]]
        return Solution(self.costs, state.best.copy(), state.best_starts.copy(), charges.copy())

    def load(self, routes: Table, charges: Table = _NO_CHARGES, holds: Table = _NO_STARTS) -> None:
        """Start again from these routes. Their charges are planned, beginning with those given and the `holds`."""
        self._set({**_GREEDY, "mends": True})
        construct(self.model, self.state, (routes, holds, charges), _NO_NUMBERS, 0)

    def resume(self, solution: Solution) -> None:
        """Start again from a solution, with its charges."""
        self._set({**_GREEDY, "mends": False})
        construct(self.model, self.state, (solution.routes, solution.starts, solution.charges), _NO_NUMBERS, 0)

    def add(self, jobs: Table, breadth: int) -> None:
        """Insert jobs into the routes just loaded, greedily by the objective."""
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
        """Anneal until the `iterations` are done or `clock` reaches 1, and return how many were done."""
        if aim is Aim.MAKESPAN and self._specialist:
            return self._delegate(self._specialist, scale, iterations, clock)
        recipe = {"violation": NEARLY_HARD, **_RECIPES[aim], **(_ROUTING_MOVES if self._routing else _MOVES)}
        recipe["recharges"] = int(self.model.powered)
        if aim is Aim.LATENESS and self._weight_spread > WIDE_SPREAD:
            recipe["lateness"] = 1, min(self._weight_spread, FIRM)
        if aim is Aim.MAKESPAN:
            recipe.update(_ROUTING_MAKESPAN if self._routing else {})
            self._turn += 1
            if self._turn % 2 and len(self.model.steps) <= SMALL_STEPS:
                recipe.update(_ROAMING_MAKESPAN)
            # A route gains nothing by falling far below the level, so uneven routes need a wide knee at first.
            spans = self.state.routes["span"][: len(self.model.robots)]
            recipe["softness"] = max(_SOFTNESS[0], 2 * (spans.max() - spans.mean()) / scale), _SOFTNESS[1]
            if self._rota_may_suit and rota.is_crowded(self.model, self.best()):
                return self._cool_with_rota(recipe, scale, iterations, clock)
        return self._anneal(recipe, scale, iterations, clock)

    def _anneal(self, recipe: Recipe, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        done = 0
        # The kernel checks no index, and needs a step to choose.
        while len(self.model.jobs) and done < iterations and (progress := max(done / iterations, clock())) < 1:
            self._set(recipe, scale, progress)
            batch = math.ceil(min(iterations - done, iterations / 20, 1e6))
            done += anneal(self.model, self.state, batch, SLICE_EFFORT)
        return done

    def _delegate(self, specialist: Specialist, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        specialist.begin(self.state.best)
        adopted = min(specialist.makespan, self.costs.makespan)
        done = 0
        while (progress := max(done / iterations, clock())) < 1:
            done += specialist.run(scale, progress, math.ceil(min(iterations - done, iterations / 20, 1e6)))
            if specialist.makespan < adopted - EPSILON:
                adopted = specialist.makespan
                self.load(specialist.best())
        return done

    def _cool_with_rota(self, recipe: Recipe, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        done = self._draw_up_rota(scale, ROTA_SHARE * iterations, lambda: clock() / ROTA_SHARE)
        began = min(clock(), ROTA_SHARE)
        rest = {**recipe, **_REFINING} if self._rota_may_suit else recipe
        return done + self._anneal(rest, scale, iterations - done, lambda: (clock() - began) / (1 - began))

    def _draw_up_rota(self, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        """Go on from the rota's best, even if that is a little longer than its own."""
        earlier = self.best()
        marshal = rota.ChargerQueueSearch(self.model, earlier, int(self._control["random"]))
        done = 0
        while (progress := max(done / iterations, clock())) < 1:
            done += marshal.run(scale, progress, math.ceil(min(iterations - done, iterations / 20, 1e6)))
        if found := marshal.best():
            self.resume(found)
        if not found or self.costs.violation or self.costs.makespan > ROTA_MISFIT * earlier.costs.makespan:
            self._rota_may_suit = False
            self.resume(earlier)
        return done

    def _set(self, recipe: Recipe, scale: float = 1, progress: float = 0) -> None:
        units = {"temperature": scale, "softness": scale, "lateness": self._lateness}
        for name, value in recipe.items():
            now = geometric_cooling(value, progress) if isinstance(value, tuple) else value
            self._control[name] = now * units.get(name, 1)
