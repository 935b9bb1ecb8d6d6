"""The grants, as `mws status` shows them."""

import itertools
import math
from typing import TYPE_CHECKING

from mws_core.protocol.ways import RobotWay, TrafficStatus

if TYPE_CHECKING:
    from rich.console import Console


def print_traffic(console: "Console", traffic: TrafficStatus) -> None:
    """Print on `console` the faults of `traffic`, and a table of each robot's grant and what it waits for."""
    from rich import box
    from rich.table import Table

    if traffic.error:
        console.print(f"Nothing new is granted, as {traffic.error}.", style="bold yellow")
    for passage in traffic.passages:
        if passage.outage:
            console.print(f"The {passage.kind} {passage.name} {passage.outage}.", style="bold yellow", markup=False)
    table = Table("robot", "granted", "waits for", "why", box=box.SIMPLE_HEAD)
    for way in traffic.ways:
        table.add_row(way.robot, _granted(way), way.waits_for, way.detail)
    console.print(table)


def _granted(way: RobotWay) -> str:
    if not way.granted:
        return "nothing"
    if len(way.granted) == 1:
        return f"where it stands, near {way.towards}"
    # A ride's ends lie in the frames of two levels.
    driven = ((a, b) for a, b in itertools.pairwise(way.granted) if a.level == b.level)
    metres = sum(math.hypot(b.x - a.x, b.y - a.y) for a, b in driven)
    return f"{metres:.1f} m towards {way.towards}"
