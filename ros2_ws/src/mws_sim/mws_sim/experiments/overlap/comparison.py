"""What overlap is worth: the same days of orders for four fleets."""

import dataclasses
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from mws_planner.online.cost.policy import Policy
from mws_sim.experiments.overlap.days import day_fleet, far_order_day, random_day
from mws_sim.experiments.overlap.first_come import FirstComeFirstServed
from mws_sim.experiments.overlap.measure import MAKESPAN_ONLY, Reassignment, measure_day
from mws_sim.experiments.plots import DPI, MARKERS
from mws_sim.experiments.sweep import Mean
from mws_sim.run import POLICY

OVERLOADED = 500
"""A fleet whose mean wait passes so many seconds is near its limit. Above it, its queue would only grow."""


def _95th_percentile(seconds: list[float]) -> float:
    return float(np.percentile(seconds, 95))


_FIGURES: dict[str, Callable[[list[float]], float]] = {
    "Mean wait (s)": statistics.fmean,
    "95th percentile (s)": _95th_percentile,
}


class Fleet(NamedTuple):
    """One of the fleets compared: how it replans, and whether it `overlaps`, that is, produces while it drives."""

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
    """The seconds from one order to the end of its delivery: a row of the CSV file. `day` is the day's seed."""

    fleet: str
    orders_per_hour: int
    day: int
    order: str
    wait: float


class Point(NamedTuple):
    """What one fleet did over all the days at one `rate`, in orders an hour."""

    fleet: Fleet
    rate: int
    waits: list[Wait]
    reassignments: list[Reassignment]

    def figures(self) -> tuple[float, float, float]:
        """The mean, the 95th percentile and the longest of the waits, in seconds."""
        seconds = [wait.wait for wait in self.waits]
        return statistics.fmean(seconds), _95th_percentile(seconds), max(seconds)

    def by_day(self, figure: Callable[[list[float]], float] = statistics.fmean) -> dict[int, float]:
        """The `figure` of each day's waits. Those of one day depend on each other, so intervals are over days."""
        days = sorted({wait.day for wait in self.waits})
        return {day: figure([wait.wait for wait in self.waits if wait.day == day]) for day in days}

    def ratio_to(self, other: "Point") -> Mean:
        """Its mean wait over that of `other`, day by day."""
        theirs = other.by_day()
        return Mean.of([mean / theirs[day] for day, mean in self.by_day().items()])

    def row(self) -> list[str]:
        """Its cells in the table: rate, fleet, orders, the `figures`, jobs moved, and jobs moved for no gain."""
        moved = sum(change.jobs for change in self.reassignments)
        moved_for_no_gain = sum(change.jobs for change in self.reassignments if not change.is_for_a_gain)
        counts = (len(self.waits), *map(round, self.figures()), moved, moved_for_no_gain)
        return [str(self.rate), self.fleet.name, *map(str, counts)]


def compare(rates: Iterable[int], hours: float, days: int, tell: Callable[[str], None]) -> Iterator[Point]:
    """Yield a point for each rate and each fleet. A fleet that is `OVERLOADED` is not tried at later rates.

    Args:
        rates: Orders an hour, from the lowest up.
        hours: For how long orders come in a day.
        days: How many days make a point. Each has other orders, and they go round the floors.
        tell: Hears a line of progress for each point.
    """
    fleets = list(FLEETS)
    for rate in rates:
        for fleet in tuple(fleets):
            point = _measure(fleet, rate, hours, days)
            if not point.waits:
                tell(f"{rate} orders an hour: no order came in {hours:g} h")
                break
            yield point
            tell(f"{rate} orders an hour: {fleet.name} is done")
            mean_wait, _, _ = point.figures()
            if mean_wait > OVERLOADED:
                fleets.remove(fleet)
                tell(f"{rate} orders an hour: {fleet.name} is at its limit, and drops out")


def rows_by_day(points: Sequence[Point]) -> Iterator[list[str]]:
    """For each point, the means over its days of their mean wait, their 95th percentile and their ratio to mws."""
    own = {point.rate: point for point in points if point.fleet is FLEETS[0]}
    for point in points:
        waits = (Mean.of(list(point.by_day(figure).values())) for figure in _FIGURES.values())
        ratio = "{:.2f} ± {:.2f}".format(*point.ratio_to(own[point.rate]))
        yield [str(point.rate), point.fleet.name, *("{:.0f} ± {:.0f}".format(*wait) for wait in waits), ratio]


def far_order_waits(hours: float) -> dict[str, float]:
    """The seconds that the far order of `far_order_day` waits, with mws's policy and with the makespan as the aim."""
    scenario, arrivals = far_order_day(hours)
    return {fleet.name: measure_day(scenario, arrivals, fleet.policy).waits["far"] for fleet in FLEETS[:2]}


def plot_waits(points: Sequence[Point], path: Path) -> None:
    """Draw each fleet's mean and 95th percentile of the waits against the rate, into the image file at `path`."""
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for axes, (title, of_day) in zip(figure.subplots(1, 2, sharey=True), _FIGURES.items(), strict=True):
        for fleet, marker in zip(FLEETS, MARKERS, strict=False):
            own = [point for point in points if point.fleet is fleet]
            rates = [point.rate for point in own]
            means = [Mean.of(list(point.by_day(of_day).values())) for point in own]
            waits = [mean.value for mean in means]
            margins = [mean.margin for mean in means]
            axes.errorbar(rates, waits, margins, label=fleet.name, marker=marker, mfc="none", capsize=2, linewidth=1.2)
        axes.set(title=title, xlabel="Orders an hour", yscale="log")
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
        arrivals = random_day(scenario, rate, hours, seed, fleet.overlaps)
        day = measure_day(scenario, arrivals, fleet.policy, seed)
        point.waits.extend(Wait(fleet.name, rate, seed, job, round(wait, 1)) for job, wait in day.waits.items())
        point.reassignments.extend(day.reassignments)
    return point
