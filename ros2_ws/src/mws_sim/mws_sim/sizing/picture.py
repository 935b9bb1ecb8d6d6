"""A study as one slide: its answer, the waits against the number of robots, and the waits through the day."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MultipleLocator

from mws_core import InputError
from mws_core.text.quantities import spelt
from mws_core.text.wording import counted
from mws_sim.sizing.rows import CONFIDENCE, Row, by_hour, time_for_share
from mws_sim.sizing.study import Sizing
from mws_sim.sizing.verdict import achievement, cause_in_words, fleet_in_words, headline, percent, short_name

SUFFIXES = (".png", ".svg", ".pdf")
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""Okabe and Ito's, which the colour-blind can tell apart."""
_MARKERS = "osD^v"
_GREY = "#6b7280"
_STYLE: Any = {"font.size": 13, "axes.spines.top": False, "axes.spines.right": False, "text.parse_math": False}
_HEADLINE = 0.13
_LINE = 0.037
_FOOTER = 0.05
"""Shares of the height: for the headline, for each line under it, and for the method."""
_TALLEST = 3
"""The axes end at so many times the target's time, or higher if the best rows need it. What is beyond is cut off."""
_MOST_COLUMNS = 10
_SPANS = (1 / 6, 0.25, 0.5, 1, 2)
"""In hours. The day is drawn in the first of these that holds `_ORDERS_A_SPAN` on average."""
_ORDERS_A_SPAN = 25
_MOST_TIMES = 7
"""The most times of day that are written under the axis."""


