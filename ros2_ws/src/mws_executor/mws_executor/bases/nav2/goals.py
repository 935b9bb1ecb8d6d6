"""Sees one Nav2 goal at a time through to its end, with a bound on every wait. Imports no ROS."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mws_core.runtime.clock import Clock
from mws_executor.bases.nav2.interface import Commander, Outcome, Pose
from mws_executor.bases.nav2.localisation import Localisation
from mws_executor.bases.nav2.speed_limits import SpeedLimiter

__all__ = [
    "SILENCE",
    "STOP_TIMEOUT",
    "Commander",
    "GoalHandle",
    "Goals",
    "Manoeuvre",
    "ManoeuvreError",
    "Outcome",
    "Pose",
]

SILENCE = 20.0
"""Seconds without feedback after which Nav2 counts as gone."""
STOP_TIMEOUT = 15.0
"""Seconds within which a stop must be confirmed."""
_SETTLE = 0.5
"""The least seconds between a cancellation and the next goal."""
_ASK_AGAIN = 1.0
"""Seconds after which a rejected goal is offered again."""


Manoeuvre = Iterator[None]
"""Several requests to a Nav2 at rest. It yields whenever it must wait, bounds each wait, and raises ManoeuvreError."""


class ManoeuvreError(Exception):
    """A manoeuvre has failed. The text is the cause, for the robot's status."""


@dataclass
class GoalHandle:
    """One request, to reach `goal`, to do a `manoeuvre` or (with neither) to stop, and what has become of it.

    `since` is when it was made, in seconds by the clock of `Goals`. It is `pending` until Nav2 has taken it or, for a
    stop, until the robot stands. `detail` says why it is still pending, or why it failed.
    """

    goal: Pose | None
    since: float
    state: Literal["pending", "running", "done", "failed"] = "pending"
    detail: str = ""
    manoeuvre: Manoeuvre | None = None

    @property
    def is_stop(self) -> bool:
        """Whether the request is only to come to rest."""
        return self.goal is None and self.manoeuvre is None


Errand = GoalHandle
"""The name in the first release."""


