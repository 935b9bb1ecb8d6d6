"""`mws up`. Most of its flags are made from the nodes' settings, which mws_core/settings/nodes.py declares."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from mws_bringup.arguments import ARGUMENTS, Arguments, explain
from mws_core.settings.fields import Setting

app = typer.Typer()


def _flag(setting: Setting) -> inspect.Parameter:
    """The parameter that Typer turns into the flag for `setting`."""
    kind: Any = Path if setting.is_path else setting.type
    default = None if setting.launch_default or setting.default == "" else setting.default
    annotation = Annotated[kind | None, typer.Option(help=explain(setting))]
    return inspect.Parameter(setting.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _with_a_flag_for_each_argument(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer, in place of the `**settings` of `command`, each of the fleet's arguments that it does not name."""
    signature = inspect.signature(command)
    *own, _ = signature.parameters.values()
    flags = [_flag(setting) for name, setting in ARGUMENTS.items() if name not in signature.parameters]
    command.__signature__ = signature.replace(parameters=[*own, *flags])  # type: ignore[attr-defined]
    command.__annotations__ |= {flag.name: flag.annotation for flag in flags}
    return command


@app.command()
@_with_a_flag_for_each_argument
def up(
    scenario: Annotated[Path | None, typer.Argument(help=explain(ARGUMENTS["scenario"]))] = None,
    *,
    exit_when_done: Annotated[bool, typer.Option("--exit-when-done", help="End when no job is open.")] = False,
    report: Annotated[Path | None, typer.Option(help="Write what was really executed, as a plan file.")] = None,
    **settings: object,
) -> None:
    """Run the fleet, printing a line for each event."""
    from mws_bringup.nodes import describe
    from mws_cli.files import check_writable
    from mws_cli.ros_environment import ensure_ros
    from mws_cli.terminal import warn

    if report:
        check_writable(report, "the report")
    given = {"scenario": scenario, **settings}
    arguments = Arguments(**{name: str(value) for name, value in given.items() if value is not None})
    fleet = describe(arguments, keep_state=not exit_when_done)
    ensure_ros()
    from mws_cli.up.run import run

    for warning in fleet.warnings:
        warn(warning)
    no_job_failed = run(fleet, exit_when_done, report)
    if exit_when_done and not no_job_failed:
        raise typer.Exit(1)