def check_picture_path(path: Path) -> None:
    """Raise InputError unless the name of the file at `path` gives a format that can be drawn."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name of a picture ends in .png, .svg or .pdf")


def draw_sizing(sizing: Sizing, path: Path) -> None:
    """Draw a `sizing` that has rows into the file at `path`, in the proportions of a slide. Raises InputError."""
    check_picture_path(path)
    best = [row for name in sizing.scenarios if (row := sizing.best_of(name))]
    with rc_context(_STYLE):
        header = _HEADLINE + _LINE * len(best)
        layout = ConstrainedLayoutEngine(w_pad=0.2, rect=(0.01, _FOOTER, 0.98, 1 - _FOOTER - header))
        figure = Figure(figsize=(40 / 3, 7.5), layout=layout)
        _write_answer(figure, sizing, best)
        grid = figure.add_gridspec(
            2, 2, height_ratios=(4.3, max(1, 0.3 * len(_series(sizing)))), width_ratios=(1, 1.15)
        )
        by_robots = figure.add_subplot(grid[0, 0])
        _draw_by_robots(by_robots, sizing, best)
        _write_shares(figure.add_subplot(grid[1, 0], sharex=by_robots), sizing, best)
        waits = figure.add_subplot(grid[0, 1])
        _draw_through_the_day(waits, figure.add_subplot(grid[1, 1], sharex=waits), sizing, best)
        figure.text(0.03, 0.015, _method(sizing), fontsize=10, color=_GREY)
        try:
            figure.savefig(path, dpi=144)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _write_answer(figure: Figure, sizing: Sizing, best: Sequence[Row]) -> None:
    lines = []
    for row in best:
        name = f"{short_name(sizing, row.choice.scenario)}: " if len(sizing.scenarios) > 1 else ""
        limit = f", limited by {cause_in_words(row.limit)}" if row.limit else ""
        lines.append(textwrap.shorten(f"{name}{'' if row.is_enough else 'At best '}{achievement(row)}{limit}", 135))
    title = headline(sizing)
    size = min(24, 1400 / len(title))
    figure.text(0.03, 0.96, title, fontsize=size, fontweight="bold", va="top")
    figure.text(0.03, 0.885, "\n".join(lines), color="#374151", va="top", linespacing=1.5)


def _method(sizing: Sizing) -> str:
    row = sizing.rows[0]
    days = f"the same {len(row.trials)} days of about {len(row.waits) / len(row.trials):.0f} orders"
    if len(row.trials) == 1:
        days = f"one day of {counted(len(row.waits), 'order')}"
    return (
        f"Simulated on {days}. Bars span the best and the worst day. "
        f"Brackets hold {CONFIDENCE:.0%} confidence intervals."
    )


def _series(sizing: Sizing) -> list[list[Row]]:
    """The rows, grouped by their scenario and their number of chargers."""
    series: dict[tuple[str, int], list[Row]] = {}
    for name in sizing.scenarios:
        for row in sorted(sizing.rows_of(name), key=lambda row: row.choice.chargers):
            series.setdefault((name, row.choice.chargers), []).append(row)
    return list(series.values())


def _draw_by_robots(axes: Axes, sizing: Sizing, best: Sequence[Row]) -> None:
    share = sizing.target.share
    series = _series(sizing)
    worst_days = [max(_by_day(row)) for row in sizing.rows]
    top = _frame(axes, sizing, worst_days, [time_for_share(row.waits, share) for row in best])
    charger_counts = sorted({row.choice.chargers for row in sizing.rows})
    for number, rows in enumerate(series):
        name, _, chargers = rows[0].choice
        colour = _colour(sizing, rows[0])
        shift = min(0.16, 0.6 / len(series)) * (number - (len(series) - 1) / 2)
        xs = [row.choice.robots + shift for row in rows]
        ys = [_minutes(time_for_share(row.waits, share), top) for row in rows]
        parts = [short_name(sizing, name)] if len(sizing.scenarios) > 1 else []
        if len(charger_counts) > 1:
            parts.append(counted(chargers, "charger"))
        marker = _MARKERS[charger_counts.index(chargers) % len(_MARKERS)]
        axes.plot(xs, ys, color=colour, marker=marker, markersize=8, linewidth=2, label=", ".join(parts))
        for row, x, y in zip(rows, xs, ys, strict=True):
            days = [_minutes(seconds, top) for seconds in _by_day(row)]
            axes.vlines(x, min(days), max(days), color=colour, linewidth=7, alpha=0.25)
            if y > top:
                axes.text(x, top, "↑", color=colour, fontsize=18, ha="center", va="top")
            elif row in best and row.is_enough:
                axes.plot(x, y, "o", markersize=19, markerfacecolor="none", markeredgecolor=colour, markeredgewidth=2)
    counts = sorted({row.choice.robots for row in sizing.rows})
    axes.set(xlim=(counts[0] - 0.6, counts[-1] + 0.6), xticks=counts[:: math.ceil(len(counts) / _MOST_COLUMNS)])
    axes.set_title("By the number of robots", loc="left", fontweight="bold", pad=12)
    axes.tick_params(labelbottom=False)
    axes.legend(frameon=False, fontsize=11)


def _write_shares(axes: Axes, sizing: Sizing, best: Sequence[Row]) -> None:
    """A line of percentages for each series, in its colour, under its points."""
    series = _series(sizing)
    for number, rows in enumerate(series):
        for row in (row for row in rows if row.choice.robots in axes.get_xticks()):
            weight = "bold" if row in best else "normal"
            text = percent(row.within_target)
            axes.text(
                row.choice.robots, number, text, color=_colour(sizing, row), weight=weight, ha="center", va="center"
            )
    axes.set(ylim=(len(series) - 0.4, -0.6), yticks=[], ylabel="Orders\nin time", xlabel="Robots")


def _minutes(seconds: float, top: float) -> float:
    """What is infinite is drawn far above the `top` of the axes."""
    return min(seconds / 60, 10 * top)


def _draw_through_the_day(axes: Axes, below: Axes, sizing: Sizing, best: Sequence[Row]) -> None:
    """The best row of each scenario. A single scenario also shows the next smaller and larger fleet."""
    rows = list(best)
    if len(best) == 1:
        alike = [row for row in sizing.rows if row.choice.chargers == best[0].choice.chargers]
        index = alike.index(best[0])
        rows = alike[max(0, index - 1) : index + 2]
    waits = best[0].waits
    hours = next((span for span in _SPANS if len(waits) / len(by_hour(waits, span)) >= _ORDERS_A_SPAN), _SPANS[-1])
    hours = min(hours, max(span for span in _SPANS if span == _SPANS[0] or len(by_hour(waits, span)) >= 4))
    curves = [
        {number: time_for_share(part, sizing.target.share) for number, part in by_hour(row.waits, hours).items()}
        for row in rows
    ]
    of_the_best = [
        seconds for row, curve in zip(rows, curves, strict=True) if row in best for seconds in curve.values()
    ]
    top = _frame(axes, sizing, [seconds for curve in curves for seconds in curve.values()], of_the_best)
    dashes = itertools.cycle(("--", ":"))
    for row, curve in zip(rows, curves, strict=True):
        numbers = range(min(curve), max(curve) + 1)
        name = f"{short_name(sizing, row.choice.scenario)}, " if len(sizing.scenarios) > 1 else ""
        style = {"color": _colour(sizing, row), "linewidth": 2.5, "marker": "o", "markersize": 5}
        axes.plot(
            [(number + 0.5) * hours for number in numbers],
            [_minutes(curve[number], top) if number in curve else math.nan for number in numbers],
            label=f"{name}{fleet_in_words(row.choice)}",
            **(style if row in best else {"color": _GREY, "linestyle": next(dashes)}),
        )
    axes.set_title("Through the day", loc="left", fontweight="bold", pad=12)
    axes.tick_params(labelbottom=False)
    axes.legend(frameon=False, fontsize=11)
    _draw_demand(below, best[0], hours)


def _draw_demand(axes: Axes, row: Row, hours: float) -> None:
    spans = by_hour(row.waits, hours)
    per_hour = [len(part) / hours / len(row.trials) for part in spans.values()]
    axes.bar([(number + 0.5) * hours for number in spans], per_hour, 0.9 * hours, color="#d1d5db")
    axes.set(ylabel="Orders\nan hour", xlabel="Time of the order")
    length = (max(spans) - min(spans) + 1) * hours
    step = next((step for step in (*_SPANS, 3, 4) if length / step <= _MOST_TIMES), 6)
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(_time_of_day))


def _frame(axes: Axes, sizing: Sizing, drawn: Sequence[float], needed: Sequence[float]) -> float:
    """Set up the axis of the waits, with the target's line, and return its top in minutes.

    It holds the seconds that are `needed`, and of those that are `drawn` as many as leave the target easy to see.
    """
    target = sizing.target
    limit = max([_TALLEST * target.seconds, *filter(math.isfinite, needed)])
    top = 1.35 * max(target.seconds, min(max(drawn), limit)) / 60
    axes.set(ylim=(0, top), ylabel=f"Wait of {target.share * 100:g}% of the orders (min)", axisbelow=True)
    axes.grid(axis="y", color="#e5e7eb")
    axes.axhspan(0, target.seconds / 60, color="#009e73", alpha=0.07, linewidth=0)
    axes.axhline(target.seconds / 60, color="#111827", linewidth=1.2, label=f"Target: {spelt(target.seconds)}")
    return top


def _by_day(row: Row) -> list[float]:
    return [time_for_share(trial.waits, row.target.share) for trial in row.trials if trial.waits]


def _colour(sizing: Sizing, row: Row) -> str:
    """One for each scenario or, if there is only one, for each number of chargers."""
    if len(sizing.scenarios) > 1:
        return _COLOURS[sizing.scenarios.index(row.choice.scenario) % len(_COLOURS)]
    return _COLOURS[(row.choice.chargers - min(other.choice.chargers for other in sizing.rows)) % len(_COLOURS)]


def _time_of_day(hours: float, _: object) -> str:
    minutes = round(hours * 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
