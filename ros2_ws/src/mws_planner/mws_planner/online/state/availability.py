"""When, and where, a robot's base and machines will be free."""

from typing import NamedTuple

from mws_core import Site
from mws_core.protocol import RobotStatus, StepStatus

LEAST_DELAY = 15.0
_GRACE = 2.0
"""Seconds that a step may run over, or a wait last, before it counts as a delay."""
_LONGEST_SHARED_DELAY = 180.0
"""Once a wait in traffic comes to more seconds, past and to come, another robot is worth a try."""
_GRANTED = 2.9
"""Under traffic control, a robot drives about so many metres more of its grant before a new route takes effect."""


class Position(NamedTuple):
    """The next `place` that a robot will come to, and in how many `seconds`."""

    place: str
    seconds: float


def expected_delay(overdue: float) -> float:
    """How many more seconds a wait of unknown length is taken to last, when it is `overdue` by so many: as many again.

    Its robot's next jobs then move once they have waited about as long as another robot would need more. That costs at
    most twice what knowing the wait would, as in the ski rental problem.
    """
    return max(overdue, LEAST_DELAY) if overdue > _GRACE else 0


def time_left(step: StepStatus, duration: float, age: float) -> float:
    """The seconds until a started `step` of this stated `duration` ends, `age` seconds after its robot spoke of it."""
    if not step.under_way:
        return 0
    if step.state == "running" and step.remaining > 0:
        return max(0, step.remaining - age)
    elapsed = step.elapsed + (age if step.state == "waiting" else 0)
    left = max(0, step.remaining - age)
    return left + expected_delay(elapsed + left - duration)


def awaits_person(status: RobotStatus) -> bool:
    """Whether the robot stands at a fetch or a delivery that a person must end."""
    return any(step.state == "waiting" and not step.machine for job in status.jobs for step in job.steps)


def hold_up(status: RobotStatus, age: float) -> tuple[float, float]:
    """For how many more seconds a robot's base and machines can start nothing, by a `status` of this `age`."""
    if status.held_back > 0 and status.waits_for not in ("queue", "disk"):
        return status.held_back, 0  # traffic control knows how long its waits are
    if status.waits_for not in ("way", "queue", "disk"):
        return 0, 0
    delay = expected_delay(status.waited + age)
    return delay, 0 if status.waits_for == "way" else delay


def shared_delay(status: RobotStatus, age: float) -> float:
    """Of the seconds that the timetable has a robot lose, those that would likely await any other on that way too."""
    waited = status.waited + age if status.waits_for == "way" else 0
    return min(status.held_back, max(0, _LONGEST_SHARED_DELAY - waited))


def position(status: RobotStatus, age: float, site: Site, traffic: bool = False) -> Position:
    """Where a robot is by dead reckoning, when its `status` is `age` seconds old.

    The guess never passes a point of no return, as the robot's jobs are chosen for the side that it was heard on.
    Under `traffic` control it is the last place that the robot has been granted.
    """
    place = status.place
    is_driving = status.moving and status.waits_for != "way"
    ahead = status.time_to_place - (age if is_driving else 0)
    granted = _GRANTED / site.speed if traffic and is_driving else 0
    if ahead < granted and status.goal in site.locations:
        side = site.side(place)
        route = site.route(place, status.goal)
        for following, time in zip(route[1:], site.leg_times(route), strict=True):
            if (ahead >= 0 and ahead + time >= granted) or following not in side:
                break
            place = following
            ahead += time
    return Position(place, max(0, ahead))
