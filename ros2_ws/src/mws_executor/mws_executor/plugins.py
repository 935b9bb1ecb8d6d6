"""What a plug-in is given when its driver is built. docs/plugins.md shows how to write one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mws_core import Site
from mws_core.runtime.clock import Clock

if TYPE_CHECKING:
    from rclpy.node import Node


@dataclass(frozen=True)
class PayloadContext:
    """What `PayloadPlugin.build` is given.

    Args:
        robot: The name of the robot that carries the machine.
        machine: The machine's name in the scenario.
        clock: Returns the time in real seconds. Only differences between two readings mean anything.
        node: The executor's ROS node, or None with no ROS. Its callbacks run on the thread that calls the driver, so
            the two need no lock.
    """

    robot: str
    machine: str
    clock: Clock
    node: "Node | None" = None


@dataclass(frozen=True)
class BaseContext:
    """What `BasePlugin.build` is given.

    Args:
        robot: The robot's name.
        site: The locations and lanes, which give each place of a route its coordinates.
        place: Where the robot was last known to be. It may have been moved while its executor was down.
        clock: Returns the executor's time in seconds, which pass in real time for a plug-in. Only differences between
            two readings mean anything.
        node: As in `PayloadContext`.
    """

    robot: str
    site: Site
    place: str
    clock: Clock
    node: "Node | None" = None
