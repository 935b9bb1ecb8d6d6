"""One thread's solution, and the prices and temperatures that it is annealed with."""

import enum
import math
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mws_planner.search.cooling import CoolingSchedule, geometric_cooling
from mws_planner.search.tables.model import EPSILON, Table
from mws_planner.stations.kernels.annealing import ANNEAL, BUILD, TIME, run
from mws_planner.stations.kernels.state import BEST, CURRENT, WORKING, new_state
from mws_planner.stations.kernels.tables import NONE, Model

_SLICE_SECONDS = 0.002
"""A worker looks at the clock about this often."""
_SLICES = 100
"""A cooling of a given number of iterations lowers its temperature so many times."""
_SMALL = 200
"""A solution of up to so many operations gets thousands of iterations for each job, and needs variety more than aim."""
_SMALL_MOVES = {"shuffle_share": 1, "most_removed": 4, "rivals": 1, "draws": 1, "leaning": 0, "puts_off": False}
_LARGE_MOVES = {"shuffle_share": 0, "most_removed": 6, "rivals": 10, "draws": 4, "leaning": 1, "puts_off": True}
_MOVES = {"blink": 0.03, "relay_share": 0.02}
"""These three give fields of `CONTROL`."""
_TEMPERATURES = 1.4, 0.28
"""The first and the last temperature of a small problem, in typical moves."""
_SOFTNESS = 4.5, 0.75
"""Finishes that differ by less count as about equal: at the start and the end of a cooling, in typical stops."""
_FINISH_PRICE = 0.2
_DRIVING_PRICE = 0.1
_COMPLETION_PRICE = 0.01
"""Of a second of the mean over the robots or the jobs, where a second of the makespan costs 1."""
_RANK = 30.0
"""A part of the objective is priced so many times as high as the one that it outranks."""


class _Guidance(NamedTuple):
    """How a cooling for the makespan is steered.

    Attributes:
        temperatures: As `_TEMPERATURES`.
        makespan_price: Of a second. Under 1, a move may lengthen the plan for a while, to save driving.
        finish_price: As `_FINISH_PRICE`.
        margin: That of `CONTROL`, in typical stops.
        margin_price: That of `CONTROL`.
    """

    temperatures: CoolingSchedule
    makespan_price: float
    finish_price: float
    margin: float
    margin_price: float


_BY_PATHS = _Guidance((0.9, 0.4), makespan_price=1, finish_price=0.05, margin=13, margin_price=0.5)
_BY_LOAD = _Guidance(_TEMPERATURES, makespan_price=0.3, finish_price=_FINISH_PRICE, margin=4.5, margin_price=0.02)
_LONG_CHAIN = 5
"""Where jobs have so many operations on average, as in a shop, the paths through them set the makespan. With fewer, as
in a hotel, the load of the robots and the machines does."""


class Aim(enum.Enum):
    """The part of the objective that a cooling lowers. Those that outrank it are priced so high that they hold."""

    LATENESS = enum.auto()
    MAKESPAN = enum.auto()
    COMPLETIONS = enum.auto()


class Costs(NamedTuple):
    """What solutions rank by, weightiest first: see `kernels.evaluation`."""

    violation: float
    splits: float
    lateness: float
    makespan: float
    completions: float

    def beats(self, other: "Costs") -> bool:
        """Whether it is less than `other` in the first part in which they differ by more than rounding."""
        return next((a < b for a, b in zip(self, other, strict=True) if abs(a - b) > EPSILON), False)


