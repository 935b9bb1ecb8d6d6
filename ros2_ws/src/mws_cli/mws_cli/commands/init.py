"""`mws init`: a scenario to start from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def init(
    file: Annotated[Path, typer.Argument(help="The file to write. It must not exist yet.")] = Path("scenario.yaml"),
    map_file: Annotated[
        Path | None,
        typer.Option(
            "--map", help="An Open-RMF building, site or nav graph, a LIF layout, or a Nav2 map or route graph."
        ),
    ] = None,
    robots: Annotated[
        int, typer.Option(min=1, max=100, help="How many robots, each with a parking place of its own.")
    ] = 1,
    radius: Annotated[
        float | None, typer.Option(help="The robots' radius in metres, for an occupancy map: 0.3 unless given.")
    ] = None,
    graph: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The map's graph to use. Repeat it, or write 0,2, to join several."),
    ] = None,
) -> None:
    """Write a commented scenario to start from, on your own map if you give one."""
    from mws_cli.starter_trial import try_starter
    from mws_core.authoring.starter import starter
    from mws_core.errors import InputError

    if file.exists():
        hint = "" if map_file else f", or if that is your map, write `mws init --map {shlex.quote(str(file))}`"
        raise InputError(f"{file} exists, and is left as it is; name another file{hint}")
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{file}: the scenario is written as YAML, so its name ends in .yaml")
    if radius is not None and not 0.001 <= radius <= 100:
        raise InputError(f"--radius is in metres, from 0.001 to 100, not {radius:g}")
    graphs = [name.strip() for given in graph or () for name in given.strip("[]").split(",")]
    scenario = starter(file.parent, map_file, robots, radius, graphs)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        in_the_way = try_starter(file, scenario.text)
        with file.open("x", encoding="utf-8") as output:
            output.write(scenario.text)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    for warning in [*scenario.warnings, *(f"{file}: warning: {warning}" for warning in in_the_way)]:
        typer.echo(warning, err=True)
    if scenario.remarks:
        typer.echo(
            "\n  ".join(["The map has several graphs; `graph` in the scenario chooses, or --graph.", *scenario.remarks])
        )
    name = shlex.quote(str(file))
    typer.echo(f"Wrote {file}. Next:\n  mws check {name} --picture site.png\n  mws plan {name}\n  mws up {name}")
