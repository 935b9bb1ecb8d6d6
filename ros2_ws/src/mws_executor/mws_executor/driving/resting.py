"""Where a robot goes when its plan names no place that it can use.

The planner decides where a robot rests, and says so in a plan's park activities. `Resting.goal` is the robot's only
fallback.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from mws_core import Robot, Site
from mws_core.rules.reachability import stated_parking


class Goal(NamedTuple):
    """Where the base is sent.

    Attributes:
        place: None to stay, or to leave only the lane that it is on.
        is_stop: False where the robot has nowhere else to be. Traffic control is then told of no stop, as all its
            routes end at the robot's parking anyway.
        standby: Whether it only waits there for orders, and makes way for any other robot.
    """

    place: str | None
    is_stop: bool
    standby: bool = False


@dataclass(frozen=True)
class Resting:
    """What a robot knows by itself about where to rest.

    Attributes:
        robot: Its settings, as the scenario has them.
        held_parking: Under traffic control its home, which is held for it alone. Otherwise None.
    """

    robot: Robot
    held_parking: str | None = None

    @property
    def parking(self) -> str:
        """The parking that the robot's status names; empty if it has none."""
        return self.held_parking or self.robot.parking or ""

    def goal(
        self, planned: str | None, *, place: str, side: Collection[str], first_stop: str | None, site: Site
    ) -> Goal:
        """The `planned` place if the robot can use it, else its held parking if it can get there, else no place.

        Args:
            planned: The place that the plan names for now; empty if it names none. None where no planner has spoken,
                as after a restart: the scenario's `parking`, else its `end`, then stands in for the plan.
            place: Where the base is, or the place that it comes to next.
            side: The places that the robot may be sent to.
            first_stop: The place of its next fetch or delivery, if it has one.
            site: The site with only its open lanes.
        """
        if planned is None:
            planned = stated_parking(self.robot, side)
        can_park = self.held_parking is not None and site.reaches(place, self.held_parking)
        if planned and planned in side:
            if self.held_parking is None or planned == first_stop:
                return Goal(planned, is_stop=True)
            # A robot that is cut off from its parking would stay at any other place for ever, in the others' way.
            may_stay = can_park or planned in site.chargers
            if may_stay and planned != self.held_parking:
                return Goal(planned, is_stop=True)
        return Goal(self.held_parking if can_park else None, is_stop=False)
