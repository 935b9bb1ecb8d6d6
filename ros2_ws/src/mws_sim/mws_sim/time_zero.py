"""Puts orders for a time of day on a simulated run's clock, so that the run is the same at any hour."""

import time
from collections.abc import Sequence
from datetime import datetime

from mws_core import Order, Scenario
from mws_core.rules.booking import lead_time, wanted_at


def with_orders(scenario: Scenario, orders: Sequence[Order]) -> tuple[Scenario, float | None]:
    """The scenario with `orders` added, and the Unix time of time 0 if any order names a time of day.

    That is a whole minute, shortly before the first of those must be begun. Raises InputError.
    """
    everything = [*scenario.orders(), *orders]
    today = datetime.fromtimestamp(time.time(), scenario.site.zone)
    midnight = today.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()
    beginnings = []
    pinned = []
    for order in everything:
        instant = wanted_at(order, scenario, midnight)
        if instant is not None:
            beginnings.append(instant - lead_time(order.draft(scenario.products, "any"), scenario))
            # "09:00" and "tomorrow" must not move with time 0, which may lie on another day.
            order = order.model_copy(update={"deliver_at": datetime.fromtimestamp(instant, today.tzinfo).isoformat()})
        pinned.append(order)
    if not beginnings:
        return scenario.with_orders(orders), None
    start = (min(beginnings) - 1) // 60 * 60  # the last whole minute that is at least a second earlier
    return scenario.model_copy(update={"jobs": ()}).with_orders(pinned, start), start
