"""A plan's activities, on the robot's own clock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from mws_core.protocol import Activity, RobotPlan
from mws_executor.jobs.agenda import Entry


@dataclass
class Schedule:
    """When each step may start, and what the base does on the way to each stop.

    Moves, parks and charges belong to the stop that follows them. So they lapse with it, be it already begun or now
    impossible.
    """

    order: list[Entry] = field(default_factory=list)
    not_before: dict[Entry, float] = field(default_factory=dict)
    approaches: dict[Entry, list["Leg"]] = field(default_factory=dict)
    afterwards: list["Leg"] | None = None
    """What follows the last stop. None where no planner has said, and the robot parks by itself."""

    def charges_before(self, stop: Entry | None) -> bool:
        """Whether a charge must end before a stop; with none, whether one follows the last stop."""
        legs = self.approaches.get(stop, ()) if stop else self.afterwards or ()
        return any(leg.is_timed_charge for leg in legs)


@dataclass(frozen=True)
class Leg:
    """An activity of the base that is no step, and the moment on the robot's clock from which it is due."""

    activity: Activity
    due: float

    @property
    def is_timed_charge(self) -> bool:
        return self.activity.type == "charge" and self.activity.duration > 0

    @property
    def has_own_end(self) -> bool:
        """Any other lasts until whatever follows it is due."""
        return self.activity.type == "move" or self.is_timed_charge


def schedule_of(plan: RobotPlan, now: float) -> Schedule:
    """The schedule of a plan received `now`."""
    if not plan.activities:
        steps = (action for action in plan.actions if action.type in ("fetch", "process", "deliver"))
        return Schedule([(action.job, action.step) for action in steps])
    schedule = Schedule()
    legs: list[Leg] = []
    for activity in plan.activities:
        due = now + activity.not_before
        if activity.step is None:
            legs.append(Leg(activity, due))
            continue
        entry = activity.job, activity.step
        schedule.order.append(entry)
        schedule.not_before[entry] = due
        if activity.type != "process":
            schedule.approaches[entry] = legs
            legs = []
    schedule.afterwards = legs
    return schedule


def current_leg(legs: Sequence[Leg], now: float, stop_due: float = math.inf) -> tuple[Leg | None, float]:
    """The leg to follow now, if any, and when that changes with time alone. The stop after them is due at `stop_due`.

    One that has an end of its own lasts until the caller removes it.
    """
    dues = [*(leg.due for leg in legs), stop_due]
    for leg, next_due in zip(legs, dues[1:], strict=True):
        if leg.due > now:
            return None, leg.due
        if leg.has_own_end:
            return leg, math.inf
        if next_due > now:
            return leg, next_due
    return None, stop_due
