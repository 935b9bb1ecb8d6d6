"""Whether a scenario's doors and lifts can be worked as it says."""

from collections.abc import Iterator, Sequence

from mws_core.errors import Fault, KeyPath, suggestion
from mws_core.model.drivers.passage_drivers import DriverSettings, RmfLift
from mws_core.model.drivers.vda5050_settings import Vda5050Settings
from mws_core.model.rides import can_ride, is_ramp, is_ride, ride_ends
from mws_core.model.robots import Robot
from mws_core.model.site import Site
from mws_core.model.traffic_settings import TrafficSettings
from mws_core.text.wording import some


def driver_faults(site: Site, traffic: TrafficSettings) -> Iterator[Fault]:
    """What is wrong with the drivers that `traffic` gives the doors and lifts of `site`.

    The faults' paths lead from the scenario's `traffic`.
    """
    for name in sorted(traffic.doors.keys() - site.door_names):
        yield Fault(("doors", name), f"no lane passes through this door{suggestion(name, site.door_names)}")
    for name in sorted(traffic.lifts.keys() - site.lift_names):
        yield Fault(("lifts", name), f"no lane or location names this lift{suggestion(name, site.lift_names)}")
    drivers: dict[KeyPath, DriverSettings] = {("lift_driver",): traffic.lift_driver}
    drivers |= {("lifts", name): driver for name, driver in traffic.lifts.items()}
    for path, driver in drivers.items():
        if not isinstance(driver, RmfLift):
            continue
        for level in driver.floors:
            if level not in site.levels:
                yield Fault((*path, "floors", level), f"is no level of the site{suggestion(level, site.levels)}")
    yield from _rides_without_cabins(site, traffic)


def _rides_without_cabins(site: Site, traffic: TrafficSettings) -> Iterator[Fault]:
    """A fault for each ride in a real lift whose ends are not marked as its cabin, on two levels.

    The lift must have come before the robot drives into the cabin, so traffic control has to know where that is.
    """
    for lane in site.lanes:
        lift = site.lift_of(lane)
        if not is_ride(site, lane) or traffic.driver_of_lift(lift).type == "simulated":
            continue
        source = site.locations[lane.source]
        target = site.locations[lane.target]
        if lift is None or {source.lift, target.lift} != {lift} or source.level == target.level:
            cause = f'cannot work the ride from "{lane.source}" to "{lane.target}", whose ends are not known as cabins'
            path = ("lifts", lift) if lift in traffic.lifts else ("lift_driver",)
            yield Fault(path, f"{cause}; give each its `level`, and `lift: {lift or 'NAME'}`")


def passage_warnings(site: Site, robots: Sequence[Robot], traffic: TrafficSettings | None) -> Iterator[str]:
    """A sentence for each thing that keeps the real bases among `robots` from the doors and lifts of `site`.

    `traffic` is None for a fleet without traffic control.
    """
    if traffic and any(isinstance(robot.base, Vda5050Settings) and robot.uses_lifts for robot in robots):
        yield from _simulated_lifts(site, traffic, "a VDA 5050 vehicle")
    if traffic and any(isinstance(robot.base, Vda5050Settings) for robot in robots):
        yield from _simulated_doors(site, traffic, "a VDA 5050 vehicle")
    yield from _nav2_warnings(site, robots, traffic)


def _simulated_doors(site: Site, traffic: TrafficSettings, who: str) -> Iterator[str]:
    if doors := [name for name in site.door_names if traffic.driver_of_door(name).type == "simulated"]:
        yield f"{who} is sent through simulated doors ({some(doors)}); set `traffic.door_driver` if they can shut"


def _simulated_lifts(site: Site, traffic: TrafficSettings, who: str) -> Iterator[str]:
    lifts = {site.lift_of(lane) for lane in site.lanes if is_ride(site, lane)}
    if any(traffic.driver_of_lift(lift).type == "simulated" for lift in lifts):
        yield f"{who} is sent into a simulated lift; set `traffic.lift_driver` for a real one"


def _nav2_warnings(site: Site, robots: Sequence[Robot], traffic: TrafficSettings | None) -> Iterator[str]:
    driven = [robot for robot in robots if robot.base.type == "nav2"]
    if not driven:
        return
    if ramp := next((lane for lane in site.lanes if is_ramp(site, lane)), None):
        yield (
            f'the lane from "{ramp.source}" to "{ramp.target}" is a ramp between levels, which a Nav2 base does not '
            "take; if it is a lift, add `lift: true`"
        )
    cabins = {cabin for cabin, _ in ride_ends(site)}
    riders = [robot for robot in driven if cabins and robot.uses_lifts]
    if unable := [robot.name for robot in riders if not can_ride(robot, traffic is not None)]:
        yield (
            f"the site has lifts, which the Nav2 base of {some(unable)} cannot call without `traffic` and "
            "`base.maps`, so it refuses jobs on other levels; add those, or `uses_lifts: false`"
        )
    if traffic is None:
        if site.door_names:
            yield "the site has doors, which nothing opens for a Nav2 base without `traffic`"
        return
    yield from _simulated_doors(site, traffic, "a Nav2 base")
    riders = [robot for robot in riders if robot.base.maps]
    if riders:
        yield from _simulated_lifts(site, traffic, "a Nav2 base")
    levels = {site.locations[cabin].level for cabin in cabins}
    for robot in riders:
        if missing := sorted(levels - robot.base.maps.keys()):
            yield f"robot {robot.name} has no Nav2 map in `base.maps` for {some(missing)}, where a lift stops"
