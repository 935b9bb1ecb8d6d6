"""Which places are offered to customers, and which are the robots' docks."""

import re

from mws_core.model.fleet_description import FleetDescription

_NAME_OF_A_DOCK = re.compile(r"^dock([ _-]?(\d+|[a-z]))?(@.*)?$|charger", re.IGNORECASE)
_HINT_OF_A_DOCK = re.compile(r"dock|charg|parking", re.IGNORECASE)


def docks(scenario: FleetDescription) -> list[str]:
    """The places that are there for the robots: chargers, docks and parking places, and those named like one.

    A robot's `start` alone makes no dock, as a robot may well start in the kitchen.
    """
    parkings = {robot.parking for robot in scenario.robots}
    starts_and_ends = {place for robot in scenario.robots for place in (robot.start, robot.end)}
    return [
        name
        for name, location in scenario.site.locations.items()
        if name in parkings
        or location.dock
        or location.charger
        or _NAME_OF_A_DOCK.search(name)
        or (name in starts_and_ends and _HINT_OF_A_DOCK.search(name))
    ]


def destinations(scenario: FleetDescription) -> list[str]:
    """The places that a customer may order to. A location's own `offered` overrules the rest."""
    usual = set(scenario.site.places) - set(docks(scenario))
    return [
        name
        for name, location in scenario.site.locations.items()
        if location.offered or (location.offered is None and name in usual)
    ]
