"""A site as one robot finds it: the lanes, lifts and ramps that it takes, and the time that it needs for each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mws_core.errors import Fault, near_match
from mws_core.model.mobility import UNLIMITED, Mobility
from mws_core.model.rides import can_ride, is_ramp, is_ride
from mws_core.model.robots import Robot
from mws_core.model.site import Lane, Site


def running_mobility(robot: Robot, has_traffic: bool) -> Mobility:
    """The mobility of `robot` in a running fleet. `has_traffic` tells whether that has traffic control."""
    return replace(robot.mobility, uses_lifts=can_ride(robot, has_traffic))


def site_for(robot: Robot, site: Site) -> Site:
    """`site` with only the lanes that `robot` takes, at its own times. That is `site` itself if nothing differs."""
    return site_with(robot.mobility, site)


def site_with(mobility: Mobility, site: Site) -> Site:
    """As `site_for`, for any robot of this `mobility`."""
    if mobility is UNLIMITED:
        return site
    if mobility not in site.own_sites:
        lanes = tuple(_lane_at_speed(site, lane, mobility.speed) for lane in site.lanes if _takes(mobility, site, lane))
        # None stands for the site itself, which would otherwise live until the next garbage collection.
        own = None
        if lanes != site.lanes:
            from mws_core.model.retimed_site import retimed_like  # it loads NumPy, which most commands do without

            speed = min(site.speed, mobility.speed or math.inf)
            own = retimed_like(site.model_copy(update={"lanes": lanes, "speed": speed}), site)
        site.own_sites[mobility] = own
    return site.own_sites[mobility] or site


def at_speed(site: Site, speed: float | None) -> Site:
    """`site` with all its lanes, for a base with this top `speed` in m/s. A base drives whatever route it is given."""
    return site_with(Mobility(speed), site) if speed else site


def distinct_sites(robots: Sequence[Robot], site: Site) -> tuple[list[Site], list[int]]:
    """Each different site that the `robots` find, and by robot the number of its own. There is at least one."""
    own = [site_for(robot, site) for robot in robots]
    by_id = {id(found): found for found in own}
    numbers = {key: number for number, key in enumerate(by_id)}
    return list(by_id.values()) or [site], [numbers[id(found)] for found in own]


def _takes(mobility: Mobility, site: Site, lane: Lane) -> bool:
    if not mobility.uses_lifts and is_ride(site, lane):
        return False
    if not mobility.uses_ramps and is_ramp(site, lane):
        return False
    return set(mobility.avoids).isdisjoint(lane.tags)


def _lane_at_speed(site: Site, lane: Lane, speed: float | None) -> Lane:
    """`lane` for a robot with this top `speed`. It gets that as its limit, which a real base is held to."""
    if speed is None:
        return lane
    changes: dict[str, float] = {}
    if speed < site.speed_on(lane):
        changes["speed_limit"] = speed
    if site.length_of(lane) / speed > site.moving_time(lane):
        changes["time"] = site.length_of(lane) / speed
    return lane.model_copy(update=changes) if changes else lane


def limits_in_words(robot: Robot, site: Site) -> str:
    """Which lanes of `site` are not for `robot`, such as `uses no lift`; empty if it takes them all."""
    mobility = robot.mobility
    limits = []
    if not mobility.uses_lifts and any(is_ride(site, lane) for lane in site.lanes):
        limits.append("uses no lift")
    if not mobility.uses_ramps and any(is_ramp(site, lane) for lane in site.lanes):
        limits.append("has a Nav2 base, which takes no ramp between levels")
    if avoided := [f'"{tag}"' for tag in site.tags if tag in mobility.avoids]:
        limits.append(f"avoids lanes tagged {' or '.join(avoided)}")
    return " and ".join(limits)


def mobility_faults(robot: Robot, site: Site) -> Iterator[Fault]:
    """The faults in the `speed`, `avoids` and `uses_lifts` of `robot`, whose places must all be on `site`.

    The paths lead from the robot's entry in the scenario.
    """
    if robot.speed and site.travel_times is not None:
        yield Fault(("speed",), "has a `speed`, which needs a site with `lanes`: `travel_times` hold for every robot")
    for i, tag in enumerate(robot.avoids):
        # A tag that is merely unused is no fault. But a misspelt one would send a wide robot into the narrow corridor.
        if tag not in site.tags and (near := near_match(tag, site.tags)):
            yield Fault(("avoids", i), f'avoids "{tag}", but no lane has that tag; did you mean "{near}"?')
    own = site_for(robot, site)
    for key, place in (("end", robot.end), ("parking", robot.parking)):
        if place and site.reaches(robot.start, place) and not own.reaches(robot.start, place):
            yield Fault((key,), f'cannot get from its start to "{place}", as it {limits_in_words(robot, site)}')