class Goals:
    """Passes requests to Nav2 without making the caller wait. Each request replaces the one before.

    One thread makes requests and reads `handle`; another, which owns the commander, calls `step`. They need no lock: a
    request replaces the handle, and `step` writes only to the handle that it began with.

    Args:
        commander: The robot's Nav2.
        clock: The time, in real seconds.
        startup_timeout: The seconds for which a goal or a manoeuvre waits for Nav2 to take it.
        localisation: The judge to which the commander gives its estimates. With none, no fault is ever found.
    """

    def __init__(
        self, commander: Commander, clock: Clock, startup_timeout: float, localisation: Localisation | None = None
    ) -> None:
        self.commander = commander
        self.clock = clock
        self.localisation = localisation or Localisation(clock)
        self._startup_timeout = startup_timeout
        self.found_at = math.inf
        """When Nav2 was first there for a request."""
        self._manoeuvring: GoalHandle | None = None
        self.handle = GoalHandle(None, clock(), "done")
        self._new_poses: list[Pose] = []
        self._limiter = SpeedLimiter(commander, clock)
        # Nav2 outlives a crashed executor, and may still be driving to the goal that it left.
        self._stray = True
        self._driving = False
        self._cancelled_at: float | None = None
        self._next_try = self._heard_at = clock()
        self._feedbacks = 0

    @property
    def errand(self) -> GoalHandle:
        """The name of `handle` in the first release."""
        return self.handle

    @property
    def pose(self) -> Pose | None:
        """Nav2's latest estimate, or a pose that has been set and is still on its way to Nav2."""
        return self._new_poses[-1] if self._new_poses else self.commander.pose

    @property
    def localisation_fault(self) -> str | None:
        """Why `pose` cannot be trusted, or None if it can."""
        return None if self._new_poses else self.localisation.fault

    def perform(self, manoeuvre: Manoeuvre) -> None:
        """Ask for `manoeuvre`, which begins once the robot is at rest."""
        self.handle = GoalHandle(None, self.clock(), manoeuvre=manoeuvre)

    def drive_to(self, goal: Pose) -> None:
        """Ask for a drive to `goal`. A robot that is driving does not stop in between."""
        self.handle = GoalHandle(goal, self.clock())

    def stop(self) -> None:
        """Ask for the running goal or manoeuvre to be cancelled. The handle is `done` once the robot stands."""
        self.handle = GoalHandle(None, self.clock())

    def set_pose(self, pose: Pose) -> None:
        """Have the localiser told that the robot is at `pose`. The present request goes on."""
        self._new_poses.append(pose)

    def limit_speed(self, limit: float) -> None:
        """Hold this drive and the next ones to `limit` m/s, or with infinity to Nav2's own top speed."""
        self._limiter.wanted = limit

    def close(self) -> None:
        """Release whatever calls `step`."""

    def step(self) -> None:
        """Take the present request one step further. It may block on Nav2, so call it on the commander's thread."""
        handle = self.handle
        while self._new_poses:
            self.commander.set_pose(self._new_poses[0])
            del self._new_poses[0]
        self.localisation.update()
        if self._driving and (handle.goal is None or handle.state == "failed"):
            self._abandon()
        if self._manoeuvring and (self._manoeuvring is not handle or handle.state == "failed"):
            self._abandon()
        try:
            at_rest = self._come_to_rest()
            if handle.manoeuvre:
                self._go_on_with(handle, handle.manoeuvre, at_rest)
            elif handle.state == "running":
                self._follow(handle)
            elif handle.state == "pending" and handle.goal is None:
                handle.state = "done" if at_rest else "pending"
            elif handle.state == "pending" and handle.goal is not None:
                self._send(handle, handle.goal, at_rest)
        except TimeoutError:
            # The request may yet arrive, and start a drive that nobody follows.
            self._abandon()
            handle.detail = "Nav2 does not answer"
            if handle.manoeuvre and handle.state == "running":
                handle.state = "failed"
        self._limit_wait(handle)

    def _abandon(self) -> None:
        """Stop following what Nav2 does, and have it cancelled before anything else is sent."""
        self._stray = True
        self._driving = False
        self._manoeuvring = None

    def _come_to_rest(self) -> bool:
        """Cancel what may be running unwanted, and return whether that is over.

        A goal sent before Nav2 has wound the cancellation up would be aborted with it.
        """
        if self._stray:
            if not self.commander.present():
                return False
            self.commander.cancel_all()
            self._stray = False
            self._cancelled_at = self.clock()
        if self._cancelled_at is not None:
            if self.clock() - self._cancelled_at < _SETTLE or self.commander.busy():
                return False
            self._cancelled_at = None
        return True

    def _may_begin(self, handle: GoalHandle, at_rest: bool) -> bool:
        if not self.commander.present():
            handle.detail = "Nav2 is not running"
            self.found_at = math.inf
            return False
        self.found_at = min(self.found_at, self.clock())
        if self._cancelled_at is not None and self.clock() - self._cancelled_at > STOP_TIMEOUT:
            handle.detail = "the robot still moves, with no goal from mws"
        return at_rest

    def _go_on_with(self, handle: GoalHandle, manoeuvre: Manoeuvre, at_rest: bool) -> None:
        if handle.state == "pending" and self._may_begin(handle, at_rest):
            handle.detail = ""
            handle.state = "running"
            self._manoeuvring = handle
        if handle.state != "running":
            return
        try:
            next(manoeuvre)
        except StopIteration:
            self._manoeuvring = None
            handle.state = "done"
        except ManoeuvreError as error:
            handle.detail = str(error)
            handle.state = "failed"

    def _send(self, handle: GoalHandle, goal: Pose, at_rest: bool) -> None:
        if not self._may_begin(handle, at_rest) or self.clock() < self._next_try:
            return
        if not self._limiter.update():
            handle.detail = "the lane has a speed limit, and Nav2's controller does not listen to speed_limit"
            return
        self.localisation.frame_error = None  # this goal's feedback will tell whether the frame is right now
        if self.commander.send(goal):
            self._driving = True
            self._heard_at = self.clock()
            handle.state = "running"
            handle.detail = ""
        else:
            self._next_try = self.clock() + _ASK_AGAIN
            handle.detail = "Nav2 rejects goals: it is not active, or not localised"

    def _follow(self, handle: GoalHandle) -> None:
        self._limiter.update()
        if self.commander.feedbacks != self._feedbacks:
            self._feedbacks = self.commander.feedbacks
            self._heard_at = self.clock()
        if cause := self.localisation.frame_error:
            handle.detail = cause
            handle.state = "failed"
        elif outcome := self.commander.outcome():
            self._driving = False
            if outcome.status == "succeeded":
                handle.state = "done"
            else:
                handle.detail = outcome.failure
                handle.state = "failed"
        elif self.clock() - self._heard_at > SILENCE:
            handle.detail = f"Nav2 has been silent for {SILENCE:g} s"
            handle.state = "failed"

    def _limit_wait(self, handle: GoalHandle) -> None:
        limit = STOP_TIMEOUT if handle.is_stop else self._startup_timeout
        if handle.state == "pending" and self.clock() - handle.since > limit:
            cause = handle.detail or "Nav2 took no goal"
            if handle.is_stop:
                cause = "Nav2 has not confirmed the stop"
            handle.detail = f"{cause} (waited {limit:g} s)"
            handle.state = "failed"
