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
"""Simulated seconds. Even an idle fleet's heartbeats take time to simulate."""
_ANY_PDF = b"%PDF-1.4 simulated"


class Arrival(NamedTuple):
    """An order with an id. Its release and deadline count from `time`, as for any order."""

    time: float
    order: Order

    @property
    def job_id(self) -> str:
        return self.order.given_id or ""


def last_release(job: Job) -> float:
    """The time from which every step of a job may start."""
    return max(job.release, *(step.not_before or 0 for step in job.steps.values()))


def listed_orders(scenario: Scenario, online: bool = False) -> list[Arrival]:
    """The scenario's jobs: all at time 0 or, `online`, each only at its release."""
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
    """Poisson arrivals, each of any product to any place that the fleet can bring it to."""
    if not 0 < per_hour < float("inf"):
        raise InputError(f"the rate must be more than 0 orders an hour, not {per_hour:g}", "rate")
    if not 0 < hours <= LONGEST_RUN / 3600:
        raise InputError(f"the hours must be more than 0 and at most {LONGEST_RUN // 3600}, not {hours:g}", "hours")
    if per_hour * hours > 5 * MAX_JOBS:
        raise InputError(f"that is about {per_hour * hours:,.0f} orders, and the limit is {5 * MAX_JOBS:,}", "rate")
    if not scenario.products:
        raise InputError("random orders are of the scenario's `products`, and it has none", "rate")
    menu = {product: places for product in scenario.products if (places := list(_places_served(scenario, product)))}
    if not menu:
        raise InputError("the fleet can bring none of its products anywhere and get back", "rate")
    rng = random.Random(f"orders {seed}")
    taken = {job.id for job in scenario.jobs}
    arrivals: list[Arrival] = []
    time = rng.expovariate(per_hour / 3600)
    while time < hours * 3600:
        product = rng.choice(list(menu))
        job_id = f"{product[:100]}-{len(arrivals) + 1}"
        while job_id in taken:
            job_id += "+"
        arrivals.append(Arrival(time, _order(scenario, job_id, product, rng.choice(menu[product]))))
        time += rng.expovariate(per_hour / 3600)
    return arrivals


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
