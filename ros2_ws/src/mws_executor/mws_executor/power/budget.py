"""The rule that no process starts which the battery cannot finish, and still reach a charger."""

from collections.abc import Mapping
from typing import NamedTuple

from mws_core import Process
from mws_core.model.battery import Battery

_ROUNDING = 1.0
"""In joules."""


class Outlook(NamedTuple):
    """What a battery must get through, whether or not the process starts.

    Attributes:
        charge: The share of its capacity that is left, from 0 to 1.
        drain: Its real drain over the stated one.
        running: By machine, the seconds that it still runs for.
        way: The seconds of driving to the nearest charger.
        supply: The watts of the charger that it is plugged into.
        supply_for: The seconds for which its plan keeps it there.
    """

    charge: float
    drain: float
    running: Mapping[str, float]
    way: float
    supply: float = 0
    supply_for: float = 0


def shortfall(battery: Battery, outlook: Outlook, process: Process | None = None) -> float:
    """The joules by which `battery` would be under its reserve at the end of the `outlook`; else 0.

    With a `process`, that counts as started now.
    """
    runs = dict(outlook.running)
    if process:
        runs[process.machine] = process.duration
    longest = max(runs.values(), default=0)
    machines = sum(battery.machines.get(machine, 0) * seconds for machine, seconds in runs.items())
    # The machines work while it drives.
    needed = machines + battery.idle * max(longest, outlook.way) + battery.driving * outlook.way
    supplied = outlook.supply * min(outlook.supply_for, longest)
    lacking = needed * outlook.drain - supplied - battery.above_reserve(outlook.charge)
    return lacking if lacking > _ROUNDING else 0
