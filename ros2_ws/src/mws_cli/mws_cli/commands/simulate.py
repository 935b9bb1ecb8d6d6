"""`mws simulate`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

_UNDELIVERED = 1
_BROKEN_PROMISE = 3
"""Exit statuses. 2 is for bad input."""


@app.command()
def simulate(
    scenario: Annotated[Path | None, typer.Argument(help="The scenario file; by default the bundled office.")] = None,
    orders: Annotated[Path | None, typer.Option(metavar="FILE", help="Place the orders of this file too.")] = None,
    online: Annotated[bool, typer.Option("--online", help="Submit each job only at its release.")] = False,
    rate: Annotated[float | None, typer.Option(metavar="N", help="Add random orders, so many an hour.")] = None,
    hours: Annotated[
        float | None, typer.Option(metavar="H", help="How long random orders come for; 8 by default.")
    ] = None,
    delay: Annotated[
        float, typer.Option(metavar="SHARE", help="Lanes and hand-overs take longer by a random share with this mean.")
    ] = 0,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed repeats a run exactly.")] = 0,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write what was done, with the tracks.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    gantt: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw what was done, as .svg or .png.")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 3 if a promise is broken.")] = False,
    demand_file: Annotated[
        Path | None, typer.Option("--demand", metavar="FILE", help="Add the orders of a demand file, or an export.")
    ] = None,
    days: Annotated[int | None, typer.Option(metavar="N", min=1, max=31, help="How many days of that demand.")] = None,
) -> None:
    """Run the fleet on a simulated clock, and print its waits and use; needs no ROS. Exits 1 if a job is undone."""
    from mws_bringup.nodes import OFFICE, load_fleet
    from mws_cli.files import check_writable, write_text
    from mws_cli.simulation_display import print_figures, print_json, progress_line, warn_of_broken_promises
    from mws_cli.terminal import warn
    from mws_core import InputError, load_orders
    from mws_core.authoring.checking import scenario_warnings
    from mws_core.calendar.times_of_day import local_text
    from mws_planner.gantt import check_chart_path, draw_gantt
    from mws_sim import demand, run
    from mws_sim.figures import figures_of
    from mws_sim.time_zero import on_the_clock, opening
    from mws_traffic.conditions import traffic_warnings

    if hours is not None and rate is None:
        raise InputError("--hours needs --rate, the number of random orders an hour")
    if days is not None and demand_file is None:
        raise InputError("--days needs --demand, a file that says what is ordered in a day")
    if gantt:
        check_chart_path(gantt)
    if report:
        check_writable(report, "the report")
    path = scenario or OFFICE
    loaded = load_fleet(path, warn)
    warnings = [*scenario_warnings(loaded), *traffic_warnings(loaded)]
    for warning in warnings:
        warn(f"{path}: warning: {warning}")
    replayed = load_orders(orders, loaded, warn, replay=True) if orders else ()
    wanted = demand.load_demand(demand_file, loaded, warn) if demand_file else None
    listed, start = on_the_clock(loaded, replayed, wanted.opens if wanted else None)
    if start is not None:
        typer.echo(f"Time 0 is {local_text(start, loaded.site.zone)}.", err=True)
    arrivals = demand.arrivals_of(loaded, listed, online)
    if wanted and start is not None:
        later = opening(wanted.opens, start, loaded.site.zone) - start
        drawn = wanted.arrivals(seed, days, taken={arrival.job_id for arrival in arrivals})
        arrivals += [demand.Arrival(arrival.time + later, arrival.order, arrival.owner) for arrival in drawn]
    if rate is not None:
        arrivals += demand.random_orders(
            loaded, rate, 8 if hours is None else hours, seed, taken={a.job_id for a in arrivals}
        )
    if not (arrivals or wanted or rate):
        raise InputError("there is nothing to simulate: give the scenario `jobs`, or use --orders, --demand or --rate")
    with progress_line(len(arrivals)) as progress:
        outcome = run.simulate(loaded, arrivals, delay, seed, progress)
    figures = figures_of(outcome, warnings)
    if as_json:
        print_json(figures)
        warn_of_broken_promises(figures)
    else:
        print_figures(figures)
    if report:
        write_text(report, outcome.to_json() + "\n")
    if gantt:
        draw_gantt(outcome.problem, outcome.plan, gantt, executed=True, batteries=outcome.batteries)
    if outcome.undelivered:
        raise typer.Exit(_UNDELIVERED)
    if strict and figures.broken:
        raise typer.Exit(_BROKEN_PROMISE)
