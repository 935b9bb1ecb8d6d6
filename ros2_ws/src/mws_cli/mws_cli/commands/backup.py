"""`mws backup` and `mws restore`."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

_StateDir = Annotated[Path | None, typer.Option(help="The fleet's state folder, as `mws up` prints it.")]
_Scenario = Annotated[Path | None, typer.Option(help="Or the scenario, for a fleet that was given no --state-dir.")]
_MOST_SHOWN = 20


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The zip file to write, or a folder to write a dated one into.")],
    state_dir: _StateDir = None,
    scenario: _Scenario = None,
) -> None:
    """Copy the job database, the journals and any other database into one file. The fleet may be running."""
    from mws_core.runtime.archive import write_archive

    archive = file / f"mws-{datetime.now():%Y%m%d-%H%M%S}.zip" if file.is_dir() else file
    manifest = write_archive(_folder(state_dir, scenario), archive)
    typer.echo(f"{archive} holds {', '.join(manifest.files)}")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file from `mws backup`.")],
    state_dir: _StateDir = None,
    scenario: _Scenario = None,
    replace: Annotated[bool, typer.Option("--replace", help="Move the folder's own databases aside.")] = False,
    journals: Annotated[
        bool, typer.Option("--journals", help="Restore journals too. Only if no robot has worked since the backup.")
    ] = False,
) -> None:
    """Put a backup back while the fleet is down. It then starts stopped, until `mws resume`."""
    from mws_cli import restoring

    folder = _folder(state_dir, scenario)
    done = restoring.restore(file, folder, replace, journals)
    typer.echo(f"Restored {', '.join(done.files)} into {folder}, as of {done.made.astimezone():%Y-%m-%d %H:%M %Z}.")
    if done.set_aside_in:
        typer.echo(f"What was there is now in {done.set_aside_in}.")
    if done.left_out:
        typer.echo(f"Left out {', '.join(done.left_out)}: with an old journal, a robot may repeat a step.")
    if done.recurring:
        typer.echo(f"These recurring orders go on from now: {_listed(done.recurring)}. End any that were ended since.")
    if done.open_jobs:
        typer.echo(f"These jobs were open then: {_listed(done.open_jobs)}.")
        typer.echo("The fleet will start stopped. `mws cancel` those that were delivered since, then `mws resume`.")
    elif done.open_jobs is not None:
        typer.echo("No job was open then. The fleet will start stopped; `mws resume` lets it go on.")


def _listed(ids: Sequence[str]) -> str:
    from mws_core.text.control_characters import escape_controls

    more = f", and {len(ids) - _MOST_SHOWN} more" if len(ids) > _MOST_SHOWN else ""
    return escape_controls(", ".join(ids[:_MOST_SHOWN])) + more


def _folder(state_dir: Path | None, scenario: Path | None) -> Path:
    from mws_bringup.nodes import state_dir_of
    from mws_core import InputError

    if state_dir and not scenario:
        return state_dir.expanduser()
    if scenario and not state_dir:
        if not scenario.expanduser().is_file():
            raise InputError(f"there is no scenario {scenario}")
        return state_dir_of(scenario.expanduser())
    raise InputError("name the fleet with either --state-dir or --scenario")
