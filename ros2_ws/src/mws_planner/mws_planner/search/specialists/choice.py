"""Searches that shorten the makespan of one kind of problem faster than the general one does.

A specialist only proposes routes. The general search times them by every rule before they count.
"""

import functools
from collections.abc import Callable
from typing import Protocol

import numpy as np

from mws_planner.search.specialists.job_shop import specialist as shop
from mws_planner.search.specialists.tours import network as tours
from mws_planner.search.specialists.tours.specialist import TourSearch
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import Table

LEAST_STEPS = 80
"""The general search does as well on a smaller problem."""
SECONDS_PER_PAIR = 1e-7
"""A specialist's tables grow with the square of the steps. A search needs this much time for them to pay."""


class Specialist(Protocol):
    """One worker's. Routes are laid out like `State.best`."""

    @property
    def makespan(self) -> float:
        """That of its best routes."""

    def begin(self, routes: Table) -> None:
        """Start a cooling from these routes."""

    def run(self, scale: float, progress: float, iterations: int) -> int:
        """Do up to so many iterations, in a few milliseconds, and return how many.

        `scale` is a typical move's seconds, and `progress` runs from 0 to 1 during a cooling.
        """

    def best(self) -> Table: ...


def specialist_for(encoding: Encoding, seconds: float, bound: float) -> Callable[[int], Specialist] | None:
    """What makes each worker's specialist from a seed; None if there is none for a search of this problem.

    `bound` is a lower bound on the makespan.
    """
    model = encoding.model
    steps = len(encoding.keys)
    if steps < LEAST_STEPS or seconds < SECONDS_PER_PAIR * steps**2:
        return None
    if model.powered or model.perishable or encoding.has_dead_ends or np.isfinite(model.jobs["deadline"]).any():
        return None
    if tours.suits(model, bound):
        return functools.partial(TourSearch, tours.network_of(model))
    return functools.partial(shop.JobShopTabuSearch, model) if shop.suits(model) else None
