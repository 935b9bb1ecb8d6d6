"""Which lanes are rides in a lift, and which robots may take them."""

import math
import weakref
from collections.abc import Iterator

from mws_core.errors import Fault
from mws_core.model.robots import Robot
from mws_core.model.site import Lane, Site

_ROUNDING = 1e-6
_without_lifts: dict[int, Site | None] = {}
"""Each site without its rides, or None if it has none. The key is the site's `id`, as a site cannot be hashed."""


def is_ride(site: Site, lane: Lane) -> bool:
    """Whether `lane` is travelled in a lift: it says so, or its ends are on different levels of `site`."""
    return lane.lift or site.locations[lane.source].level != site.locations[lane.target].level


def ride_ends(site: Site) -> set[tuple[str, str]]:
    """The two ends of each ride in a lift, in both orders."""
    rides = (lane for lane in site.lanes if is_ride(site, lane))
    return {way for lane in rides for way in ((lane.source, lane.target), (lane.target, lane.source))}


def can_ride(robot: Robot, has_traffic: bool) -> bool:
    """Whether `robot` can take a lift in a running fleet. `has_traffic` tells whether that has traffic control.

    A Nav2 base needs traffic control to call the lift, and `base.maps` to change its map on the way.
    """
    if not robot.uses_lifts:
        return False
    if robot.base.type == "nav2":
        return has_traffic and bool(robot.base.maps)
    return True


def site_for(robot: Robot, site: Site) -> Site:
    """`site` with only the lanes that `robot` may take."""
    if robot.uses_lifts:
        return site
    if id(site) not in _without_lifts:
        rides = ride_ends(site)
        _without_lifts[id(site)] = site.without_lanes(rides) if rides else None
        weakref.finalize(site, _without_lifts.pop, id(site))
    return _without_lifts[id(site)] or site


def faults_without_lifts(robot: Robot, site: Site) -> Iterator[Fault]:
    """The faults that `uses_lifts: false` causes for `robot`, whose places must all be on `site`.

    The paths lead from the robot's entry in the scenario.
    """
    floor = site_for(robot, site)
    if floor is site:
        return
    for key, place in (("end", robot.end), ("parking", robot.parking)):
        if place and site.reaches(robot.start, place) and not floor.reaches(robot.start, place):
            yield Fault((key,), f'only a lift leads from its start to "{place}", and it has `uses_lifts: false`')
    # All robots share one table of travel times, which must then hold for this one too.
    cabins = sorted({cabin for cabin, _ in ride_ends(site) if floor.reaches(robot.start, cabin)})
    for source in cabins:
        for target in cabins:
            if site.travel(source, target) + _ROUNDING < floor.travel(source, target) < math.inf:
                cause = f'the quickest way from "{source}" to "{target}" is by lift, and plans would count on it'
                yield Fault(("uses_lifts",), f"{cause}; make the rides slower than the lanes between them")
                return
