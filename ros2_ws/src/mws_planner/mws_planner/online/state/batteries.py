"""Each battery as a plan should count on it, and the chargers that its robot may use."""

import math
from collections.abc import Collection, Mapping, Sequence

from mws_core import Site
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.protocol import BatteryStatus, RobotStatus
from mws_core.rules.charger_access import chargers_for

MARGIN = 0.02
"""The share of the capacity that plans keep on top of the reserve, for delays and errors of measurement."""
PLUGGED_MARGIN = 0.04
"""A robot that is charging takes more than it needs, or the least delay would call it back."""
HURRIED_MARGIN = 0.01
"""In place of either while an item is ageing on board, which must not go stale for a margin's sake."""
BLIND_MARGIN = 0.05
"""On top, while the sensor is silent."""
UNKNOWN_DRAIN = 1.25
"""Until the real drain is learnt, plans expect so many times the stated one."""
_NEWS = 0.02
"""A change of the charge by this share is worth looking at the chargers again."""


def planning_battery(
    machines: Sequence[str], battery: BatteryStatus, cautious: bool, hurried: bool, slowness: float = 0
) -> Battery:
    """The battery that a plan counts on: with the learnt drain, and perhaps a margin on top of the reserve.

    Args:
        machines: The robot's, in the order of `battery.machines`.
        battery: As the robot reports it.
        cautious: Whether to leave a margin, and to expect more than the stated drain until the real one is learnt.
        hurried: Whether an item is ageing on board, which makes the margin small.
        slowness: The share by which a slow drive takes longer than planned. If `cautious`, every drive pays for that.
    """
    drain = battery.drain
    driving = battery.driving
    margin = 0.0
    if cautious:
        driving += slowness * (battery.idle + battery.driving)
        drain = drain if battery.drain_known else UNKNOWN_DRAIN
        margin = PLUGGED_MARGIN if battery.plugged_in else MARGIN
        margin = HURRIED_MARGIN if hurried else margin
        margin += 0 if battery.measured else BLIND_MARGIN
    return Battery.model_construct(
        capacity=battery.capacity,
        charge=battery.charge,
        reserve=min(1, battery.reserve + margin),
        idle=battery.idle * drain,
        driving=driving * drain,
        machines={name: watts * drain for name, watts in zip(machines, battery.machines, strict=False)},
    )


def charge_now(battery: BatteryStatus, age: float) -> float:
    """The charge, from 0 to 1, `age` seconds after its robot spoke of it."""
    return min(max(battery.charge + battery.power * age / (battery.capacity * JOULES_PER_WH), 0), 1)


def barred_chargers(
    name: str, robots: Mapping[str, RobotStatus], halted: Collection[str], site: Site, parking_is_private: bool
) -> dict[str, float]:
    """One robot's `charger_free`: infinite for each charger that is dead, has failed it, or is another's for good.

    Args:
        name: The robot.
        robots: The status of every robot.
        halted: The robots that cannot be asked to leave a charger.
        site: With every lane open that the robot may take.
        parking_is_private: Whether a robot keeps off the others' parkings where it can, as under traffic control.
    """
    barred: set[str] = set()
    dead: set[str] = set()
    blocked_by_lost: set[str] = set()
    for other, status in robots.items():
        faults = status.battery.faults if status.battery and status.state != "lost" else ()
        barred.update(fault.place for fault in faults if fault.dead or other == name)
        dead.update(fault.place for fault in faults if fault.dead)
        if other == name:
            continue
        if other in halted and status.battery and status.battery.plugged_in:
            (blocked_by_lost if status.state == "lost" else barred).add(status.battery.charger)
    if parking_is_private:
        parkings = {status.parking for status in robots.values()}
        home = robots[name].parking if robots[name].parking in site.locations else robots[name].place
        barred |= site.chargers.keys() - chargers_for(home, parkings, site, dead)
    # A lost robot may have been carried away, so its charger is worth a try where there is no other.
    if site.chargers.keys() - barred - blocked_by_lost:
        barred |= blocked_by_lost
    return {place: math.inf for place in site.chargers if place in barred}


def is_sane(battery: BatteryStatus) -> bool:
    """Whether every number of a reported `battery` is one that a solver can take."""
    amounts = battery.capacity, battery.drain, battery.idle, battery.driving, abs(battery.power), *battery.machines
    shares = battery.charge, battery.reserve
    return battery.capacity > 0 and all(0 <= n <= 1e12 for n in amounts) and all(0 <= n <= 1 for n in shares)


def is_news(before: BatteryStatus | None, after: BatteryStatus | None) -> bool:
    """Whether the chargers may have to be shared out afresh, though no job has changed."""
    if before is None or after is None:
        return False
    crossed = before.charge // _NEWS != after.charge // _NEWS or (before.charge < 1) != (after.charge < 1)
    return crossed or before.plugged_in != after.plugged_in
