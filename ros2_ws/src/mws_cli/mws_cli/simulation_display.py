"""How `mws simulate` shows a run."""

import contextlib
import dataclasses
import itertools
import json
from collections.abc import Callable, Iterator

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Column, Table

from mws_cli.terminal import warn
from mws_sim.figures import Figures, Spread

_NAMED_JOBS = 10
_NAMED_PROMISES = 10
"""Of each kind."""


@contextlib.contextmanager
def progress_line(orders: int) -> Iterator[Callable[[float, int], None]]:
    """Show a bar for so many `orders` on standard error, if that is a terminal.

    Yields the function that moves it, given the simulated seconds and the number of finished jobs.
    """
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("planning", total=orders)
        yield lambda time, finished: bar.update(task, completed=finished, description=f"at {_span(time)}")


def print_json(figures: Figures) -> None:
    """Print every figure, for programs to read."""
    print(json.dumps(dataclasses.asdict(figures), indent=1))


def warn_of_broken_promises(figures: Figures) -> None:
    """Say them on standard error, for a person whose standard output goes to a program."""
    for line in _broken_promises(figures):
        warn(line)


def print_figures(figures: Figures) -> None:
    """Print the summary for people. It leaves out what the run has none of, such as deadlines or batteries."""
    console = Console(highlight=False, markup=False, soft_wrap=True)
    last = f", the last after {_span(figures.last_delivery)}" if figures.delivered else ""
    console.print(f"Simulated: {figures.delivered} of {figures.orders} orders delivered{last}.", style="bold")
    for job_id, reason in itertools.islice(figures.undelivered.items(), _NAMED_JOBS):
        console.print(f"{job_id} is {reason}", style="red")
    if len(figures.undelivered) > _NAMED_JOBS:
        console.print(f"and {len(figures.undelivered) - _NAMED_JOBS} more; --json lists them", style="red")
    for line in _broken_promises(figures):
        console.print(line, style="red")
    if figures.wait:
        console.print(f"Wait: {_spread(figures.wait)}.")
    if figures.with_deadline:
        how_late = f"; {_spread(figures.lateness)}" if figures.lateness else ""
        console.print(f"Late: {figures.late} of {figures.with_deadline} with a deadline{how_late}.")
    if figures.lost_to_traffic:
        lost = sum(figures.lost_to_traffic.values())
        share = lost / (len(figures.robots) * figures.seconds or 1)
        console.print(f"Lost to traffic: {_span(lost)} of waits and detours, {share:.1%} of the robots' time.")
    if figures.perishable:
        console.print(f"Stale: {figures.stale} of {figures.perishable} with a `fresh_for`.")
    console.print(_use_table(figures), soft_wrap=False)
    for name, machines in figures.stations.items():
        if machines:
            console.print(
                f"{name} was busy: {', '.join(f'{machine} {share:.0%}' for machine, share in machines.items())}."
            )
    if figures.batteries:
        console.print(_battery_table(figures), soft_wrap=False)


def _broken_promises(figures: Figures) -> Iterator[str]:
    for kind in dict.fromkeys(broken.promise for broken in figures.broken):
        texts = [broken.text for broken in figures.broken if broken.promise == kind]
        yield from (f"Broken promise ({kind}): {text}." for text in texts[:_NAMED_PROMISES])
        if len(texts) > _NAMED_PROMISES:
            yield f"Broken promise ({kind}): {len(texts) - _NAMED_PROMISES} more, which --json lists."


def _battery_table(figures: Figures) -> Table:
    numbers = (Column(heading, justify="right") for heading in ("lowest", "reserve", "plugged in", "lost to charging"))
    table = Table("battery", *numbers, box=box.SIMPLE_HEAD)
    for name, use in figures.batteries.items():
        shares = (f"{share:.0%}" for share in (use.lowest, use.reserve, use.charging))
        table.add_row(name, *shares, _span(use.lost_to_charging), style="red" if use.lowest < use.reserve else "")
    return table


def _use_table(figures: Figures) -> Table:
    headings = "jobs", "driving", "handing over", "waiting", "standing"
    numbers = (Column(heading, justify="right") for heading in headings)
    table = Table("robot", *numbers, "machines", box=box.SIMPLE_HEAD)
    for name, use in figures.robots.items():
        machines = ", ".join(f"{machine} {share:.0%}" for machine, share in use.machines.items())
        shares = (f"{share:.0%}" for share in (use.driving, use.handing_over, use.waiting, use.standing))
        table.add_row(name, str(use.jobs), *shares, machines)
    return table


def _spread(spread: Spread) -> str:
    parts = {"mean": spread.mean, "median": spread.median, "95% within": spread.p95, "longest": spread.longest}
    return ", ".join(f"{name} {_span(seconds)}" for name, seconds in parts.items())


def _span(seconds: float) -> str:
    if seconds < 7200:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min"
