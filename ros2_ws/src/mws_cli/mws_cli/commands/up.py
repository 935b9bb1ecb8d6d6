"""`mws up`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def up(
    scenario: Annotated[Path | None, typer.Argument(help="The scenario file; by default the bundled office.")] = None,
    time_scale: Annotated[float | None, typer.Option(help="Simulated seconds in a real second.")] = None,
    state_dir: Annotated[Path | None, typer.Option(help="The folder of the job database and journals.")] = None,
    exit_when_done: Annotated[bool, typer.Option("--exit-when-done", help="End when no job is open.")] = False,
    report: Annotated[Path | None, typer.Option(help="Write what was really executed, as a plan file.")] = None,
    robots: Annotated[str, typer.Option(help="Whose executors run here: all, none, or names with commas.")] = "all",
    server: Annotated[bool, typer.Option(help="Run the queue, the planner and the web page here.")] = True,
    lost_after: Annotated[float, typer.Option(help="Real seconds of silence after which a robot is lost.")] = 10,
    search_time: Annotated[float | None, typer.Option(help="Real seconds for each search of the planner.")] = None,
    batch_window: Annotated[
        float | None, typer.Option(help="Orders within so many seconds are planned for makespan, others for waits.")
    ] = None,
    web: Annotated[bool, typer.Option(help="Serve the web page.")] = True,
    port: Annotated[int | None, typer.Option(help="The web page's port; by default 8080 if that is free.")] = None,
    host: Annotated[str, typer.Option(help="The web page's address. Any but loopback needs tokens.")] = "127.0.0.1",
    tokens_file: Annotated[Path | None, typer.Option(help="Access tokens, from `mws token add`.")] = None,
    allowed_hosts: Annotated[str, typer.Option(help="The names that the page is reached by, with commas.")] = "",
    keep_finished: Annotated[
        str | None, typer.Option(help="Delete finished jobs after this long, such as 30d. By default they are kept.")
    ] = None,
    public_url: Annotated[str, typer.Option(help="The page's address as people type it, behind a proxy.")] = "",
    trusted_proxies: Annotated[str, typer.Option(help="Proxies whose headers are believed, with commas.")] = "",
    user_header: Annotated[str, typer.Option(help="The header in which such a proxy names who is signed in.")] = "",
    operators: Annotated[str, typer.Option(help="The names in that header that are operators, with commas.")] = "",
    webhook_url: Annotated[str, typer.Option(help="Where arrivals and delays are posted.")] = "",
    webhook_secret_file: Annotated[Path | None, typer.Option(help="The secret that signs those posts.")] = None,
) -> None:
    """Run the fleet, printing a line for each event."""
    given = dict(locals())
    from mws_bringup.nodes import Arguments, describe
    from mws_cli.files import check_writable
    from mws_cli.ros_environment import ensure_ros
    from mws_cli.terminal import warn

    del given["exit_when_done"], given["report"]
    if report:
        check_writable(report, "the report")
    arguments = Arguments(**{name: str(value) for name, value in given.items() if value is not None})
    fleet = describe(arguments, keep_state=not exit_when_done)
    ensure_ros()
    from mws_cli.up.run import run

    for warning in fleet.warnings:
        warn(warning)
    if not run(fleet, exit_when_done, report) and exit_when_done:
        raise typer.Exit(1)
