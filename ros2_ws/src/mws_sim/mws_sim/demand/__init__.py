"""The orders of a simulated run, and when each is placed.

`arrivals.py` has the orders that a scenario or a file lists, and `poisson.py` draws random ones.
"""

from mws_sim.demand.arrivals import LONGEST_RUN, Arrival, arrivals_of, itemised, last_release, listed_orders
from mws_sim.demand.poisson import poisson_times, random_orders

__all__ = [
    "LONGEST_RUN",
    "Arrival",
    "arrivals_of",
    "itemised",
    "last_release",
    "listed_orders",
    "poisson_times",
    "random_orders",
]
