"""The one door to every solver."""

import dataclasses
import importlib
import logging
from collections.abc import Callable

from mws_core import InputError, Plan, Problem, Scenario
from mws_core.errors import suggestion
from mws_planner.options import Options, Progress
from mws_planner.rules import refuse_unhandled

_MODULES = {
    "auto": "mws_planner.search.solver",
    "exact": "mws_planner.exact.solver",
    "local": "mws_planner.paper.local",
    "complete": "mws_planner.paper.complete",
    "forward": "mws_planner.paper.forward",
}
"""Each solver's module, imported on first use.

It has a `solve(problem, options) -> Plan`, and lists in `HANDLES` the rules of `mws_planner.rules` that it keeps.
"""
_WITH_STATIONS = _MODULES | {"auto": "mws_planner.stations.solver", "exact": "mws_planner.exact.stations.solver"}
"""The same for a problem with stations."""
SOLVERS = tuple(_MODULES)
_WITH_KERNELS = ("auto", "exact")
GRACE_SHARE = 0.1
GRACE_SECONDS = 0.05
"""A run may take this share of its time limit longer, and these seconds, without a warning."""


def solve(
    problem: Problem | Scenario,
    solver: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    initial: Plan | None = None,
    workers: int | None = None,
    stop: Callable[[], bool] | None = None,
    progress: Callable[[Progress], None] | None = None,
    restarts: int | None = None,
    repeats: int | None = None,
) -> Plan:
    """Return the best plan that `solver` finds. Raises InputError for bad options or jobs that cannot be done.

    After an install, the search is compiled in the background. Until then it runs as plain Python, and the plan is
    marked `uncompiled`. Only a search with a number of `iterations` and no time limit waits for the compiler.

    Args:
        problem: What to plan.
        solver: One of `SOLVERS`.
        time_limit: Real seconds. With neither this nor `iterations`, `auto` takes a second at most.
            A first plan is always finished. If that overruns the limit, the logger `mws_planner` warns.
        iterations: Search steps per worker. With no time limit, a seed then gives the same plan every time.
            0 searches nothing: it keeps what is valid of `initial`, inserts the rest, and sets the times.
        seed: For the random choices.
        initial: An earlier plan to start from. Only its assignment and orders count, and it may be out of date.
        workers: Threads to search with; by default one for each core, up to 16.
        stop: Asked every few milliseconds; once it says True, the best plan so far is returned.
        progress: Told of the best plan so far, on the calling thread.
        restarts: For `local`, its N_restart.
        repeats: For `local`, its N_repeat.
    """
    if solver not in SOLVERS:
        raise InputError(f'there is no solver "{solver}"{suggestion(solver, SOLVERS)}', "solver")
    has_stations = bool(problem.stations)
    module = importlib.import_module((_WITH_STATIONS if has_stations else _MODULES)[solver])
    waits = bool(iterations) and time_limit is None
    # Before the clock starts, so that no search spends its time limit on loading.
    uncompiled = solver in _WITH_KERNELS and not _load_kernels(waits, has_stations)
    options = Options(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        initial=initial,
        workers=workers,
        stop=stop,
        progress=progress,
        restarts=restarts,
        repeats=repeats,
    )
    if isinstance(problem, Scenario):
        problem = problem.problem()
    refuse_unhandled(problem, module.HANDLES, f'the solver "{solver}"')
    plan: Plan = module.solve(problem, options)
    plan = dataclasses.replace(plan, solver=solver, solve_time=options.elapsed(), uncompiled=uncompiled)
    if not uncompiled:
        _warn_of_excess(plan.solve_time, options)
    return plan


def _load_kernels(wait: bool, has_stations: bool) -> bool:
    # Imported here so that importing the package does not load Numba.
    from mws_planner.kernels import load_kernels

    return load_kernels(wait, has_stations)


def _warn_of_excess(seconds: float, options: Options) -> None:
    """Warn of a run that took too long. Not for a replan: a fleet on a busy computer would say so over and over."""
    limit = options.time_limit
    if limit is not None and options.initial is None and seconds > (1 + GRACE_SHARE) * limit + GRACE_SECONDS:
        excess = f"{seconds:.2f} s, over the time limit of {limit:g} s"
        logging.getLogger("mws_planner").warning(f"warning: planning took {excess}, as a first plan is always finished")
