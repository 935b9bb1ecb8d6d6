"""What people are told of a robot that is out of reach during an alarm."""

from mws_core import Site
from mws_core.protocol import RobotStatus


def lost_in_an_alarm(status: RobotStatus, site: Site) -> str:
    """Say where a lost robot was, by its last `status`. It reads on from the robot's name."""
    if status.alarm_detail:
        return f"is out of reach in the alarm; its last word was that it {status.alarm_detail}"
    at = site.locations[status.place]
    place = f"the lift {at.lift}" if at.lift else status.place
    level = f" on {at.level}" if at.level else ""
    return f"is out of reach, so it may not know of the alarm, and its machines may be on; look near {place}{level}"
