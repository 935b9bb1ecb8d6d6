"""The stocks' part of a model: what each step uses, what each robot holds, and where it may refill."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mws_core import InputError, Problem, StepKey
from mws_core.rules.stock import first_stock, refill_places, stock_needed
from mws_planner.search.tables.model import SOURCE, STOCK, Table


class Source(NamedTuple):
    """A `place` that refills a `stock`, in so many `seconds`."""

    stock: str
    place: str
    seconds: float


class Stocks(NamedTuple):
    """The fields of `Model` that describe the stocks."""

    uses: Table
    stocks: Table
    sources: Table
    may_refill: Table


def stocks_in_use(problem: Problem) -> list[str]:
    """By number, the name of each stock that a job of `problem` uses."""
    return list(dict.fromkeys(stock for job in problem.jobs if job.uses_stock for stock in stock_needed(job)))


def sources_of(problem: Problem, stocks: Sequence[str]) -> list[Source]:
    """By number, each refill of these `stocks` that the site offers."""
    return [Source(stock, *offer) for stock in stocks for offer in problem.site.refills.get(stock, {}).items()]


def use_table(problem: Problem, keys: Sequence[tuple[str, StepKey]], stocks: Sequence[str]) -> Table:
    """`Model.uses`, for the steps with these `keys` and each robot's finish."""
    uses = np.zeros((len(keys) + len(problem.robots), len(stocks)))
    for s, (job_id, key) in enumerate(keys if stocks else ()):
        step = problem.jobs_by_id[job_id].steps[key]
        uses[s] = [step.uses.get(stock, 0) for stock in stocks]
    return uses


def stock_tables(
    problem: Problem, uses: Table, stocks: Sequence[str], places: Mapping[str, int], detours: Mapping[str, float]
) -> Stocks:
    """Describe each robot's stocks, and which sources it may use.

    Args:
        problem: Gives the robots, their states and the site.
        uses: From `use_table`.
        stocks: From `stocks_in_use`.
        places: The number of each place.
        detours: By stock, the seconds that the drive to a refill is taken to cost, for estimates.
    """
    sources = sources_of(problem, stocks)
    # No robot is given a step that uses a stock which it lacks, so only a division needs the `full` of that.
    held = np.ones((len(problem.robots), len(stocks)), STOCK)
    may_refill = np.zeros((len(problem.robots), len(sources)), bool)
    for r, robot in enumerate(problem.robots if stocks else ()):
        state = problem.state(robot)
        left = first_stock(robot, state)
        for k, stock in enumerate(stocks):
            if stock not in left:
                continue
            if not 0 <= left[stock] < math.inf:
                raise InputError(f"robot {robot.name}: it has {left[stock]} of {stock}; give a number from 0 up")
            offered = refill_places(problem.site_for(robot), state, stock)
            held[r, k] = (
                left[stock],
                robot.stock[stock],
                min(offered.values(), default=0) + detours[stock],
                bool(offered),
            )
            may_refill[r] |= np.array([source.stock == stock and source.place in offered for source in sources], bool)
    rows = [(source.seconds, stocks.index(source.stock), places[source.place]) for source in sources]
    return Stocks(uses, held, np.array(rows, SOURCE), may_refill)
