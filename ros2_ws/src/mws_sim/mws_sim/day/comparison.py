"""What overlap is worth: the same days of orders for four fleets."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from mws_planner.experiments.plots import DPI, MARKERS
from mws_planner.fleet.policy import Policy
from mws_sim.day.first_come import FirstComeFirstServed
from mws_sim.day.orders import Arrival, arrivals, day_fleet, far_order, standing_still
from mws_sim.day.simulate import MAKESPAN_ONLY, POLICY, Reassignment, simulate

OVERLOADED = 500
"""A fleet whose mean wait passes so many seconds is near its limit. Above it, its queue would only grow."""


class Fleet(NamedTuple):
    name: str
    policy: Policy
    overlaps: bool = True


FLEETS = (
    Fleet("mws", POLICY),
    Fleet("makespan only", MAKESPAN_ONLY),
    Fleet("no overlap", POLICY, overlaps=False),
    Fleet("first come", FirstComeFirstServed(**dataclasses.asdict(POLICY))),
)


class Wait(NamedTuple):
    fleet: str
    orders_per_hour: int
    day: int
    order: str
    wait: float


class Point(NamedTuple):
    fleet: Fleet
    rate: int
    waits: list[Wait]
    reassignments: list[Reassignment]

    def figures(self) -> tuple[float, float, float]:
        """The mean, the 95th percentile and the longest of the waits."""
        seconds = [wait.wait for wait in self.waits]
        return float(np.mean(seconds)), float(np.percentile(seconds, 95)), max(seconds)

    def row(self) -> list[str]:
        moved = sum(change.jobs for change in self.reassignments)
        idle = sum(
            change.jobs for change in self.reassignments if max(change.gains) < self.fleet.policy.min_gain - 1e-6
        )
        counts = (len(self.waits), *map(round, self.figures()), moved, idle)
        return [str(self.rate), self.fleet.name, *map(str, counts)]


def compare(rates: Iterable[int], hours: float, days: int, tell: Callable[[str], None]) -> Iterator[Point]:
    fleets = list(FLEETS)
    for rate in rates:
        for fleet in tuple(fleets):
            point = _measure(fleet, rate, hours, days)
            if not point.waits:
                tell(f"{rate} orders an hour: no order came in {hours:g} h")
                break
            yield point
            tell(f"{rate} orders an hour: {fleet.name} is done")
            if point.figures()[0] > OVERLOADED:
                fleets.remove(fleet)
                tell(f"{rate} orders an hour: {fleet.name} is at its limit, and drops out")


def far_order_waits(hours: float) -> dict[str, float]:
    """How long `far_order` waits with the fleet's policy, and with the makespan as the only aim."""
    return {fleet.name: simulate(*far_order(hours), fleet.policy).waits["far"] for fleet in FLEETS[:2]}


def plot_waits(points: Sequence[Point], path: Path) -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for i, axes in enumerate(figure.subplots(1, 2, sharey=True)):
        for fleet, marker in zip(FLEETS, MARKERS, strict=False):
            own = [point for point in points if point.fleet is fleet]
            rates, waits = [point.rate for point in own], [point.figures()[i] for point in own]
            axes.plot(rates, waits, label=fleet.name, marker=marker, mfc="none", linewidth=1.2)
        axes.set(title=("Mean wait (s)", "95th percentile (s)")[i], xlabel="Orders an hour", yscale="log")
        axes.set_xticks(sorted({point.rate for point in points}))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        axes.yaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(FLEETS), frameon=False)
    figure.savefig(path, dpi=DPI)


def _measure(fleet: Fleet, rate: int, hours: float, days: int) -> Point:
    point = Point(fleet, rate, [], [])
    for seed in range(days):
        scenario = day_fleet(seed)
        orders = arrivals(scenario, rate, hours, seed)
        if not fleet.overlaps:
            orders = [Arrival(time, standing_still(job)) for time, job in orders]
        day = simulate(scenario, orders, fleet.policy, seed)
        point.waits.extend(Wait(fleet.name, rate, seed, job, round(wait, 1)) for job, wait in day.waits.items())
        point.reassignments.extend(day.reassignments)
    return point
