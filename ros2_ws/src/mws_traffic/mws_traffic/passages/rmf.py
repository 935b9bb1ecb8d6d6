"""What the drivers of Open-RMF's doors and lifts share."""

from rclpy.qos import QoSProfile, ReliabilityPolicy

STATE_QOS = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)
"""It matches any publisher. One topic carries the states of a whole building."""
SETTLE = 0.5
"""Seconds. A state that comes sooner after a request may have been sent before it."""

_PREFIX = "mws/"


def session_of(robot: str) -> str:
    """A `robot`'s session id. It is the same after a crash, as a supervisor never ends a session by itself."""
    return _PREFIX + robot


def robot_of(session: str) -> str | None:
    """The robot that a `session` id belongs to, or None if it is somebody else's."""
    return session.removeprefix(_PREFIX) if session.startswith(_PREFIX) else None
