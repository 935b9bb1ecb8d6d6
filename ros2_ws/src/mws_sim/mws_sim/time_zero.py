"""Puts orders for a time of day on a simulated run's clock, so that the run is the same at any hour."""

import datetime as dt
import time
from collections.abc import Sequence

from mws_core import Order, Scenario
from mws_core.calendar.times_of_day import instant_on
from mws_core.rules.booking import lead_time, wanted_at


def on_the_clock(
    scenario: Scenario, orders: Sequence[Order], opens: dt.time | None = None
) -> tuple[list[Order], float | None]:
    """The scenario's own orders and then `orders`, and the Unix time of time 0 if any names a time of day.

    That is a whole minute, shortly before the first of those must be begun, or else when a demand `opens` on that day,
    if that is earlier. Each `deliver_at` becomes a `deliver_in`, which counts from there. Raises InputError.
    """
    # A live fleet gets `orders` in a submission of their own, so they share no basket with the scenario's.
    everything = [*scenario.orders(), *map(_in_another_basket, orders)]
    today = dt.datetime.fromtimestamp(time.time(), scenario.site.zone)
    midnight = today.replace(hour=0, minute=0, second=0, microsecond=0).timestamp()
    instants = [wanted_at(order, scenario, midnight) for order in everything]
    beginnings = [
        instant - lead_time(order.draft(scenario.products, "any"), scenario)
        for order, instant in zip(everything, instants, strict=True)
        if instant is not None
    ]
    zone = scenario.site.zone
    if not beginnings:
        return everything, None if opens is None else instant_on(today.date(), opens, zone)
    start = (min(beginnings) - 1) // 60 * 60  # the last whole minute that is at least a second earlier
    if opens is not None:
        start = min(start, opening(opens, start, zone))
    timed = [
        order if instant is None else order.model_copy(update={"deliver_at": None, "deliver_in": instant - start})
        for order, instant in zip(everything, instants, strict=True)
    ]
    return timed, start


def opening(opens: dt.time, start: float, zone: dt.tzinfo) -> float:
    """The Unix time at which the clocks of `zone` show `opens`, on the day of the Unix time `start`."""
    return instant_on(dt.datetime.fromtimestamp(start, zone).date(), opens, zone)


def with_orders(scenario: Scenario, orders: Sequence[Order]) -> tuple[Scenario, float | None]:
    """As `on_the_clock`, but it returns the scenario with all of those orders as its jobs."""
    timed, start = on_the_clock(scenario, orders)
    return scenario.model_copy(update={"jobs": ()}).with_orders(timed), start


def always_open(scenario: Scenario) -> Scenario:
    """`scenario` without its opening hours. A run has no day of the week, and its orders say what is wanted when."""
    products = {name: product.model_copy(update={"hours": None}) for name, product in scenario.products.items()}
    stations = tuple(station.model_copy(update={"hours": None}) for station in scenario.stations)
    return scenario.model_copy(update={"products": products, "stations": stations})


def _in_another_basket(order: Order) -> Order:
    return order.model_copy(update={"basket": f"added {order.basket}"}) if order.basket else order
