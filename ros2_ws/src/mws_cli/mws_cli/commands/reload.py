"""`mws reload`."""

from typing import TYPE_CHECKING, Annotated

import typer

from mws_cli.connection import connect, latest
from mws_cli.terminal import say, warn
from mws_core.protocol.editions import WHEN_AT_REST

if TYPE_CHECKING:
    from mws_ros.client import FleetClient

app = typer.Typer()


@app.command()
def reload(
    wait: Annotated[float, typer.Option(min=0, help="The most seconds to wait for the nodes' answers.")] = 15,
) -> None:
    """Have the running fleet take the edits in the server's scenario file: all of them, or none."""
    with connect() as client:
        from mws_ros.followers import Followers

        followers = Followers(client)
        before = _executors(client)
        reloaded = client.reload()
        for warning in reloaded.warnings:
            warn(f"warning: {warning}")
        for line in reloaded.changes or ["the file has no edit to take"]:
            say(line)
        after = _executors(client)
        behind = followers.behind(reloaded.digest, ["planner", *after], set(before) - set(after), wait)
    for name, detail in behind.items():
        say(f"{name} {detail or _silence(name, is_added=name in after and name not in before)}")
    if not behind:
        say("every node runs on this scenario")
    if any(detail not in (None, WHEN_AT_REST) for detail in behind.values()):
        raise typer.Exit(1)


def _silence(name: str, is_added: bool) -> str:
    """What to say of a node that has not answered."""
    if not is_added:
        return "is not heard; it takes the scenario once it runs and is in reach"
    ways = f"`mws up FILE --robots {name} --no-server`, or `robot.launch.py robot:={name}`"
    return f"does not run yet. Only `mws up --robots all` starts what is added; else start it with {ways}"


def _executors(client: "FleetClient") -> list[str]:
    """The names of the robots and stations that have an executor, by the scenario that the queue runs on."""
    from mws_core.reloading.editions import names_in
    from mws_ros.topics import SCENARIO

    edition = latest(client, SCENARIO, timeout=2)
    return names_in(edition) if edition else []
