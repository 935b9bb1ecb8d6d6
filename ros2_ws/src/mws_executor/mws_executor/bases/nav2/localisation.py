"""Detects localisation faults: the times when a robot's estimate of its pose cannot be trusted. Imports no ROS.

There are three. The estimate comes in the wrong frame; AMCL's covariance is too large; or the estimate has jumped,
which is to say moved farther than the odometry explains. A jump stays a fault until the robot is `SETTLING_DISTANCE`
from where it landed, or its pose is set. The rules are the project's own.
"""

import math

from mws_core.model.drivers.base_settings import BaseSettings
from mws_core.runtime.clock import Clock
from mws_executor.bases.nav2.interface import Pose

SETTLING_DISTANCE = 2.0
"""Metres to drive after a jump before the estimate is trusted again. A particle filter learns only by moving."""
RESET_DELAY = 5.0
"""Seconds for which estimates from before a new initial pose may still come."""
_TOP_SPEED = 2.0
"""Stands in for the odometry of a robot that publishes none, in m/s."""
_AGREEMENT = 0.6
"""Metres within which the localiser has taken the pose that it was given."""
_DEFAULTS = BaseSettings()


class Localisation:
    """Judges one robot's estimates. One thread notes what arrives and calls `update`; any may read `fault`.

    Args:
        clock: The time, in real seconds.
        max_uncertainty: The standard deviation, in metres, above which the estimate is a fault.
        max_jump: The metres that the estimate may move beyond what the wheels did.
    """

    def __init__(
        self, clock: Clock, max_uncertainty: float = _DEFAULTS.max_uncertainty, max_jump: float = _DEFAULTS.max_jump
    ) -> None:
        self._clock = clock
        self._max_uncertainty = max_uncertainty
        self._max_jump = max_jump
        self.frame_error: str | None = None
        self.confirmed = False
        """Whether the localiser has shown the pose of the last `reset`."""
        self._uncertainty = 0.0
        self._jump: float | None = None
        self._jumped_to = Pose(0, 0, 0)
        self._reset_at = -math.inf
        self._fresh: Pose | None = None
        self._judged: Pose | None = None
        self._judged_at = clock()
        self._odometry: tuple[float, float] | None = None
        self._rolled = 0.0

    @property
    def fault(self) -> str | None:
        """For people: why the estimate cannot be trusted. None if it can."""
        if frame_error := self.frame_error:
            return frame_error
        if (uncertainty := self._uncertainty) > self._max_uncertainty:
            return f"localisation is in doubt: AMCL is unsure by {uncertainty:.1f} m"
        if jump := self._jump:
            return f"localisation is in doubt: the pose jumped by {jump:.1f} m"
        return None

    def note_estimate(self, pose: Pose) -> None:
        """Take an estimate that came in the right frame. The next `update` judges it."""
        self._fresh = pose
        self.frame_error = None
        self.note_sighting(pose.x, pose.y)

    def note_sighting(self, x: float, y: float) -> None:
        """Take a position, in metres, that is too rough to steer by but enough to confirm a `reset`."""
        if self._judged and math.dist((x, y), self._judged[:2]) <= _AGREEMENT:
            self.confirmed = True

    def note_wrong_frame(self, source: str, frame: str, expected: str) -> None:
        """Record the fault that the topic or action `source` gave a pose in `frame`, and not in `expected`."""
        self.frame_error = (
            f'{source} gives the pose in the frame "{frame}", not "{expected}": '
            "make the robot's `base.frame` and Nav2's global frame the same"
        )

    def note_covariance(self, xx: float, xy: float, yy: float) -> None:
        """Take the covariance of the position, in square metres.

        The uncertainty is the standard deviation in the worst direction, which is often along a corridor: the root of
        the larger eigenvalue.
        """
        variance = (xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)
        self._uncertainty = math.sqrt(max(variance, 0)) if math.isfinite(variance) else math.inf

    def note_odometry(self, x: float, y: float) -> None:
        """Add the way to this position, in metres in the odometry's frame, to the distance that the wheels rolled."""
        if not (math.isfinite(x) and math.isfinite(y)):
            return
        if self._odometry:
            self._rolled += math.dist(self._odometry, (x, y))
        self._odometry = x, y

    def reset(self, pose: Pose) -> None:
        """Clear every fault, since somebody who knows has said that the robot is at `pose`."""
        self._remember(pose)
        self._reset_at = self._clock()
        self._uncertainty = 0.0
        self._jump = None
        self.frame_error = None
        self.confirmed = False

    def update(self) -> None:
        """Look for a jump. Call it once all that has arrived is noted, so that odometry and estimate are in step."""
        pose = self._fresh
        if pose is None:
            return
        if self._judged:
            step = math.dist(pose[:2], self._judged[:2])
            explained = self._rolled if self._odometry else _TOP_SPEED * (self._clock() - self._judged_at)
            if step > explained + self._max_jump:
                if self._clock() - self._reset_at < RESET_DELAY:
                    return
                self._jump = step
                self._jumped_to = pose
            elif math.dist(pose[:2], self._jumped_to[:2]) >= SETTLING_DISTANCE:
                self._jump = None
        self._remember(pose)

    def _remember(self, pose: Pose) -> None:
        self._fresh = None
        self._judged = pose
        self._judged_at = self._clock()
        self._rolled = 0.0
