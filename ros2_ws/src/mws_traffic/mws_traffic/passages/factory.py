"""Builds the drivers of a site's doors and lifts."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from mws_core import InputError, Scenario
from mws_core.model.drivers.passage_drivers import (
    DoorPlugin,
    DriverSettings,
    LiftPlugin,
    RmfDoor,
    RmfLift,
    SimulatedPassage,
)
from mws_core.model.drivers.plugins import build_driver
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.rules.passage_checks import driver_faults
from mws_core.runtime.clock import Clock
from mws_traffic.passages.interface import Kind, PassageContext, PassageDriver
from mws_traffic.passages.person import AskAPerson
from mws_traffic.passages.simulated import SimulatedPassages

if TYPE_CHECKING:
    from rclpy.node import Node


class Wiring(NamedTuple):
    """A door or a lift, and what works it."""

    kind: Kind
    name: str
    settings: DriverSettings
    driver: PassageDriver


def wire(scenario: Scenario, make: Callable[[DriverSettings, Sequence[str]], PassageDriver]) -> list[Wiring]:
    """Give each door and lift of a `scenario` its driver. Raises InputError.

    `make` builds a driver from its settings and the names of what it works. It is called once for all the doors, or all
    the lifts, that have the same settings.
    """
    site = scenario.site
    traffic = scenario.traffic or TrafficSettings()
    for fault in driver_faults(site, traffic):
        raise InputError(f"traffic.{fault.field}: {fault.cause}")
    kinds: dict[Kind, dict[str, DriverSettings]] = {
        "door": {name: traffic.driver_of_door(name) for name in site.door_names},
        "lift": {name: traffic.driver_of_lift(name) for name in site.lift_names},
    }
    wirings = []
    for kind, left in kinds.items():
        while left:
            settings = next(iter(left.values()))
            names = [name for name, own in left.items() if own == settings]
            driver = make(settings, names)
            wirings += [Wiring(kind, name, left.pop(name), driver) for name in names]
    return wirings


def make_simulated(settings: DriverSettings, clock: Clock) -> SimulatedPassages:
    """A simulated driver on this `clock`, whatever type the `settings` name. Only simulated ones give a delay."""
    return SimulatedPassages(clock, settings.delay if isinstance(settings, SimulatedPassage) else 0)


def make_driver(settings: DriverSettings, context: PassageContext) -> PassageDriver:
    """Build the driver that the `settings` name, for the doors or lifts in `context`. Raises InputError."""
    if isinstance(settings, DoorPlugin | LiftPlugin):
        plugin: PassageDriver = build_driver(settings.type, lambda: settings.build(context), PassageDriver)
        return plugin
    if isinstance(settings, RmfDoor):
        if context.node is None:
            raise InputError("Open-RMF's doors and lifts need a ROS node")
        return _make_rmf(settings, context, context.node)
    return AskAPerson() if settings.type == "person" else make_simulated(settings, context.clock)


def _make_rmf(settings: RmfDoor, context: PassageContext, node: "Node") -> PassageDriver:
    try:
        if isinstance(settings, RmfLift):
            from mws_traffic.passages.rmf_lifts import RmfLifts

            return RmfLifts(settings, context, node)
        from mws_traffic.passages.rmf_doors import RmfDoors

        return RmfDoors(settings, context, node)
    except ImportError as error:
        kind = "lift" if isinstance(settings, RmfLift) else "door"
        raise InputError(
            f"a {kind} driver of type rmf needs rmf_{kind}_msgs ({error}). "
            f"Install ros-jazzy-rmf-{kind}-msgs, and source ROS 2 before starting mws."
        ) from None
