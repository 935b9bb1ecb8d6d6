"""Converts between a planar pose and ROS's messages."""

import math
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped

from mws_executor.bases.nav2.interface import Pose

# How well a person stands a robot on a place. With no covariance, all of AMCL's particles would lie on one pose,
# and it could not correct the least error in it.
_POSITION_DEVIATION = 0.25
_HEADING_DEVIATION = math.radians(15)


def planar(pose: Any) -> Pose | None:
    """The `geometry_msgs/Pose` on the floor, or None if it is not finite."""
    q = pose.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))
    result = Pose(pose.position.x, pose.position.y, yaw)
    return result if all(map(math.isfinite, result)) else None


def stamped(pose: Pose, frame: str) -> PoseStamped:
    """The message that gives `pose`, in `frame`, as a goal."""
    message = PoseStamped()  # stamped zero, which means "latest" whatever clock Nav2 is on
    message.header.frame_id = frame
    message.pose.position.x = float(pose.x)
    message.pose.position.y = float(pose.y)
    message.pose.orientation.z = math.sin(pose.yaw / 2)
    message.pose.orientation.w = math.cos(pose.yaw / 2)
    return message


def initial_pose(pose: Pose, frame: str) -> PoseWithCovarianceStamped:
    """The message that tells AMCL that the robot is roughly at `pose`, in `frame`."""
    exact = stamped(pose, frame)
    message = PoseWithCovarianceStamped(header=exact.header)
    message.pose.pose = exact.pose
    covariance = message.pose.covariance  # 6 by 6, over x, y, z, roll, pitch and yaw
    covariance[0] = covariance[7] = _POSITION_DEVIATION**2
    covariance[35] = _HEADING_DEVIATION**2
    return message
