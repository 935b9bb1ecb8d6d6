"""`mws check`: every problem of a file, and a picture of its site."""

from pathlib import Path
from typing import Annotated

import typer

from mws_cli.terminal import warn

app = typer.Typer()


@app.command()
def check(
    file: Annotated[Path, typer.Argument(help="A scenario, a site or map, or a file of orders.")],
    scenario: Annotated[Path | None, typer.Option(help="Check FILE as orders for this scenario's fleet.")] = None,
    picture: Annotated[Path | None, typer.Option(help="Draw the site into this PNG, SVG or PDF file.")] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(metavar="[LEVEL=]MAP", help="Lay the site over the robots' Nav2 map. Repeat it for each level."),
    ] = None,
    names: Annotated[bool, typer.Option("--names", help="Name the picture's waypoints, doors and lifts too.")] = False,
) -> None:
    """Report every problem of a file, with its line."""
    from mws_core.authoring.checking import check_file
    from mws_core.errors import InputError

    if names and not picture:
        raise InputError("--names needs --picture, the file to draw the site into")
    checked = check_file(file, scenario)
    warnings = list(checked.warnings)
    if checked.scenario and checked.scenario.traffic:
        from mws_traffic.conditions import traffic_warnings

        warnings += traffic_warnings(checked.scenario)
    underlays = {}
    if over:
        from mws_core.authoring.overlay import misfits, read_underlays

        if checked.site is None:
            raise InputError(f"{file} has no site to lay over a map; name a scenario with --scenario")
        underlays = read_underlays(checked.site, over)
        warnings += misfits(checked.site, underlays)
    for line in checked.doubts:
        warn(line)
    for warning in warnings:
        warn(f"{file}: warning: {warning}")
    typer.echo(f"{file} is valid: {checked.summary}")
    for remark in checked.remarks:
        typer.echo(remark)
    if picture:
        from mws_core.authoring.picture import draw_site

        if checked.site is None:
            raise InputError(f"{file} has no site to draw; name a scenario with --scenario")
        draw_site(checked.site, checked.robots, picture, underlays, names, checked.stations)
        typer.echo(f"Drew the site in {picture}")
