"""`mws reload`."""

from typing import Annotated

import typer

from mws_cli.connection import connect, latest
from mws_cli.terminal import say, warn

app = typer.Typer()


@app.command()
def reload(
    wait: Annotated[float, typer.Option(min=0, help="The most seconds to wait for the nodes' answers.")] = 15,
) -> None:
    """Have the running fleet take the edits in the server's scenario file: all of them, or none."""
    with connect() as client:
        from mws_core.protocol.editions import WHEN_AT_REST
        from mws_core.reloading.editions import names_in
        from mws_ros import topics
        from mws_ros.reloading import Followers, reload_scenario

        followers = Followers(client)
        reloaded = reload_scenario(client)
        for warning in reloaded.warnings:
            warn(f"warning: {warning}")
        for line in reloaded.changes or ["the file has no edit to take"]:
            say(line)
        edition = latest(client, topics.SCENARIO)
        behind = followers.behind(reloaded.digest, ["planner", *(names_in(edition) if edition else ())], wait)
    for name, detail in behind.items():
        say(f"{name} {detail or 'is not heard; it takes the scenario once it runs and is in reach'}")
    if not behind:
        say("every node runs on this scenario")
    if any(detail not in (None, WHEN_AT_REST) for detail in behind.values()):
        raise typer.Exit(1)
