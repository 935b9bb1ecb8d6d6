"""The orders of a simulated run, and when each is placed."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from mws_core import InputError, Job, Order, Scenario
from mws_core.limits import MAX_JOBS
from mws_core.rules.destinations import destinations
from mws_core.runtime.clock import Pace
from mws_queue.roster import Roster

LONGEST_RUN = 31 * 86_400
"""The most simulated seconds in which orders may come. Even an idle fleet's heartbeats take time to simulate."""
_MOST_ORDERS = 5 * MAX_JOBS
_ANY_PDF = b"%PDF-1.4 simulated"


class Arrival(NamedTuple):
    """An `order` with an id, placed `time` seconds into the run. Its release and deadline count from then."""

    time: float
    order: Order

    @property
    def job_id(self) -> str:
        """The id that the order gives its job."""
        return self.order.given_id or ""


def last_release(job: Job) -> float:
    """The second from which every step of `job` may start, on the clock of its own release."""
    return max(job.release, *(step.not_before or 0 for step in job.steps.values()))


def listed_orders(scenario: Scenario, online: bool = False) -> list[Arrival]:
    """The scenario's jobs as orders: all placed at time 0 or, if `online`, each only at its release."""
    for job in scenario.jobs:
        if last_release(job) > LONGEST_RUN:
            raise InputError(
                f"job {job.id} is released after more than {LONGEST_RUN // 86_400} days, which is the limit"
            )
    arrivals = []
    for job in scenario.jobs:
        time = job.release if online else 0
        deadline = None if job.deadline is None else max(0, job.deadline - time)
        shifted = job.with_steps_shifted(time).model_copy(update={"release": job.release - time, "deadline": deadline})
        arrivals.append(Arrival(time, Order(job=shifted, document=_ANY_PDF if job.document else b"")))
    return arrivals


def random_orders(scenario: Scenario, per_hour: float, hours: float, seed: int) -> list[Arrival]:
    """Poisson arrivals, each of any product to any place that the fleet can bring it to. Raises InputError.

    Args:
        scenario: Gives the products, the places and the robots. No order takes the id of one of its jobs.
        per_hour: The mean number of orders an hour.
        hours: For how long orders come.
        seed: The same seed gives the same orders.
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
    taken = {job.id for job in scenario.jobs}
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
    document = _ANY_PDF if scenario.products[product].needs_document else b""
    return Order(id=job_id, product=product, deliver_to=place, document=document)
