"""Orders as customers place them. They reach the queue unchanged, so that it times them as a live one would."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from mws_core import InputError, Job, Order, Scenario
from mws_core.model.orders import UNNAMED

LONGEST_RUN = 31 * 86_400
"""The most simulated seconds in which orders may come. Even an idle fleet's heartbeats take time to simulate."""
ANY_PDF = b"%PDF-1.4 simulated"
"""The document of an order that needs one and has none."""


class _TimeAndOrder(NamedTuple):
    time: float
    order: Order


class Arrival(_TimeAndOrder):
    """An `order` that the customer `owner` places `time` seconds into the run. Its own times count from then.

    It unpacks as the pair `time, order`. The orders of one time and owner that share a `basket` are placed together.
    """

    owner: str = ""

    def __new__(cls, time: float, order: Order, owner: str = "") -> "Arrival":
        """Without an `owner`, the order is anonymous."""
        arrival = super().__new__(cls, time, order)
        arrival.owner = owner
        return arrival

    @property
    def job_id(self) -> str:
        """The id that the order gives its job."""
        return self.order.given_id or ""


def last_release(job: Job) -> float:
    """The second from which every step of `job` may start, on the clock of its own release."""
    return max(job.release, *(step.not_before or 0 for step in job.steps.values()))


def listed_orders(scenario: Scenario, online: bool = False) -> list[Arrival]:
    """The scenario's own jobs as `arrivals_of` places them. A time of day counts from when the scenario was read."""
    orders = []
    for job, order in zip(scenario.jobs, scenario.orders(), strict=True):
        if order.deliver_at:
            order = order.model_copy(
                update={"deliver_at": None, "deliver_in": (job.deliver[-1].not_before or 0) if job.deliver else 0}
            )
        orders.append(order)
    return arrivals_of(scenario, orders, online)


def arrivals_of(scenario: Scenario, orders: Sequence[Order], online: bool = False) -> list[Arrival]:
    """`orders` of the scenario's products, all placed at time 0 or, if `online`, each at its release.

    A booking has no release, so it is placed at time 0 either way. A basket is placed with its first item.
    Raises InputError for an order beyond the longest run.
    """
    arrivals = itemised([Arrival(0, _with_document(order)) for order in orders])
    for arrival in arrivals:
        job = arrival.order.draft(scenario.products, arrival.job_id)
        if max(last_release(job), arrival.order.deliver_in or 0) > LONGEST_RUN:
            days = LONGEST_RUN // 86_400
            raise InputError(f"job {job.id} is released after more than {days} days, which is the limit")
    if not online:
        return arrivals
    orders = [arrival.order for arrival in arrivals]
    first_release: dict[str, float] = {}
    for order in sorted(orders, key=_release):
        if order.basket:
            first_release.setdefault(order.basket, _release(order))
    return [_placed_at(first_release.get(order.basket or "", _release(order)), order) for order in orders]


def itemised(arrivals: Sequence[Arrival]) -> list[Arrival]:
    """`arrivals` with one for each item of a `quantity`, and an id for each. One that repeats another is left out."""
    items = [
        Arrival(arrival.time, item, arrival.owner)
        for number, arrival in enumerate(arrivals)
        for item in arrival.order.items(f"quantity {number}")
    ]
    taken = {item.job_id for item in items}
    numbered_ids = (f"order-{number}" for number in itertools.count(1))
    free_ids = (name for name in numbered_ids if name not in taken)
    by_id: dict[str, Arrival] = {}
    for item in items:
        if item.job_id in ("", UNNAMED):
            item = Arrival(item.time, item.order.with_id(next(free_ids)), item.owner)
        if _content(by_id.setdefault(item.job_id, item)) != _content(item):
            raise InputError(f'the id "{item.job_id}" is already that of a different job', "id")
    return list(by_id.values())


def _content(arrival: Arrival) -> Order:
    """As for the queue, the label of a basket does not make an order another one."""
    return arrival.order.model_copy(update={"basket": None})


def _with_document(order: Order) -> Order:
    names_one = order.document_name or (order.job and order.job.document)
    return order.model_copy(update={"document": ANY_PDF}) if names_one and not order.document else order


def _release(order: Order) -> float:
    return (order.job or order).release


def _placed_at(time: float, order: Order) -> Arrival:
    """The times that `order` itself states stay where they are. Those of its product count from the submission."""
    stated = order.job or order
    deadline = None if stated.deadline is None else max(0, stated.deadline - time)
    times = {"release": stated.release - time, "deadline": deadline}
    if order.job:
        job = order.job.with_steps_shifted(time).model_copy(update=times)
        return Arrival(time, order.model_copy(update={"job": job}))
    return Arrival(time, order.model_copy(update=times))
