"""Where a robot waits while it has no work."""

from collections.abc import Collection

from mws_core import Robot, Site
from mws_core.rules.reachability import stated_parking


def resting_place(robot: Robot, place: str, side: Collection[str], site: Site) -> str:
    """Where a robot at `place` waits when it has nothing to do: its `parking`, else its `end`, else out of the way."""
    if parking := stated_parking(robot, side):
        return parking
    if not site.locations[place].waypoint:
        return place
    places = [name for name in site.places if name in side]
    return min(places, key=lambda name: site.travel(place, name), default=place)
