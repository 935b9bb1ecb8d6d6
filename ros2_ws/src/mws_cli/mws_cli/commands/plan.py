"""mws plan: plan a scenario offline."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def plan(
    scenario: Annotated[Path, typer.Argument(help="The scenario file.", show_default=False)],
    solver: Annotated[str, typer.Option(metavar="NAME", help="auto, exact, local, complete or forward.")] = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds to plan for, at most.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For the random choices.")] = 0,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Search steps. With no time limit, a seed then repeats exactly.")
    ] = None,
    restarts: Annotated[int | None, typer.Option(metavar="N", help="N_restart of the solver local.")] = None,
    repeats: Annotated[int | None, typer.Option(metavar="N", help="N_repeat of the solver local.")] = None,
    orders: Annotated[Path | None, typer.Option(metavar="FILE", help="Plan the orders of this file too.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the plan file.")] = False,
    gantt: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the plan, as .svg or .png.")] = None,
) -> None:
    """Plan a scenario's jobs offline; needs no ROS. Ctrl-C gives the best plan so far."""
    from mws_cli.plan_display import Watch, print_plan
    from mws_cli.terminal import warn
    from mws_core import InputError, load_orders, load_scenario
    from mws_planner import solve
    from mws_planner.gantt import check_chart_path, draw_gantt

    if solver != "local" and (restarts, repeats) != (None, None):
        raise InputError("--restarts and --repeats are for --solver local")
    if gantt:
        check_chart_path(gantt)
    loaded = load_scenario(scenario, warn)
    if orders:
        loaded = loaded.with_orders(load_orders(orders, loaded, warn))
    problem = loaded.problem()
    with Watch() as watch:
        found = solve(
            problem,
            solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            restarts=restarts,
            repeats=repeats,
            stop=watch.interrupted,
            progress=watch.update,
        )
    if as_json:
        print(found.to_json())
    else:
        print_plan(problem, found)
    if gantt:
        draw_gantt(problem, found, gantt)
