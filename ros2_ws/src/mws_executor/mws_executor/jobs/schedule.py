"""A plan's activities, on the robot's own clock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from mws_core.protocol import Activity, RobotPlan
from mws_core.rules.stays import DROP
from mws_core.runtime.clock import Pace
from mws_executor.jobs.agenda import Entry

_PATIENCE = 30.0
_PATIENCE_HEARTBEATS = 3
"""Added to those seconds, for the messages to go there and back."""


def patience(pace: Pace) -> float:
    """The seconds for which a robot that is short of charge or stock waits for a plan that mends it."""
    return _PATIENCE + _PATIENCE_HEARTBEATS * pace.heartbeat


@dataclass
class Schedule:
    """When each step may start, and what the base does on the way to each stop.

    Moves, parks, charges and refills belong to the stop that follows them. They are skipped once that stop has begun,
    or has become impossible.

    Attributes:
        order: The plan's steps.
        not_before: By step, the moment on the robot's clock before which it must not start.
        approaches: By fetch or delivery, the legs that come before it.
        afterwards: The legs after the last stop. None where no planner has said; see `driving.resting`.
        returns_for: The ids of the jobs that the robot is to drop and later to collect. It holds one stay at a time,
            so the later ones are left out.
    """

    order: list[Entry] = field(default_factory=list)
    not_before: dict[Entry, float] = field(default_factory=dict)
    approaches: dict[Entry, list["Leg"]] = field(default_factory=dict)
    afterwards: list["Leg"] | None = None
    returns_for: set[str] = field(default_factory=set)

    def charges_before(self, stop: Entry | None) -> bool:
        """Whether a charge must end before a stop; with none, whether one follows the last stop."""
        legs = self.approaches.get(stop) if stop else self.afterwards
        return any(leg.is_timed_charge for leg in legs or ())

    def give_up_standby(self) -> None:
        """Have the robot rest where it would with no planner, if the plan ends on standby."""
        if any(leg.activity.standby for leg in self.afterwards or ()):
            self.afterwards = None

    def replenishes_before(self, stop: Entry) -> bool:
        """Whether a charge or a refill must end before a stop."""
        return any(leg.replenishes for leg in self.approaches.get(stop, ()))


@dataclass(frozen=True)
class Leg:
    """A move, park, charge or refill `activity`, and the moment on the robot's clock from which it is `due`."""

    activity: Activity
    due: float

    @property
    def is_timed_charge(self) -> bool:
        """Whether it is a charge for a stated time, and not one for as long as the robot has nothing else to do."""
        return self.activity.type == "charge" and self.activity.duration > 0

    @property
    def replenishes(self) -> bool:
        """Whether it is a charge or a refill that the plan counts on."""
        return self.is_timed_charge or self.activity.type == "refill"

    @property
    def has_own_end(self) -> bool:
        """Whether it ends by itself, as a move does. Any other leg lasts until whatever follows it is due."""
        return self.activity.type == "move" or self.replenishes


def schedule_of(plan: RobotPlan, now: float) -> Schedule:
    """The schedule of a `plan` that came at the moment `now`. A plan of actions alone gives only an order."""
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
        if (activity.job, DROP) in schedule.not_before:
            schedule.returns_for.add(activity.job)
            if activity.type != "process":
                legs = []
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
    """The one of `legs` to follow `now`, if any, and the moment at which time alone changes that.

    The stop after them is due at `stop_due`. A leg that has an end of its own lasts until the caller removes it.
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
