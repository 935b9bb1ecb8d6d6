"""Keeps each robot on its part of the plan, over a link that loses messages."""

import math
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mws_core.protocol import Activity, Assignment, JobStatus, RobotPlan, RobotStatus
from mws_core.runtime.clock import Clock, Pace
from mws_planner.online.dispatch.itinerary import Itinerary
from mws_planner.online.dispatch.stays import NextStay
from mws_planner.online.state.snapshot import FleetSnapshot
from mws_planner.online.state.view import FleetView

HORIZON = 8
"""The activities ahead that a robot must know. Changes further off are sent as they come near."""
_TOLERANCE = 0.5
"""The seconds by which an activity's time may shift before the robot is told."""
_CHARGE_TOLERANCE = 3.0
"""The same, for how long a charge lasts."""
_AWAITED_TOLERANCE = 20.0
"""The same, for when an awaited job is expected. It must be well under the patience of executors."""
_DEAF_AFTER = 3
"""So many times `lost_after` without taking a plan, and a robot's work goes to others."""


@dataclass(frozen=True)
class _Instructions:
    """What a robot should be doing. Its times count from `origin`, on the fleet clock."""

    itinerary: Itinerary
    origin: float
    jobs: Mapping[str, JobStatus]

    def stay(self, job_id: str) -> NextStay:
        """The next stay with that job, with its start on the fleet clock."""
        found = self.itinerary.stays.get(job_id, NextStay())
        return found._replace(starts=self.origin + found.starts)


@dataclass
class _Channel:
    """The robot was `told` instructions that begin like the `latest`, in every plan from `first_id` on."""

    latest: _Instructions
    told: _Instructions | None = None
    first_id: int = 0
    sent: float = -math.inf
    unanswered_since: float = math.inf
    followed_id: int = 0


class Dispatcher:
    """Sends a robot a plan only when its next activities change, and then until its status shows that plan."""

    def __init__(self, view: FleetView, clock: Clock, pace: Pace) -> None:
        self._view = view
        self._clock = clock
        self._pace = pace
        self._source = uuid.uuid4().hex[:16]
        self._channels: dict[str, _Channel] = {}
        self._last_id = 0

    def assign(self, snapshot: FleetSnapshot, itineraries: Mapping[str, Itinerary]) -> None:
        """Set what each robot should be doing: its itinerary, whose times count from the `snapshot`."""
        self._channels = {name: channel for name, channel in self._channels.items() if name in itineraries}
        for name, itinerary in itineraries.items():
            jobs = {activity.job: snapshot.jobs[activity.job] for activity in itinerary.activities if activity.job}
            instructions = _Instructions(itinerary, snapshot.now, jobs)
            channel = self._channels.setdefault(name, _Channel(instructions))
            channel.latest = instructions
            if channel.told and not self._alike(name, channel.told, instructions, HORIZON):
                channel.told = None
                channel.sent = -math.inf

    def due(self) -> list[str]:
        """The robots to send a plan to now."""
        now = self._clock()
        due = []
        for name, channel in self._channels.items():
            status = self._view.workstations.get(name)
            if status is None or status.state == "lost" or self._follows(status, channel):
                channel.unanswered_since = math.inf
                continue
            if status.plan_id != channel.followed_id or channel.unanswered_since == math.inf:
                channel.followed_id = status.plan_id
                channel.unanswered_since = now
            if now - channel.sent >= self._pace.heartbeat:
                due.append(name)
        return due

    def deaf(self) -> list[str]:
        """The robots that are heard, but have long taken none of the plans that were due."""
        long_ago = self._clock() - _DEAF_AFTER * self._pace.silence
        return [name for name, channel in self._channels.items() if channel.unanswered_since < long_ago]

    def plan_for(self, robot: str) -> RobotPlan:
        """The plan to send, which from now counts as sent."""
        channel = self._channels[robot]
        instructions = channel.latest
        status = self._view.workstations[robot]
        # The planner stores nothing, so after a restart it learns from the robots how far the ids have come.
        self._last_id = max(self._last_id, status.plan_id) + 1
        if channel.told is None or not self._alike(robot, channel.told, instructions, None):
            channel.first_id = self._last_id
            channel.told = instructions
        channel.sent = self._clock()
        now = self._view.now()
        return RobotPlan(
            self._last_id,
            self._source,
            tuple(_assignment(job, instructions.stay(job_id), now) for job_id, job in instructions.jobs.items()),
            tuple(instructions.itinerary.actions),
            tuple(_from(now, activity, instructions.origin) for activity in instructions.itinerary.activities),
            tuple(refusal.job for refusal in status.refusals if refusal.job in self._view.jobs),
        )

    def _follows(self, status: RobotStatus, channel: _Channel) -> bool:
        return channel.told is not None and status.plan_source == self._source and channel.first_id <= status.plan_id

    def _alike(self, robot: str, told: _Instructions, wanted: _Instructions, horizon: int | None) -> bool:
        """Whether a robot that follows `told` does what is `wanted`, for so many activities."""
        old = self._still_to_do(robot, told)[:horizon]
        new = self._still_to_do(robot, wanted)[:horizon]
        tolerance = max(_TOLERANCE, self._pace.real(0.02))
        return len(old) == len(new) and all(
            (a.type, a.job, a.index, a.location, a.stock) == (b.type, b.job, b.index, b.location, b.stock)
            and abs(a.not_before - b.not_before) <= tolerance
            and abs(a.duration - b.duration) <= _CHARGE_TOLERANCE
            and bool(a.duration) == bool(b.duration)
            and (not a.job or _is_same_stay(a.job, told, wanted))
            for a, b in zip(old, new, strict=True)
        )

    def _still_to_do(self, robot: str, instructions: _Instructions) -> list[Activity]:
        """The activities not yet begun, timed from now. A robot needs no telling to drive straight to its next stop."""
        status, queue = self._view.workstations.get(robot), self._view.queue
        started = {(job.id, step.key) for job in (status.jobs if status else ()) for step in job.steps}
        done = {s.job.id for s in (queue.jobs if queue else ()) if s.state == "delivered" and s.robot == robot}
        now = self._view.now()
        left: list[Activity] = []
        approach: list[Activity] = []
        for activity in instructions.itinerary.activities:
            activity = _from(now, activity, instructions.origin)
            if activity.step is None:
                approach.append(activity)
                continue
            if activity.job not in done and (activity.job, activity.step) not in started:
                left += [*_deliberate(approach), activity]
            approach = []
        return left + approach


def _is_same_stay(job_id: str, told: _Instructions, wanted: _Instructions) -> bool:
    old = told.stay(job_id)
    new = wanted.stay(job_id)
    if told.jobs[job_id].attempt != wanted.jobs[job_id].attempt or old.awaited != new.awaited:
        return False
    if new.awaited and abs(new.starts - old.starts) > _AWAITED_TOLERANCE:
        return False
    return (old.stay and old.stay.drop) == (new.stay and new.stay.drop)


def _assignment(status: JobStatus, next_stay: NextStay, now: float) -> Assignment:
    age = now - status.submitted_at
    release_in = next_stay.starts - now if next_stay.awaited else status.job.release - age
    return Assignment(status.job, status.attempt, max(0, release_in), age, next_stay.stay, next_stay.awaited)


def _from(now: float, activity: Activity, origin: float) -> Activity:
    return replace(activity, not_before=max(0, origin + activity.not_before - now)) if activity.not_before else activity


def _deliberate(approach: Sequence[Activity]) -> Sequence[Activity]:
    if any(activity.not_before for activity in approach):
        return approach
    return [activity for activity in approach if activity.type in ("charge", "refill")]
