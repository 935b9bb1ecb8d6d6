"""Random orders."""

import random
from collections.abc import Collection, Iterator

from mws_core import InputError, Scenario
from mws_sim.demand.arrivals import LONGEST_RUN, Arrival
from mws_sim.demand.menu import MOST_ORDERS, Menu, free_id


def random_orders(
    scenario: Scenario, per_hour: float, hours: float, seed: int, taken: Collection[str] = ()
) -> list[Arrival]:
    """Poisson arrivals, each of any product to any place that the fleet can bring it to. Raises InputError.

    Args:
        scenario: Gives the products, the places and the robots. No order takes the id of one of its jobs.
        per_hour: The mean number of orders an hour.
        hours: For how long orders come.
        seed: The same seed gives the same orders.
        taken: Further ids that no order may take.
    """
    if not 0 < per_hour < float("inf"):
        raise InputError(f"the rate must be more than 0 orders an hour, not {per_hour:g}", "rate")
    if not 0 < hours <= LONGEST_RUN / 3600:
        raise InputError(f"the hours must be more than 0 and at most {LONGEST_RUN // 3600}, not {hours:g}", "hours")
    if per_hour * hours > MOST_ORDERS:
        raise InputError(f"that is about {per_hour * hours:,.0f} orders, and the limit is {MOST_ORDERS:,}", "rate")
    if not scenario.products:
        raise InputError("random orders are of the scenario's `products`, and it has none", "rate")
    menu = Menu(scenario)
    served = {
        product: [place for place in menu.places if not menu.refusal(product, place)] for product in menu.products
    }
    products = [product for product, places in served.items() if places]
    if not products:
        raise InputError("the fleet can bring none of its products anywhere and get back", "rate")
    rng = random.Random(f"orders {seed}")
    taken = {*taken, *(job.id for job in scenario.jobs)}
    arrivals: list[Arrival] = []
    for time in poisson_times(rng, per_hour, hours):
        product = rng.choice(products)
        job_id = free_id(product, len(arrivals) + 1, taken)
        arrivals.append(Arrival(time, menu.order(job_id, product, rng.choice(served[product]))))
    return arrivals


def poisson_times(rng: random.Random, per_hour: float, hours: float) -> Iterator[float]:
    """The seconds at which orders come within `hours`, independently of each other and `per_hour` on average."""
    time = rng.expovariate(per_hour / 3600)
    while time < hours * 3600:
        yield time
        time += rng.expovariate(per_hour / 3600)
