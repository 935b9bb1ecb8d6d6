"""Random orders."""

import random
from collections.abc import Collection, Iterator

from mws_core import InputError, Order, Scenario
from mws_core.limits import MAX_JOBS
from mws_core.rules.destinations import destinations
from mws_core.runtime.clock import Pace
from mws_queue.roster import Roster
from mws_sim.demand.arrivals import ANY_PDF, LONGEST_RUN, Arrival

_MOST_ORDERS = 5 * MAX_JOBS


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
    if per_hour * hours > _MOST_ORDERS:
        raise InputError(f"that is about {per_hour * hours:,.0f} orders, and the limit is {_MOST_ORDERS:,}", "rate")
    if not scenario.products:
        raise InputError("random orders are of the scenario's `products`, and it has none", "rate")
    served = {product: list(_places_served(scenario, product)) for product in scenario.products}
    menu = {product: places for product, places in served.items() if places}
    if not menu:
        raise InputError("the fleet can bring none of its products anywhere and get back", "rate")
    rng = random.Random(f"orders {seed}")
    taken = {*taken, *(job.id for job in scenario.jobs)}
    arrivals: list[Arrival] = []
    for time in poisson_times(rng, per_hour, hours):
        product = rng.choice(list(menu))
        job_id = f"{product[:100]}-{len(arrivals) + 1}"
        while job_id in taken:
            job_id += "+"
        arrivals.append(Arrival(time, _order(scenario, job_id, product, rng.choice(menu[product]))))
    return arrivals


def poisson_times(rng: random.Random, per_hour: float, hours: float) -> Iterator[float]:
    """The seconds at which orders come within `hours`, independently of each other and `per_hour` on average."""
    time = rng.expovariate(per_hour / 3600)
    while time < hours * 3600:
        yield time
        time += rng.expovariate(per_hour / 3600)


def _places_served(scenario: Scenario, product: str) -> Iterator[str]:
    roster = Roster(scenario.site, scenario.robots, lambda: 0, Pace())
    for place in destinations(scenario) or scenario.site.places:
        try:
            roster.admit(_order(scenario, "any", product, place).to_job(scenario.products, "any"))
        except InputError:
            continue
        yield place


def _order(scenario: Scenario, job_id: str, product: str, place: str) -> Order:
    document = ANY_PDF if scenario.products[product].needs_document else b""
    return Order(id=job_id, product=product, deliver_to=place, document=document)
