"""Puts orders for a time of day on a simulated run's clock, so that the run is the same at any hour."""

import time
from collections.abc import Sequence
from datetime import datetime

from mws_core import Order, Scenario
from mws_core.rules.booking import lead_time, wanted_at


def on_the_clock(scenario: Scenario, orders: Sequence[Order]) -> tuple[list[Order], float | None]:
    """The scenario's own orders and then `orders`, and the Unix time of time 0 if any names a time of day.

    That is a whole minute, shortly before the first of those must be begun. Each `deliver_at` becomes a `deliver_in`,
    which counts from there. Raises InputError.
    """
    # A live fleet gets `orders` in a submission of their own, so they share no basket with the scenario's.
    everything = [*scenario.orders(), *map(_in_another_basket, orders)]
    today = datetime.fromtimestamp(time.time(), scenario.site.zone)
    midnight = today.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()
    instants = [wanted_at(order, scenario, midnight) for order in everything]
    beginnings = [
        instant - lead_time(order.draft(scenario.products, "any"), scenario)
        for order, instant in zip(everything, instants, strict=True)
        if instant is not None
    ]
    if not beginnings:
        return everything, None
    start = (min(beginnings) - 1) // 60 * 60  # the last whole minute that is at least a second earlier
    timed = [
        order if instant is None else order.model_copy(update={"deliver_at": None, "deliver_in": instant - start})
        for order, instant in zip(everything, instants, strict=True)
    ]
    return timed, start


def with_orders(scenario: Scenario, orders: Sequence[Order]) -> tuple[Scenario, float | None]:
    """As `on_the_clock`, but it returns the scenario with all of those orders as its jobs."""
    timed, start = on_the_clock(scenario, orders)
    return scenario.model_copy(update={"jobs": ()}).with_orders(timed), start


def _in_another_basket(order: Order) -> Order:
    return order.model_copy(update={"basket": f"added {order.basket}"}) if order.basket else order
