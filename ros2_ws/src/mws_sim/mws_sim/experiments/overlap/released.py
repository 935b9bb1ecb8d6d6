"""The released way to run a day, in which an arrival holds a job, as adapters over `days.py` and `measure.py`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mws_core import Job, Order, Scenario
from mws_planner.online.cost.policy import Policy
from mws_sim import demand
from mws_sim.experiments.overlap.days import far_order_day, random_day
from mws_sim.experiments.overlap.measure import Day, measure_day
from mws_sim.run import PACE as PACE
from mws_sim.run import POLICY as POLICY


class Arrival(NamedTuple):
    """A `job` that is ordered `time` seconds into the day."""

    time: float
    job: Job


def arrivals(scenario: Scenario, per_hour: float, hours: float, seed: int) -> list[Arrival]:
    """`random_day`, with jobs in place of orders."""
    return _with_jobs(random_day(scenario, per_hour, hours, seed))


def far_order(hours: float) -> tuple[Scenario, list[Arrival]]:
    """`far_order_day`, with jobs in place of orders."""
    scenario, orders = far_order_day(hours)
    return scenario, _with_jobs(orders)


def simulate(scenario: Scenario, orders: Sequence[Arrival], policy: Policy, seed: int = 0) -> Day:
    """`measure_day`, with jobs in place of orders."""
    return measure_day(scenario, [demand.Arrival(time, Order(job=job)) for time, job in orders], policy, seed)


def _with_jobs(orders: Iterable[demand.Arrival]) -> list[Arrival]:
    return [Arrival(time, order.job) for time, order in orders if order.job]