class Worker:
    """Anneals one solution of `model`.

    Args:
        model: The problem.
        longest_chains: By job, the most operations that it can have.
        seed: For the random choices.
        number: Tells the workers of one search apart.
    """

    def __init__(self, model: Model, longest_chains: Table, seed: int, number: int) -> None:
        self._model = model
        self._state = new_state(model, longest_chains)
        self._control = self._state.controls[0]
        self._control["random"] = np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0]
        weights = (model.jobs["weight"] + model.jobs["late_weight"]).tolist()
        self._mean_weight = float(np.mean([weight for weight in weights if weight] or [1]))

    @property
    def costs(self) -> Costs:
        """Those of its best solution."""
        totals = self._state.totals[BEST]
        return Costs(*(float(totals[name]) for name in Costs._fields))

    def build(self, operations: Table, missing: Sequence[int], aim: Aim) -> int | None:
        """Start from these `operations`, with the `missing` jobs inserted in turn. Returns one that has no place."""
        state = self._state
        self._set_prices(aim)
        self._control["blink"] = self._control["relay_share"] = 0
        state.operations[: len(operations)] = operations
        state.totals["size"][WORKING] = len(operations)
        state.removed[: len(missing)] = missing
        state.tracks["is_removed"] = False
        homeless = run(self._model, state, BUILD, len(missing))
        return None if homeless == NONE else int(homeless)

    def adopt(self, other: "Worker") -> None:
        """Take the best solution of the `other` worker, which may be this one, as its best and its current one."""
        size = other._state.totals["size"][BEST]
        best = other._state.saved[BEST, :size].copy()
        totals = other._state.totals[BEST].copy()
        self._state.saved[BEST, :size] = best
        self._state.saved[CURRENT, :size] = best[np.argsort(best["start"], kind="stable")]
        self._state.totals[BEST] = self._state.totals[CURRENT] = totals

    def cool(self, aim: Aim, heat: float, iterations: float, clock: Callable[[], float]) -> int:
        """Anneal from the current solution, and return the number of iterations done.

        Args:
            aim: What to lower.
            heat: From 0 to 1: the share of the full first temperature to start from.
            iterations: The most to do; may be infinite.
            clock: Gives the share of the cooling's time that has passed. At 1 it ends.
        """
        self._set_prices(aim)
        totals = self._state.totals[CURRENT]
        is_small = totals["size"] <= _SMALL
        for name, value in (_MOVES | (_SMALL_MOVES if is_small else _LARGE_MOVES)).items():
            self._control[name] = value
        self._control["most_removed"] = min(self._control["most_removed"], len(self._model.jobs))
        seconds = self._typical_stop()
        scale = seconds * self._typical_price(aim)
        hot, cold = _TEMPERATURES
        if aim is Aim.MAKESPAN:
            guidance = _BY_PATHS if totals["size"] >= _LONG_CHAIN * len(self._model.jobs) else _BY_LOAD
            self._steer(guidance, seconds)
            hot, cold = guidance.temperatures
        # A large solution has many moves that are nearly free, and must end colder to come to rest.
        cold *= min(1, 8 / len(self._model.jobs)) ** 0.35
        schedule = max(hot * heat, cold) * scale, cold * scale
        done = 0
        count = 1
        while (share := max(clock(), done / iterations)) < 1:
            self._control["temperature"] = geometric_cooling(schedule, share)
            if aim is Aim.MAKESPAN and not is_small:
                self._control["evenness"] = 1 / (geometric_cooling(_SOFTNESS, share) * seconds)
            if iterations < math.inf:
                # The slices of a run that must repeat cannot depend on the clock.
                count = int(max(1, min(iterations / _SLICES, 2 + 20_000 / (totals["size"] + 1), iterations - done)))
            began = time.perf_counter()
            run(self._model, self._state, ANNEAL, count)
            done += count
            if time.perf_counter() - began < _SLICE_SECONDS / 2:
                count += 1 + count // 2
        return done

    def timed_best(self) -> tuple[Table, Table]:
        """The operations of its best solution, and their nodes with those of the robots' finishes."""
        run(self._model, self._state, TIME, 0)
        size = self._state.totals["size"][WORKING]
        return self._state.operations[:size], self._state.nodes[: size + self._model.robots]

    def _typical_stop(self) -> float:
        """About what it gains or loses a robot to move one job: the seconds that it spends on one of its stops."""
        totals = self._state.totals[BEST]
        operations = self._state.saved[BEST, : totals["size"]]
        stops = max(1, int((operations["place"] != NONE).sum()))
        return max(float(totals["driving"]) / stops, 0.1 * float(operations["duration"].mean()), 1e-3)

    def _typical_price(self, aim: Aim) -> float:
        """That of one second of one robot."""
        if aim is Aim.MAKESPAN:
            return 1 / max(2, self._model.robots)
        return math.sqrt(max(1.0, len(self._model.jobs) / self._model.robots))

    def _steer(self, guidance: _Guidance, typical_stop: float) -> None:
        control = self._control
        control["makespan_price"] = guidance.makespan_price
        control["finish_price"] = guidance.finish_price / self._model.robots
        control["margin"] = guidance.margin * typical_stop
        control["margin_price"] = guidance.margin_price

    def _set_prices(self, aim: Aim) -> None:
        """A second of the part that is aimed at costs about 1."""
        control = self._control
        robots = self._model.robots
        if aim is Aim.LATENESS:
            lateness, makespan, completions, guide = 1.0, 1 / _RANK, 1 / _RANK**2, 0.5 * robots
        elif aim is Aim.MAKESPAN:
            lateness, makespan, completions, guide = (
                _RANK,
                1.0,
                _COMPLETION_PRICE / max(1, len(self._model.jobs)),
                1.0,
            )
        else:
            makespan = _RANK * max(1.0, len(self._model.jobs) / robots)
            lateness, completions, guide = _RANK * makespan, 1.0, 0.05 * robots
        control["evenness"] = control["margin"] = control["margin_price"] = 0
        control["lateness_price"] = lateness / self._mean_weight
        control["makespan_price"] = makespan
        control["completion_price"] = completions
        control["finish_price"] = guide * _FINISH_PRICE / robots
        control["driving_price"] = guide * _DRIVING_PRICE / robots
        control["penalty"] = _RANK * max(lateness * max(1.0, len(self._model.jobs) / robots), makespan)
        control["split_price"] = _RANK * control["penalty"]
