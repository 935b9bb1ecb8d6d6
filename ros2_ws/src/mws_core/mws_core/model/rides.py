"""Which lanes are rides in a lift and which are ramps, and which robots can ride."""

from mws_core.model.robots import Robot
from mws_core.model.site import Lane, Site

_SHORTEST_RAMP = 1.0
"""In metres. Nothing drives from one level to another on a shorter lane, so that is a ride."""


def is_ride(site: Site, lane: Lane) -> bool:
    """Whether `lane` is travelled in a lift: it says so, or it joins two levels of `site` and is no ramp."""
    source = site.locations[lane.source]
    target = site.locations[lane.target]
    if lane.lift or source.level == target.level:
        return lane.lift
    return bool(source.lift or target.lift) or site.length_of(lane) < _SHORTEST_RAMP


def is_ramp(site: Site, lane: Lane) -> bool:
    """Whether `lane` is driven from one level of `site` to another."""
    return site.locations[lane.source].level != site.locations[lane.target].level and not is_ride(site, lane)


def ride_ends(site: Site) -> set[tuple[str, str]]:
    """The two ends of each ride in a lift, in both orders."""
    rides = (lane for lane in site.lanes if is_ride(site, lane))
    return {way for lane in rides for way in ((lane.source, lane.target), (lane.target, lane.source))}


def boardings(site: Site) -> set[tuple[str, str]]:
    """The ends of each lane that leads into the cabin of a lift, the one outside first."""
    at = site.locations
    ways = (way for lane in site.lanes for way in ((lane.source, lane.target), (lane.target, lane.source)))
    return {(source, target) for source, target in ways if at[target].lift and not at[source].lift}


def can_ride(robot: Robot, has_traffic: bool) -> bool:
    """Whether `robot` can take a lift in a running fleet. `has_traffic` tells whether that has traffic control.

    A Nav2 base needs traffic control to call the lift, and `base.maps` to change its map on the way.
    """
    if not robot.uses_lifts:
        return False
    if robot.base.type == "nav2":
        return has_traffic and bool(robot.base.maps)
    return True
