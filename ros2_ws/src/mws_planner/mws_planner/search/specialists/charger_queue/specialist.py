"""Which problems have queues at their chargers, and the way from the general search's solutions and back."""

import math

import numpy as np

from mws_planner.search.cooling import geometric_cooling
from mws_planner.search.moves.construction import construct
from mws_planner.search.specialists.charger_queue.annealing import anneal_queues
from mws_planner.search.specialists.charger_queue.tables import new_charger_queues
from mws_planner.search.tables.model import NONE, Model
from mws_planner.search.tables.plans import Costs, Solution
from mws_planner.search.tables.state import CHARGE, new_state

CROWDED = 1 / 3
"""Chargers count as crowded if they are in use for over this share of a plan."""
RUINS_PER_ITERATION = 4
"""They take about as long as one iteration of the general search."""
SLICE_EFFORT = 200_000
"""About 2 ms."""
PATIENCE = 0.1
"""The queueing that a robot charges for beforehand, as a share of the mean route's span without charging."""

# Each pair is a cooling schedule, from the first value to the last. The first two count in a typical move's seconds.
_TEMPERATURE = 0.5, 0.04
_SOFTNESS = 2.5, 0.4
_TRAVEL = 0.15, 0.03
_SHORTFALL = 1, 6
"""The price of lacking energy, for each second that a mean charger would take to give it."""
_USAGE = 1.5
"""The price of using the chargers, for each second of all the chargers together."""
_SLOPE = 0.06
_CURVE = 0.1
"""What a second more costs a route, and what that has risen by at the mean span."""
_VIOLATION = 1e9
_RUIN_SIZE = 4
_VISIT_MOVES = 5


def may_suit(model: Model) -> bool:
    """Whether robots share chargers, no job can be late, and none uses a stock."""
    shared = 0 < len(model.chargers) < model.batteries["fitted"].sum()
    return bool(shared and not model.stocked and not np.isfinite(model.jobs["deadline"]).any())


def is_crowded(model: Model, solution: Solution) -> bool:
    """Whether a valid solution keeps the chargers busy."""
    offered = len(model.chargers) * solution.costs.makespan
    return bool(not solution.costs.violation and solution.charges["duration"].sum() > CROWDED * offered)


class ChargerQueueSearch:
    """One cooling of the routes and their charger visits.

    Args:
        model: The problem.
        solution: The routes to begin with. Of its charges, only the gap and the charger count.
        seed: For the random choices.
    """

    def __init__(self, model: Model, solution: Solution, seed: int) -> None:
        self._queues = new_charger_queues(model)
        self._queues.first_chargers[:] = NONE
        self._queues.first_chargers[solution.charges["stop"]] = solution.charges["charger"]
        # The routes are timed with no releases and no batteries. The queues add both.
        steps = model.steps.copy()
        steps["ready"] = 0
        self._model = model._replace(steps=steps, powered=False, replenished=False)
        self._state = new_state(self._model)
        given = solution.routes, np.empty(0), np.empty(0, CHARGE)
        construct(self._model, self._state, given, np.empty(0, np.uint32), 0)
        span = max(1.0, self._state.routes["span"][: len(model.robots)].mean())
        self._watts = max(1.0, model.chargers["watts"].sum())
        control = self._control = self._state.control[0]
        control["random"] = seed
        control["best_makespan"] = math.inf
        control["violation"] = _VIOLATION
        control["ruin_size"] = _RUIN_SIZE
        control["slope"] = _SLOPE
        control["curve"] = _CURVE / span
        control["knee"] = model.no_way
        terms = self._terms = self._queues.terms[0]
        terms["visit_moves"] = _VISIT_MOVES
        terms["patience"] = PATIENCE * span
        terms["usage"] = _USAGE / self._watts
        anneal_queues(self._model, self._state, self._queues, 0, 0)  # sets the queues up

    def run(self, scale: float, progress: float, iterations: int) -> int:
        """Search for a few milliseconds, and return the iterations done. The arguments are as for `Specialist.run`."""
        self._control["temperature"] = scale * geometric_cooling(_TEMPERATURE, progress)
        self._control["travel"] = geometric_cooling(_TRAVEL, progress)
        self._terms["softness"] = scale * geometric_cooling(_SOFTNESS, progress)
        self._terms["shortfall"] = geometric_cooling(_SHORTFALL, progress) * len(self._model.chargers) / self._watts
        ruins = anneal_queues(self._model, self._state, self._queues, iterations * RUINS_PER_ITERATION, SLICE_EFFORT)
        return math.ceil(ruins / RUINS_PER_ITERATION)

    def best(self) -> Solution | None:
        """The shortest solution that has kept every reserve, or None. Of its costs, only the makespan is known."""
        if self._control["best_makespan"] == math.inf:
            return None
        state = self._state
        costs = Costs(makespan=float(self._control["best_makespan"]))
        charges = state.best_charges[: self._control["best_charges"]]
        return Solution(costs, state.best, state.best_starts, charges, state.best_late)
