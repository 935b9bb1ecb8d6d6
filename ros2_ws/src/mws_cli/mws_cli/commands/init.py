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
        typer.Option("--map", help="An Open-RMF building or nav graph, or a Nav2 route graph or occupancy map."),
    ] = None,
) -> None:
    """Write a commented scenario to start from, on your own map if you give one."""
    from mws_core.errors import InputError
    from mws_core.starter import starter_scenario

    if file.exists():
        hint = "" if map_file else f", or if that is your map, write `mws init --map {shlex.quote(str(file))}`"
        raise InputError(f"{file} exists, and is left as it is; name another file{hint}")
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{file}: the scenario is written as YAML, so its name ends in .yaml")
    text = starter_scenario(file.parent, map_file)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("x", encoding="utf-8") as output:
            output.write(text)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None
    name = shlex.quote(str(file))
    typer.echo(f"Wrote {file}. Next:\n  mws check {name} --picture site.png\n  mws plan {name}\n  mws up {name}")
