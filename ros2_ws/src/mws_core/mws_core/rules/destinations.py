"""Which places are offered to customers, and which are the robots' docks."""

import re

from mws_core.model.fleet_description import FleetDescription
from mws_core.model.site import Location

_NAME_OF_A_DOCK = re.compile(r"^dock([ _-]?(\d+|[a-z]))?(@.*)?$|charger", re.IGNORECASE)
_HINT_OF_A_DOCK = re.compile(r"dock|charg|parking", re.IGNORECASE)
_HINT_OF_A_PARKING = re.compile(r"(?<![a-z])(dock|park|parking|bay|spot|standby)(?![a-z])", re.IGNORECASE)


def docks(scenario: FleetDescription) -> list[str]:
    """The places that are there for the robots: chargers, docks and parking places, and those named like one.

    A robot's `start` alone makes no dock, as a robot may well start in the kitchen.
    """
    parkings = {robot.parking for robot in scenario.robots}
    starts_and_ends = {place for robot in scenario.robots for place in (robot.start, robot.end)}
    return [
        name
        for name, location in scenario.site.locations.items()
        if name in parkings or _is_a_dock(name, location) or (name in starts_and_ends and _HINT_OF_A_DOCK.search(name))
    ]


def destinations(scenario: FleetDescription) -> list[str]:
    """The places that a customer may order to. A location's own `offered` overrules the rest."""
    site = scenario.site
    usual = {name for name in site.places if not is_only_for_robots(name, site.locations[name])} - set(docks(scenario))
    return [
        name
        for name, location in site.locations.items()
        if location.offered or (location.offered is None and name in usual)
    ]


def is_only_for_robots(name: str, location: Location) -> bool:
    """Whether the `location` of this `name` is a dock or a spare parking, whatever robots there are.

    The mark `parking_spot` alone does not tell, as Open-RMF's maps put it on lounges and nurses' counters too.
    """
    return _is_a_dock(name, location) or bool(location.parking_spot and _HINT_OF_A_PARKING.search(name))


def _is_a_dock(name: str, location: Location) -> bool:
    return bool(location.dock or location.charger or _NAME_OF_A_DOCK.search(name))
