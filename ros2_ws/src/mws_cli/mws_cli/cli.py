"""The `mws` command line."""

import importlib
import pkgutil
import sys
from typing import Annotated

import typer

from mws_cli import commands
from mws_cli.terminal import guard_terminal, warn
from mws_core.errors import InputError
from mws_core.protocol import UnavailableError

VERSION = "0.1.0"
_HEADINGS = {
    "Run a fleet": ("up", "orders", "status"),
    "Plan offline": ("plan", "simulate", "size"),
    "Write a scenario": ("init", "check", "schema"),
    "Operate a fleet": ("operate", "stock", "reload", "history", "learnt", "backup"),
}

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"mws {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plan and run fleets of mobile workstations: robots that produce while they drive."""


def _add_commands() -> None:
    """Add every module of `commands`, under its heading in the help."""
    headings = {module: heading for heading, modules in _HEADINGS.items() for module in modules}
    for name in dict.fromkeys([*headings, *(module.name for module in pkgutil.iter_modules(commands.__path__))]):
        part: typer.Typer = importlib.import_module(f"{commands.__name__}.{name}").app
        for command in part.registered_commands:
            command.rich_help_panel = headings.get(name, "More")
        for group in part.registered_groups:
            group.rich_help_panel = headings.get(name, "More")
        app.add_typer(part)


_add_commands()


def main() -> None:
    """Run the command line. The status is 2 for bad input, and 1 where the fleet cannot be reached or cannot store."""
    guard_terminal()
    try:
        app(prog_name="mws")
    except (InputError, UnavailableError) as error:
        for line in f"error: {error}".split("\n"):
            warn(line)
        sys.exit(2 if isinstance(error, InputError) else 1)


if __name__ == "__main__":
    main()
