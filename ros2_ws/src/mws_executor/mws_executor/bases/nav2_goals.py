"""Sees one Nav2 goal at a time through to its end, with a bound on every wait. Imports no ROS."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from mws_core.clock import Clock

SILENCE = 20.0
"""Seconds without feedback after which Nav2 counts as gone."""
STOP_TIMEOUT = 15.0
_SETTLE = 0.5
_ASK_AGAIN = 1.0

# The codes of Jazzy's FollowPath and ComputePathToPose, which NavigateToPose passes on without a text.
_CAUSES = {
    101: "its controller is not loaded",
    102: "the controller cannot find the robot in tf",
    103: "the path is invalid",
    104: "the way stays blocked",
    105: "the robot makes no progress",
    106: "no safe motion follows the path",
    107: "the controller timed out",
    201: "its planner is not loaded",
    202: "the planner cannot find the robot or the goal in tf",
    203: "the robot is outside the map",
    204: "the goal is outside the map",
    205: "the robot is inside an obstacle",
    206: "the goal is occupied",
    207: "the planner timed out",
    208: "there is no path",
}


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float


class Outcome(NamedTuple):
    """How Nav2 ended a goal."""

    status: Literal["succeeded", "cancelled", "aborted"]
    code: int = 0
    message: str = ""

    @property
    def failure(self) -> str:
        if self.status == "cancelled":
            return "something else cancelled the Nav2 goal"
        cause = self.message or _CAUSES.get(self.code, "see its log")
        return f"Nav2 gave up: {cause}" + (f" (error {self.code})" if self.code else "")


class Commander(Protocol):
    """Nav2, as one thread sees it. A call that gets no answer in time raises TimeoutError."""

    pose: Pose | None
    """The latest estimate. This alone may be read from any thread."""
    feedbacks: int
    """How many feedback messages have come."""

    def present(self) -> bool: ...

    def send(self, goal: Pose) -> bool:
        """Replace any running goal. Returns whether Nav2 accepted."""

    def cancel_all(self) -> None:
        """Cancel every goal of the robot, whoever sent it."""

    def outcome(self) -> Outcome | None:
        """The end of the last goal sent, once it has come."""

    def busy(self) -> bool:
        """Whether a goal is still running or the wheels are still turning."""

    def set_pose(self, pose: Pose) -> None: ...


@dataclass
class Errand:
    """One wish, to reach `goal` or (with none) to stop, and what has become of it."""

    goal: Pose | None
    since: float
    state: Literal["pending", "running", "done", "failed"] = "pending"
    detail: str = ""


class Goals:
    """One thread makes wishes and reads `errand`; another, which owns the commander, calls `step`.

    They need no lock: a wish replaces the errand, and `step` writes only to the errand that it began with.
    """

    def __init__(self, commander: Commander, clock: Clock, startup_timeout: float) -> None:
        self._commander, self._clock, self._startup_timeout = commander, clock, startup_timeout
        self.errand = Errand(None, clock(), "done")
        self._new_poses: list[Pose] = []
        # Nav2 outlives a crashed executor, and may still be driving to the goal that it left.
        self._stray = True
        self._driving = False
        self._cancelled_at: float | None = None
        self._next_try = self._heard_at = clock()
        self._feedbacks = 0

    @property
    def pose(self) -> Pose | None:
        return self._new_poses[-1] if self._new_poses else self._commander.pose

    def drive_to(self, goal: Pose) -> None:
        self.errand = Errand(goal, self._clock())

    def stop(self) -> None:
        self.errand = Errand(None, self._clock())

    def set_pose(self, pose: Pose) -> None:
        self._new_poses.append(pose)

    def close(self) -> None:
        """Release whatever calls `step`."""

    def step(self) -> None:
        errand = self.errand
        while self._new_poses:
            self._commander.set_pose(self._new_poses[0])
            del self._new_poses[0]
        if self._driving and (errand.goal is None or errand.state == "failed"):
            self._abandon()
        try:
            at_rest = self._come_to_rest()
            if errand.state == "running":
                self._follow(errand)
            elif errand.state == "pending" and errand.goal is None:
                errand.state = "done" if at_rest else "pending"
            elif errand.state == "pending" and errand.goal is not None:
                self._send(errand, errand.goal, at_rest)
        except TimeoutError:
            # The request may yet arrive, and start a drive that nobody follows.
            self._abandon()
            errand.detail = "Nav2 does not answer"
        self._limit_wait(errand)

    def _abandon(self) -> None:
        self._stray, self._driving = True, False

    def _come_to_rest(self) -> bool:
        """Cancel what may be running unwanted. A goal sent before Nav2 has wound that up would be aborted with it."""
        if self._stray:
            if not self._commander.present():
                return False
            self._commander.cancel_all()
            self._stray, self._cancelled_at = False, self._clock()
        if self._cancelled_at is not None:
            if self._clock() - self._cancelled_at < _SETTLE or self._commander.busy():
                return False
            self._cancelled_at = None
        return True

    def _send(self, errand: Errand, goal: Pose, at_rest: bool) -> None:
        if not self._commander.present():
            errand.detail = "Nav2 is not running"
        elif not at_rest:
            if self._cancelled_at is not None and self._clock() - self._cancelled_at > STOP_TIMEOUT:
                errand.detail = "the robot still moves, with no goal from mws"
        elif self._clock() >= self._next_try:
            if self._commander.send(goal):
                self._driving, self._heard_at = True, self._clock()
                errand.state, errand.detail = "running", ""
            else:
                self._next_try = self._clock() + _ASK_AGAIN
                errand.detail = "Nav2 rejects goals: it is not active, or not localised"

    def _follow(self, errand: Errand) -> None:
        if self._commander.feedbacks != self._feedbacks:
            self._feedbacks, self._heard_at = self._commander.feedbacks, self._clock()
        if outcome := self._commander.outcome():
            self._driving = False
            if outcome.status == "succeeded":
                errand.state = "done"
            else:
                errand.detail, errand.state = outcome.failure, "failed"
        elif self._clock() - self._heard_at > SILENCE:
            errand.detail, errand.state = f"Nav2 has been silent for {SILENCE:g} s", "failed"

    def _limit_wait(self, errand: Errand) -> None:
        limit = STOP_TIMEOUT if errand.goal is None else self._startup_timeout
        if errand.state == "pending" and self._clock() - errand.since > limit:
            cause = "Nav2 has not confirmed the stop" if errand.goal is None else errand.detail or "Nav2 took no goal"
            errand.detail, errand.state = f"{cause} (waited {limit:g} s)", "failed"
