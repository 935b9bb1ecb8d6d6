"""Which slower lower bound a problem gets, where the time limit allows one, and for how long."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mws_core import InputError
from mws_planner.search.bounds.assignments import Assignments
from mws_planner.search.bounds.one_robot import MAX_TASKS
from mws_planner.search.bounds.relaxation import Bounds
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import BASE, EPSILON, Model
from mws_planner.supertree import Supertree

LEAST_SECONDS = 0.5
MOST_SECONDS = 20
"""Of a time limit. A shorter one is all the search's, and so is the rest of a longer one."""
ASSIGNMENT_SHARE = 0.25
DRIVING_SHARE = 0.1
"""At most. A small problem's search settles early, and a larger one has use for its time."""
EFFORTS = ((0, (200_000, 1_000)), (0.5, (200_000, 4_000)), (3, (3_000_000, 10_000)))
"""The seconds that each effort of `Assignments` needs. The last takes about 300 MB."""
SECONDS_PER_PART = 0.002
MOST_ASSIGNMENTS = 100_000
MOST_PLACES = 64
MOST_STEPS = 1000
DRIVING_GAIN = 0.4
"""About how much of the gap between the bases' bound and the plan that `driving_bound` closes."""

Expired = Callable[[], bool]


class Tightening(NamedTuple):
    """A slower bound that is worth computing, and the real `seconds` to give it."""

    seconds: float
    bound: Callable[[Expired], float]
    """A makespan that no plan can beat. It holds wherever it is cut short."""


def tightening_for(encoding: Encoding, bounds: Bounds, makespan: float, seconds: float) -> Tightening | None:
    """Choose a slower bound; None where none is likely to repay its time, as with batteries, which they leave out.

    Args:
        encoding: The problem.
        bounds: Its instant bounds.
        makespan: That of the best plan so far, in seconds.
        seconds: The real time that the search has, of which the bound gets a share.
    """
    model = encoding.model
    if seconds < LEAST_SECONDS or model.replenished or makespan <= bounds.makespan + EPSILON:
        return None
    seconds = min(seconds, MOST_SECONDS)
    allowed = ASSIGNMENT_SHARE * seconds
    if _has_few_assignments(model, allowed):
        return Tightening(allowed, functools.partial(_by_assignments, encoding, allowed, makespan))
    small = len(encoding.places) <= MOST_PLACES and len(encoding.keys) <= MOST_STEPS
    drives = len(encoding.places) > 1 and (model.steps["resource"][: len(encoding.keys)] == BASE).any()
    promising = bounds.bases + DRIVING_GAIN * (makespan - bounds.bases) > bounds.makespan
    if small and drives and promising:
        # Imported here, as most runs need no linear program, and its solver takes 50 ms to load.
        from mws_planner.search.bounds.driving import driving_bound

        return Tightening(DRIVING_SHARE * seconds, functools.partial(driving_bound, model, bounds.makespan, makespan))
    return None


def _has_few_assignments(model: Model, seconds: float) -> bool:
    robots = len(model.robots)
    jobs = len(model.jobs)
    if len(model.steps) - robots > MAX_TASKS:
        return False
    if robots == 1:
        return True
    if robots**jobs > MOST_ASSIGNMENTS or robots * 2**jobs * SECONDS_PER_PART > seconds:
        return False
    return len(model.travel) <= 2 * MOST_PLACES and _has_no_short_cuts(model)


def _has_no_short_cuts(model: Model) -> bool:
    """Whether no drive is quicker by way of another place."""
    travel = model.travel[:-1, :-1]
    return bool(np.all(travel[:, None, :] <= travel[:, :, None] + travel + EPSILON / len(travel)))


def _by_assignments(encoding: Encoding, seconds: float, makespan: float, expired: Expired) -> float:
    try:
        tree = Supertree(encoding.problem)
    except InputError:
        # A robot has more on board than its capacity, which only the search plans for.
        return 0.0
    bound = 0.0
    for needed, effort in EFFORTS:
        if seconds >= needed and bound < makespan and not expired():
            bound = max(bound, Assignments(tree, makespan, effort, expired).bound())
    return bound
