"""Sees one Nav2 goal at a time through to its end, with a bound on every wait. Imports no ROS."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from mws_core.runtime.clock import Clock
from mws_executor.bases.nav2.interface import Commander, Outcome, Pose
from mws_executor.bases.nav2.localisation import Localisation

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
_SETTLE = 0.5
_ASK_AGAIN = 1.0


Manoeuvre = Iterator[None]
"""Several requests to a Nav2 at rest. It yields whenever it must wait, bounds each wait, and raises ManoeuvreError."""


class ManoeuvreError(Exception):
    """The text is the cause, for the robot's status."""


@dataclass
class GoalHandle:
    """One request, to reach `goal`, to do a `manoeuvre` or (with neither) to stop, and what has become of it."""

    goal: Pose | None
    since: float
    state: Literal["pending", "running", "done", "failed"] = "pending"
    detail: str = ""
    manoeuvre: Manoeuvre | None = None

    @property
    def is_stop(self) -> bool:
        return self.goal is None and self.manoeuvre is None


Errand = GoalHandle
"""The name in the first release."""


class Goals:
    """One thread makes requests and reads `handle`; another, which owns the commander, calls `step`.

    They need no lock: a request replaces the handle, and `step` writes only to the handle that it began with.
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
        return self._new_poses[-1] if self._new_poses else self.commander.pose

    @property
    def doubt(self) -> str | None:
        return None if self._new_poses else self.localisation.doubt

    def perform(self, manoeuvre: Manoeuvre) -> None:
        self.handle = GoalHandle(None, self.clock(), manoeuvre=manoeuvre)

    def drive_to(self, goal: Pose) -> None:
        self.handle = GoalHandle(goal, self.clock())

    def stop(self) -> None:
        self.handle = GoalHandle(None, self.clock())

    def set_pose(self, pose: Pose) -> None:
        self._new_poses.append(pose)

    def close(self) -> None:
        """Release whatever calls `step`."""

    def step(self) -> None:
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
        self._stray = True
        self._driving = False
        self._manoeuvring = None

    def _come_to_rest(self) -> bool:
        """Cancel what may be running unwanted. A goal sent before Nav2 has wound that up would be aborted with it."""
        if self._stray:
            if not self.commander.present():
                return False
            self.commander.cancel_all()
            self._stray, self._cancelled_at = False, self.clock()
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
        if self._may_begin(handle, at_rest) and self.clock() >= self._next_try:
            self.localisation.frame_error = None  # this goal's feedback will tell whether it has been mended
            if self.commander.send(goal):
                self._driving, self._heard_at = True, self.clock()
                handle.state, handle.detail = "running", ""
            else:
                self._next_try = self.clock() + _ASK_AGAIN
                handle.detail = "Nav2 rejects goals: it is not active, or not localised"

    def _follow(self, handle: GoalHandle) -> None:
        if self.commander.feedbacks != self._feedbacks:
            self._feedbacks, self._heard_at = self.commander.feedbacks, self.clock()
        if cause := self.localisation.frame_error:
            handle.detail = cause
            handle.state = "failed"
        elif outcome := self.commander.outcome():
            self._driving = False
            if outcome.status == "succeeded":
                handle.state = "done"
            else:
                handle.detail, handle.state = outcome.failure, "failed"
        elif self.clock() - self._heard_at > SILENCE:
            handle.detail, handle.state = f"Nav2 has been silent for {SILENCE:g} s", "failed"

    def _limit_wait(self, handle: GoalHandle) -> None:
        limit = STOP_TIMEOUT if handle.is_stop else self._startup_timeout
        if handle.state == "pending" and self.clock() - handle.since > limit:
            cause = "Nav2 has not confirmed the stop" if handle.is_stop else handle.detail or "Nav2 took no goal"
            handle.detail, handle.state = f"{cause} (waited {limit:g} s)", "failed"
