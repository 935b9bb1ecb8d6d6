"""The part of a scenario that the rules for orders read."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from mws_core.model.jobs import Product
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.stations import Station
from mws_core.model.traffic_settings import TrafficSettings


class FleetDescription(Protocol):
    """A site, its robots and what they offer. A `Scenario` is one.

    A scenario applies the rules to its own orders, so the rules lie below it and ask only for this.
    """

    @property
    def site(self) -> Site:
        """Where the robots work."""

    @property
    def robots(self) -> Sequence[Robot]:
        """The robots, in the order that the scenario lists them."""

    @property
    def stations(self) -> Sequence[Station]:
        """The workstations that cannot move."""

    @property
    def products(self) -> Mapping[str, Product]:
        """The job templates that customers can order, by name."""

    @property
    def traffic(self) -> TrafficSettings | None:
        """None if the robots take no account of each other."""
