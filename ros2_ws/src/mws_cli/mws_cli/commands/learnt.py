"""`mws learnt`."""

import dataclasses
import itertools
import json
from typing import Annotated

import typer

from mws_cli.connection import connect, latest, require_robot
from mws_cli.terminal import print_table, say
from mws_core import InputError
from mws_core.protocol import BatteryStatus, LearntDemand, LearntTime

app = typer.Typer()
_NAMED = 3
"""How many of an hour's likeliest orders are shown."""


@app.command()
def learnt(
    reset: Annotated[bool, typer.Option("--reset", help="Forget the learnt times and demand.")] = False,
    place: Annotated[str, typer.Option(help="Only this place and its lanes.", show_default=False)] = "",
    robot: Annotated[
        str, typer.Option(help="With --reset: forget this robot's drain instead.", show_default=False)
    ] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    demand: Annotated[bool, typer.Option("--demand", help="Only the demand that standby goes by.")] = False,
) -> None:
    """Show the times, the battery drains and the demand that the fleet has learnt, or reset them."""
    if robot and (place or demand or not reset):
        raise InputError("--robot goes with --reset, and not with --place or --demand")
    with connect() as client:
        from mws_ros.topics import FLEET

        if robot:
            require_robot(client, robot)
            say(client.reset_drain(robot))
            return
        if reset:
            say(client.reset_learnt(place, only_demand=demand))
            return
        if demand:
            _print_demand([rate for rate in client.learnt_demand() if place in ("", rate.place)], place, as_json)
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


def _print_demand(rates: list[LearntDemand], place: str, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"demand": list(map(dataclasses.asdict, rates))}, indent=1))
        return
    rows = []
    for hour, group in itertools.groupby(rates, key=lambda rate: rate.hour):
        ranked = sorted(group, key=lambda rate: -rate.per_hour)
        total = sum(rate.per_hour for rate in ranked)
        likeliest = (f"{r.product or 'jobs'} for {r.place} {r.per_hour / total:.0%}" for r in ranked[:_NAMED])
        rows.append((f"{hour:02}:00", f"{total:.1f}", ", ".join(likeliest)))
    nothing = "No demand is learnt yet. A fleet learns it from its orders, with `dispatch: {standby: true}`."
    if place:
        nothing = f'No demand is learnt for a place "{place}".'
    print_table(("hour", "orders", "above all"), rows, nothing)


def _row(time: LearntTime) -> tuple[str, ...]:
    where = f"{time.place} to {time.target}" if time.target else time.place
    return time.kind, where, str(time.samples), f"{time.stated:.1f} s", f"{time.learnt:.1f} s"


def _drain(battery: BatteryStatus) -> str:
    if not battery.drain_known:
        return "has not yet drained enough to learn from"
    return f"drains {battery.drain:.2f} times as fast as stated"
