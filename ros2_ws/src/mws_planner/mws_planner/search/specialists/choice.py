"""What a worker asks of a specialist, and which one suits a problem."""

import functools
from collections.abc import Callable
from typing import Protocol

import numpy as np

from mws_planner.search.specialists.job_shop.specialist import JobShopTabuSearch, suits_tabu_search
from mws_planner.search.specialists.tours.network import network_of, suits_tour_search
from mws_planner.search.specialists.tours.specialist import TourSearch
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.model import Table

LEAST_STEPS = 80
"""The general search does as well on a smaller problem."""
SECONDS_PER_PAIR = 1e-7
"""A specialist's tables grow with the square of the steps. A search needs this much time for them to pay."""


class Specialist(Protocol):
    """A search that takes over the makespan for one worker. Routes are laid out like `State.best`."""

    @property
    def makespan(self) -> float:
        """The makespan of its best routes, in seconds."""

    def begin(self, routes: Table) -> None:
        """Start a cooling from these routes."""

    def run(self, scale: float, progress: float, iterations: int) -> int:
        """Search for a few milliseconds, and return how many iterations that was.

        Args:
            scale: The seconds that a typical move gains or loses. It is the unit of temperature.
            progress: How far the cooling has got, from 0 to 1.
            iterations: The most to do. Each takes about as long as one of the general search.
        """

    def best(self) -> Table:
        """The best routes that it has found."""


def specialist_for(encoding: Encoding, seconds: float, bound: float) -> Callable[[int], Specialist] | None:
    """What makes each worker's specialist from a seed; None if no specialist suits the problem and the time.

    Args:
        encoding: The problem.
        seconds: The real time that the search has.
        bound: A lower bound on the makespan, in seconds.
    """
    model = encoding.model
    steps = len(encoding.keys)
    if steps < LEAST_STEPS or seconds < SECONDS_PER_PAIR * steps**2:
        return None
    if model.replenished or model.perishable or encoding.has_dead_ends or np.isfinite(model.jobs["deadline"]).any():
        return None
    if len(model.own_travel) > 1:
        return None
    if suits_tour_search(model, bound):
        return functools.partial(TourSearch, network_of(model))
    if suits_tabu_search(model):
        return functools.partial(JobShopTabuSearch, model)
    return None
