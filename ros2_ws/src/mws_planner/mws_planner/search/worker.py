"""One thread's part of a search: a solution, and the cooling of it."""

import enum
import math
from collections.abc import Callable

import numpy as np

from mws_planner.objective import Objective
from mws_planner.search.annealing import anneal
from mws_planner.search.construction import add_jobs, load
from mws_planner.search.model import BASE, Model, Table
from mws_planner.search.state import new_state

SLICE_EFFORT = 400_000
"""About 2 ms in the kernel, after which the clock and the caller have their say."""
FIRM = 1e4
"""The weight of a cost that a weightier part of the objective forbids to rise."""
P = dict(t0=0.5, t1=0.08, soft=6.0, slope=0.3, travel=0.2, ex=15, rex=60, ruin=4, rruin=12, bold=0.1, pt0=0.5,
         pt1=0.05, lt0=2.0, lt1=0.1, sp=1.0, scatter=0.3, near=0.8, spread=3, slope1=0.1, travel1=0.1)


class Aim(enum.Enum):
    """The part of the objective that a cooling works on."""

    LATENESS = enum.auto()
    MAKESPAN = enum.auto()
    COMPLETIONS = enum.auto()


class Worker:
    def __init__(self, model: Model, seed: int, number: int) -> None:
        self.model, self.state = model, new_state(model)
        self._control = self.state.control[0]
        self._control["random"] = np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0]
        has_deadlines = np.isfinite(model.jobs["deadline"]).any()
        self._lateness = 1 / model.jobs["priority"].mean() if has_deadlines else 0.0
        self._routing = bool((model.steps["resource"] == BASE).all())

    @property
    def objective(self) -> Objective:
        """That of `state.best`."""
        control = self._control
        return Objective(*(float(control[f"best_{part}"]) for part in Objective._fields))

    def load(self, routes: Table) -> None:
        self._set(temperature=0, lateness=FIRM * FIRM * self._lateness, completions=1, travel=0.01, slope=0.01)
        self._set(softness=0, knee=1e-3, curve=FIRM / 1e-3)
        load(self.model, self.state, routes)

    def add(self, jobs: Table, breadth: int) -> None:
        """Insert jobs into the routes just loaded, greedily by the objective."""
        add_jobs(self.model, self.state, jobs, breadth)

    def cool(self, aim: Aim, scale: float, iterations: float, clock: Callable[[], float]) -> int:
        """Anneal until the `iterations` are done or `clock` reaches 1, and return how many were done.

        `scale` is the seconds that a typical move gains or loses.
        """
        done = 0
        # The kernel checks no index, and needs a step to choose.
        while len(self.model.jobs) and (progress := max(done / iterations, clock())) < 1:
            self._weigh(aim, scale, progress)
            batch = int(min(iterations - done, iterations / 20 + 1, 1e6))
            done += anneal(self.model, self.state, max(1, batch), SLICE_EFFORT)
        return done

    def _weigh(self, aim: Aim, scale: float, progress: float) -> None:
        def fade(first: float, last: float) -> float:
            return first * math.pow(last / first, progress)

        single = len(self.model.steps) - len(self.model.robots) == len(self.model.jobs)
        self._set(exchanges=P["rex"] if self._routing else P["ex"], ruin_size=P["rruin"] if self._routing else P["ruin"], boldness=P["bold"], scatter=P["scatter"], nearness=P["near"], spread=P["spread"])
        if aim is Aim.LATENESS:
            temperature = scale * fade(P["lt0"], P["lt1"])
            self._set(temperature=temperature, lateness=self._lateness, completions=0, travel=0.1, slope=0.1)
            self._set(softness=0, curve=0)
        elif aim is Aim.MAKESPAN:
            temperature = scale * fade(P["t0"], P["t1"])
            self._set(temperature=temperature, lateness=self._lateness * fade(2, 200), completions=0)
            self._set(travel=fade(P["travel"],P["travel1"]), slope=fade(P["slope"],P["slope1"]), softness=P["soft"] * scale * fade(P["t0"], P["t0"] * (P["t1"] / P["t0"]) ** P["sp"]))
        else:
            temperature = scale * fade(P["pt0"], P["pt1"])
            self._set(temperature=temperature, lateness=FIRM * self._lateness, completions=1, travel=0.01, slope=0.01)
            self._set(softness=0, knee=1e-3, curve=FIRM / 1e-3)

    def _set(self, **fields: float) -> None:
        for name, value in fields.items():
            self._control[name] = value
