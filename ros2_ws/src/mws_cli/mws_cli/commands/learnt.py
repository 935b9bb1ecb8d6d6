"""`mws learnt`."""

import dataclasses
import json
from typing import Annotated

import typer

from mws_cli.connection import connect, latest, require_robot
from mws_cli.terminal import print_table, say
from mws_core import InputError
from mws_core.protocol import BatteryStatus, LearntTime

app = typer.Typer()


@app.command()
def learnt(
    reset: Annotated[bool, typer.Option("--reset", help="Forget the learnt times.")] = False,
    place: Annotated[str, typer.Option(help="Only this place and its lanes.", show_default=False)] = "",
    robot: Annotated[
        str, typer.Option(help="With --reset: forget this robot's drain instead.", show_default=False)
    ] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show the drive and hand-over times and the battery drains that the fleet has learnt, or reset them."""
    if robot and (place or not reset):
        raise InputError("--robot goes with --reset, and not with --place")
    with connect() as client:
        from mws_ros.topics import FLEET

        if robot:
            require_robot(client, robot)
            say(client.reset_drain(robot))
            return
        if reset:
            say(client.reset_learnt(place))
            return
        times = [time for time in client.learnt_times() if place in ("", time.place, time.target)]
        fleet = latest(client, FLEET)
    batteries = {status.name: status.battery for status in (fleet.robots if fleet else ()) if status.battery}
    if as_json:
        drains = {name: battery.drain if battery.drain_known else None for name, battery in batteries.items()}
        print(json.dumps({"times": list(map(dataclasses.asdict, times)), "drains": drains}, indent=1))
        return
    nothing = f'No times are learnt at a place "{place}".' if place else "No times are learnt yet."
    print_table(("what", "where", "samples", "stated", "learnt"), list(map(_row, times)), nothing)
    for name, battery in batteries.items():
        say(f"The battery of {name} {_drain(battery)}.")


def _row(time: LearntTime) -> tuple[str, ...]:
    where = f"{time.place} to {time.target}" if time.target else time.place
    return time.kind, where, str(time.samples), f"{time.stated:.1f} s", f"{time.learnt:.1f} s"


def _drain(battery: BatteryStatus) -> str:
    if not battery.drain_known:
        return "has not yet drained enough to learn from"
    return f"drains {battery.drain:.2f} times as fast as stated"
