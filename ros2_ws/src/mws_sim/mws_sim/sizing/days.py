"""The days of orders on which fleets are compared. Every choice gets the same, so that luck favours none."""

import datetime as dt
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from mws_sim.demand import Arrival, Demand
from mws_sim.demand.exported import RecordedDemand
from mws_sim.demand.periods import DAY


@dataclass(frozen=True)
class Day:
    """One day of orders.

    Attributes:
        opens: The seconds after midnight from which the arrivals count.
        arrivals: The orders, in the order of time.
        seed: For the simulated world and its delays.
    """

    opens: float
    arrivals: Sequence[Arrival]
    seed: int


def days_of(demand: Demand, count: int, seed: int = 0) -> list[Day]:
    """So many days of `demand`, with the seeds from `seed` on. Raises InputError if a day has too many orders.

    Exported jobs give their own days, and no more. Of too many, some are taken at even steps from first to last.
    """
    opens = _after_midnight(demand.opens)
    if not isinstance(demand, RecordedDemand):
        return [Day(opens, demand.arrivals(seed + number, days=1), seed + number) for number in range(count)]
    by_date = itertools.groupby(demand.recorded, key=lambda arrival: (opens + arrival.time) // DAY)
    recorded = [list(arrivals) for _, arrivals in by_date]
    if len(recorded) > count:
        recorded = [recorded[round(n * (len(recorded) - 1) / max(1, count - 1))] for n in range(count)]
    days = []
    for number, arrivals in enumerate(recorded):
        start = arrivals[0].time // 60 * 60
        own = [Arrival(arrival.time - start, arrival.order, arrival.owner) for arrival in arrivals]
        days.append(Day((opens + start) % DAY, RecordedDemand(demand.opens, own).arrivals(), seed + number))
    return days


def kinds_of_order(days: Sequence[Day]) -> list[tuple[str, str]]:
    """Each product with each place that it is ordered to on these `days`, sorted."""
    orders = (arrival.order for day in days for arrival in day.arrivals)
    return sorted({(order.product or "", order.deliver_to or "") for order in orders})


def _after_midnight(time: dt.time) -> float:
    return time.hour * 3600 + time.minute * 60 + time.second
