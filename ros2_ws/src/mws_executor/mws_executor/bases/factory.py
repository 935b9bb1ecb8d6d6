"""Builds a robot's base from its settings."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from mws_core import InputError, Robot, Site
from mws_core.model.drivers.base_plugins import BasePlugin
from mws_core.model.drivers.plugins import build_driver
from mws_core.model.drivers.vda5050_settings import NEEDS_TRAFFIC, Vda5050Settings
from mws_core.model.own_site import at_speed
from mws_core.runtime.clock import Clock
from mws_executor.bases.giving_way import GivingWayBase
from mws_executor.bases.interface import Base
from mws_executor.bases.nav2.manoeuvring import ManoeuvringNav2Base
from mws_executor.bases.right_of_way import PlaceClaim, RightOfWay
from mws_executor.bases.simulated import SimulatedBase
from mws_executor.plugins import BaseContext

if TYPE_CHECKING:
    from rclpy.node import Node


def make_base(
    robot: Robot, site: Site, clock: Clock, place: str, node: "Node", under_traffic_control: bool = False
) -> Base:
    """Build the base that a robot's `base` settings name. Raises InputError where its software is missing.

    Args:
        robot: The robot, as the scenario describes it.
        site: The locations and lanes that it drives on.
        clock: The executor's time, in fleet seconds.
        place: Where the robot was last known to be.
        node: The executor's node, which must be spun on the calling thread.
        under_traffic_control: Whether a traffic node keeps the robots apart. If not, Nav2 bases settle the right of way
            at places among themselves.
    """
    site = at_speed(site, robot.speed)
    settings = robot.base
    kind: str = settings.type  # A launch argument may have replaced it, so the class of the settings does not tell.
    if kind == "simulated":
        return SimulatedBase(site, clock, place)
    if isinstance(settings, Vda5050Settings) and kind == "vda5050":
        if not under_traffic_control:
            raise InputError(f"robot {robot.name}: {NEEDS_TRAFFIC}")
        return connect_vehicle(settings, site, place, clock, node.get_logger().warning, robot.speed)
    if isinstance(settings, BasePlugin) and kind != "nav2":
        context = BaseContext(robot.name, site, place, clock, node)
        plugin: Base = build_driver(settings.type, lambda: settings.build(context), Base)
        return plugin
    try:
        from mws_executor.bases.nav2.commander import ThreadedGoals
    except ImportError as error:
        raise InputError(
            f"robot {robot.name}: a Nav2 base needs nav2_simple_commander ({error}). "
            "Install ros-jazzy-nav2-simple-commander, and source ROS 2 before starting mws."
        ) from None
    namespace = settings.namespace or robot.name
    goals = ThreadedGoals(robot.name, namespace, settings.frame, settings.startup_timeout, settings)
    base = ManoeuvringNav2Base(site, place, goals, settings)
    if under_traffic_control:
        return base
    return GivingWayBase(base, site, join_right_of_way(robot.name, clock, node), clock, settings)


def connect_vehicle(
    settings: Vda5050Settings,
    site: Site,
    place: str,
    clock: Clock,
    warn: Callable[[str], object],
    speed: float | None = None,
) -> Base:
    """Build a `Vda5050Base` from these arguments, on a link to its broker. Raises InputError for a wrong file."""
    from mws_executor.bases.vda5050 import wire
    from mws_executor.bases.vda5050.base import Vda5050Base
    from mws_executor.bases.vda5050.broker import BrokerLink

    link = BrokerLink(settings, [f"{settings.topic}/{name}" for name in wire.FROM_VEHICLE])
    return Vda5050Base(settings=settings, site=site, place=place, link=link, clock=clock, warn=warn, speed=speed)


def join_right_of_way(robot: str, clock: Clock, node: "Node") -> RightOfWay:
    """Return the `RightOfWay` of the robot of that name, connected to the others' through `node` on /mws/turns."""
    from mws_ros.topics import Topic

    topic = Topic("/mws/turns", PlaceClaim, depth=50)
    right_of_way = RightOfWay(robot, clock, topic.publisher(node))
    topic.subscribe(node, right_of_way.hear)
    return right_of_way
