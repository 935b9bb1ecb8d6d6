"""Where a robot waits while it has no work. This is the one place that decides it.

In order: its standby place, its `parking`, its `end`, or where its work ends; but never a charger that another needs.
A robot is told by the parks of its plan. Only where those name no place that it can use does it choose for itself.
"""

from collections.abc import Collection

from mws_core import Robot, Site
from mws_core.rules.reachability import stated_parking
from mws_planner.online.state.robot_snapshot import RobotSnapshot
from mws_planner.online.state.snapshot import FleetSnapshot


def place_to_wait(snapshot: FleetSnapshot, seen: RobotSnapshot, place: str, wanted: Collection[str] = ()) -> str:
    """Where the robot `seen` rests after working at `place`, while the `wanted` chargers are for others.

    Under traffic control, one that makes room keeps off the others' parkings and the stops of all open jobs. If that
    leaves it no place, traffic control moves it aside.
    """
    site = snapshot.problem.site_for(seen.robot)
    side = seen.state.side or frozenset()
    rest = snapshot.standby.get(seen.robot.name) or resting_place(seen.robot, place, side, site)
    if rest not in wanted:
        return rest
    if snapshot.under_traffic_control:
        parkings = {other.robot.parking for other in snapshot.robots.values()}
        stops = {stop for job in snapshot.problem.jobs for stop in job.locations}
        side = (side - parkings - stops - set(snapshot.standby.values())) | {rest}
    return resting_place(seen.robot, place, side, site, wanted)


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
