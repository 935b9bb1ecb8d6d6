"""What a plug-in is given when its driver is built. docs/plugins.md shows how to write one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from mws_core import Site
from mws_core.runtime.clock import Clock

if TYPE_CHECKING:
    from rclpy.node import Node


@dataclass(frozen=True)
class PayloadContext:
    """`node` is the executor's, and None with no ROS. Its callbacks run on the thread that calls the driver."""

    robot: str
    machine: str
    clock: Clock
    node: "Node | None" = None


@dataclass(frozen=True)
class BaseContext:
    """`place` is where the robot was last known to be. `node` is as in `PayloadContext`."""

    robot: str
    site: Site
    place: str
    clock: Clock
    node: "Node | None" = None
