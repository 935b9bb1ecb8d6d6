"""Whether a robot's battery lets it stand by away from its parking. Charging comes first."""

from mws_core import Site
from mws_planner.online.dispatch.top_ups import FULL, LOW
from mws_planner.online.state.robot_snapshot import RobotSnapshot

LEAST_CHARGE = 0.5
ABOVE_RESERVE = 0.2
"""After the drive to a post and home again, a robot must have both this share of its battery, and this to spare."""
_SHORTEST_STAY = 600.0
"""Seconds. A robot leaves a charger only for a post at which it can stay so long before it is sent back."""


def is_charging(seen: RobotSnapshot, site: Site) -> bool:
    """Whether the robot `seen` is at a charger of `site` or heads for one, and is not yet full."""
    is_at_it = bool(seen.plugged_at) or seen.goal in site.chargers
    return is_at_it and seen.battery is not None and (seen.state.charge or 0) < FULL


def longest_round_trip(seen: RobotSnapshot, at_a_charger: bool) -> float:
    """The most seconds that the robot `seen` may drive to a post and home again, perhaps from `at_a_charger`."""
    battery = seen.robot.battery
    if battery is None:
        return float("inf")
    floor = max(LEAST_CHARGE, battery.reserve + ABOVE_RESERVE, LOW if at_a_charger else 0)
    charge = battery.charge if seen.state.charge is None else seen.state.charge
    spare = battery.above_reserve(charge) - battery.above_reserve(floor)
    if at_a_charger:
        spare -= battery.idle * _SHORTEST_STAY
    return spare / max(battery.moving, 1e-6)
