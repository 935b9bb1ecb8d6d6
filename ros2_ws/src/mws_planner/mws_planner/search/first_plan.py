"""The solution that a search starts from: what is valid of an earlier plan, with the other jobs inserted."""

import math
from collections.abc import Callable

import numpy as np

from mws_core import Plan
from mws_planner.search.charging.earlier_charges import charges_of, holds_of
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import EPSILON, NONE, Model, Table
from mws_planner.search.tables.plans import Solution, pack, routes_of, unpack
from mws_planner.search.worker import Aim, Worker

BATCH = 32
"""The jobs that are inserted between two looks at the clock."""
OFFERS = 1200
"""How many pairs of a missing job and a robot are tried in all. A job tries the least busy robots, two at least."""
CHARGED_STEPS = 120
LEAST_CHARGED_OFFERS = 5
"""With batteries, each offer plans a route's charges again, which is slow. So a job is offered to as many routes as
have `CHARGED_STEPS` steps between them, or to this many if that is more."""
REPAIR_ITERATIONS = 5000
"""The most iterations that go to ridding a first plan of its violations."""
QUICK_REPAIR_ITERATIONS = 60
"""The same for a fleet that is at work. It needs its answer at once, and its violation may be unavoidable."""


def build_first_plan(encoding: Encoding, worker: Worker, initial: Plan | None, hurry: Callable[[], bool]) -> Solution:
    """Return a solution that has every job.

    Args:
        encoding: The problem.
        worker: Does the work, and loses any solution that it had.
        initial: An earlier plan, whose assignments, orders and charges are kept where they are still valid.
        hurry: Asked between batches of jobs. Once it says True, the rest are added with no search for a good position,
            unless some places have no way between them.
    """
    model = encoding.model
    routes = routes_of(encoding, initial)
    kept = pack(encoding, routes)
    worker.load(kept)
    if initial and model.powered:
        # The reservations at a shared charger may have taken a long search to find.
        charges = charges_of(encoding, initial, routes)
        if len(charges):
            _start_from_the_best(worker, kept, charges, holds_of(encoding, initial))
    missing = _missing_jobs(model, kept)
    breadth = _breadth(encoding, len(missing), len(kept))
    for done in range(0, len(missing), BATCH):
        if done and not encoding.has_dead_ends and hurry():
            _queue_up(encoding, worker, missing[done:])
            break
        worker.add(missing[done : done + BATCH], breadth)
    return _repaired(encoding, worker)


def _start_from_the_best(worker: Worker, routes: Table, charges: Table, holds: Table) -> None:
    """Leave the worker with the best of three ways to charge the `routes`, which it has just been given.

    They are: from scratch, from the earlier `charges`, and from those with the earlier `holds` of processes too.
    """
    afresh = worker.costs
    worker.load(routes, charges, holds)
    held = worker.costs
    worker.load(routes, charges)
    if held.beats(worker.costs) and held.beats(afresh):
        worker.load(routes, charges, holds)
    elif afresh.beats(worker.costs):
        worker.load(routes)


def _breadth(encoding: Encoding, missing: int, kept_steps: int) -> int:
    """How many robots each missing job is offered to."""
    robots = len(encoding.model.robots)
    if encoding.has_dead_ends:
        return robots
    breadth = OFFERS // max(1, missing)
    if encoding.model.replenished:
        breadth = min(breadth, max(LEAST_CHARGED_OFFERS, CHARGED_STEPS * robots // max(1, kept_steps)))
    return max(2, breadth)


def _repaired(encoding: Encoding, worker: Worker) -> Solution:
    """Search until no rule is violated. No limit of the caller's applies, as there is no plan yet."""
    first = worker.best()
    if not (first.costs.violation and encoding.jobs):
        return first
    may_overrun = encoding.problem.states and first.costs.violation < encoding.model.no_way
    iterations = QUICK_REPAIR_ITERATIONS if may_overrun else REPAIR_ITERATIONS
    worker.cool(Aim.MAKESPAN, worker.typical_move(), iterations, lambda: worker.costs.violation == 0)
    # A plan that is only repaired keeps its orders, unless they are at fault.
    return worker.best() if worker.costs.violation < first.costs.violation - EPSILON else first


def _missing_jobs(model: Model, routes: Table) -> Table:
    """The jobs that `routes` lack: those on board first, then by deadline, then by release, then the longest first."""
    missing = np.flatnonzero(~np.isin(model.jobs["first"], routes))
    jobs = model.jobs[missing]
    steps = model.steps[jobs["first"]]
    keys = -steps["chain"] - jobs["stop_work"], steps["ready"], jobs["due"], jobs["deadline"], jobs["holder"] == NONE
    return missing[np.lexsort(keys)].astype(np.uint32)


def _queue_up(encoding: Encoding, worker: Worker, missing: Table) -> None:
    """Put each job at the end of the shortest route that can take it, or at the front if it is on board."""
    model = encoding.model
    routes = unpack(encoding, worker.state)
    spans = worker.state.routes["span"][: len(model.robots)].copy()
    work = np.bincount(model.steps["job"], model.steps["duration"] + 1)
    jobs = model.jobs[["first", "count", "holder"]][missing].tolist()
    for j, (first, count, holder) in zip(missing, jobs, strict=True):
        r = int(np.where(model.able[j], spans, math.inf).argmin())
        at = len(routes[r]) if holder == NONE else 0
        routes[r][at:at] = range(first, first + count)
        spans[r] += work[j]
    worker.load(pack(encoding, routes))
