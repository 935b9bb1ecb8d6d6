"""Where a robot waits while it has no work. This is the one place that decides it.

A robot is told by the parks of its plan. Only where those name no place that it can use does it choose for itself.
"""

from collections.abc import Collection

from mws_core import Robot, Site
from mws_core.rules.reachability import stated_parking


def resting_place(robot: Robot, place: str, side: Collection[str], site: Site, wanted: Collection[str] = ()) -> str:
    """Its `parking`, else its `end`, else the place that it is at, else the nearest that is no mere waypoint.

    Args:
        robot: The robot that is to wait.
        place: Where it is when its work ends.
        side: The places that it may be sent to.
        site: The open lanes.
        wanted: The chargers that other robots are to use. Rather than rest on one, it waits near by.
    """
    rest = stated_parking(robot, side) or _out_of_the_way(place, side, site)
    if rest not in wanted:
        return rest

    def drawback(other: str) -> tuple[bool, float]:
        return not site.locations[other].parking_spot, site.travel(rest, other)

    aside = [other for other in site.places if other in side and other not in site.chargers]
    return min(aside, key=drawback, default=rest)


def _out_of_the_way(place: str, side: Collection[str], site: Site) -> str:
    if not site.locations[place].waypoint:
        return place
    places = [name for name in site.places if name in side]
    return min(places, key=lambda name: site.travel(place, name), default=place)
