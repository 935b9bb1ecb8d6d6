"""Builds a robot's base from its settings."""

from typing import TYPE_CHECKING

from mws_core import InputError, Robot, Site
from mws_core.clock import Clock
from mws_executor.bases.interface import Base
from mws_executor.bases.simulated import SimulatedBase

if TYPE_CHECKING:
    from rclpy.node import Node


def make_base(robot: Robot, site: Site, clock: Clock, place: str, node: "Node") -> Base:
    """Return the base of a robot last known at `place`. `node` is its executor's, spun on the calling thread."""
    if robot.base.type != "simulated":
        raise InputError(f"robot {robot.name}: no driver for the base type {robot.base.type}")
    return SimulatedBase(site, clock, place)
