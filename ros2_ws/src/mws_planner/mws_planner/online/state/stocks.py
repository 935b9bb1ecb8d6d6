"""Each robot's stocks as a plan should count on them."""

import dataclasses
from collections.abc import Iterator, Sequence

from mws_core import Action, RobotState, Site
from mws_core.protocol import RobotStatus, StockStatus


def with_stocks(state: RobotState, stocks: Sequence[StockStatus], age: float) -> RobotState:
    """`state` with the `stocks` that its robot spoke of `age` seconds ago.

    A refill that has begun goes on whatever the plan says. So its stock counts as full, and the base as busy.
    """
    if not stocks:
        return state
    left = {stock.name: stock.full if stock.refilling else stock.left for stock in stocks}
    base_free = max(state.base_free, *(stock.refill_left - age for stock in stocks))
    return dataclasses.replace(state, stock=left, base_free=base_free)


def refills_under_way(status: RobotStatus, age: float, site: Site) -> Iterator[Action]:
    """The refill that a robot has begun, if any, by its `status` of `age` seconds ago. It starts before time 0."""
    for stock in status.stock:
        if stock.refilling:
            end = max(0.0, stock.refill_left - age)
            seconds = max(end, site.refills.get(stock.name, {}).get(status.place, 0))
            yield Action(status.name, "refill", end - seconds, seconds, location=status.place, stock=stock.name)


def counts(stocks: Sequence[StockStatus]) -> list[tuple[str, float, float, bool]]:
    """All of the `stocks` that a plan depends on, and that does not change with time alone."""
    return [(stock.name, stock.left, stock.full, stock.refilling) for stock in stocks]


def are_sane(stocks: Sequence[StockStatus]) -> bool:
    """Whether every number of these reported `stocks` is one that a solver can take."""
    return all(0 <= s.left <= s.full <= 1e12 and s.full > 0 and 0 <= s.refill_left <= 1e10 for s in stocks)
