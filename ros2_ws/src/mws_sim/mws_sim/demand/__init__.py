"""The orders of a simulated run, and when each is placed.

`arrivals.py` has the orders that a scenario or a file lists, and `poisson.py` draws random ones. `demand_file.py` reads
what customers order in a day: the rates of `periods.py`, or the jobs that a fleet has `exported.py`. `tables.py`
reads either from a sheet, and `menu.py` says what they can order.
"""

from mws_sim.demand.arrivals import LONGEST_RUN, Arrival, arrivals_of, itemised, last_release, listed_orders
from mws_sim.demand.demand_file import Demand, load_demand
from mws_sim.demand.poisson import poisson_times, random_orders

__all__ = [
    "LONGEST_RUN",
    "Arrival",
    "Demand",
    "arrivals_of",
    "itemised",
    "last_release",
    "listed_orders",
    "load_demand",
    "poisson_times",
    "random_orders",
]
