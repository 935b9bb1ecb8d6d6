"""Where a robot waits while another is to use the charger at which it would rest."""

from collections.abc import Collection

from mws_planner.online.dispatch.resting import resting_place
from mws_planner.online.state.snapshot import FleetSnapshot, RobotSnapshot


def place_to_wait(snapshot: FleetSnapshot, seen: RobotSnapshot, place: str, wanted: Collection[str]) -> str:
    """Where the robot `seen` rests after working at `place`, while the `wanted` chargers are for others.

    Under traffic control, one that makes room keeps off the others' parkings and the stops of all open jobs. If that
    leaves it no place, traffic control moves it aside.
    """
    site = snapshot.problem.site
    side = seen.state.side or frozenset()
    rest = resting_place(seen.robot, place, side, site)
    if rest not in wanted:
        return rest
    if snapshot.under_traffic_control:
        parkings = {other.robot.parking for other in snapshot.robots.values()}
        stops = {stop for job in snapshot.problem.jobs for stop in job.locations}
        side = (side - parkings - stops) | {rest}
    return resting_place(seen.robot, place, side, site, wanted)
