"""The node that puts a robot at its start in Nav2's loopback simulator, which has no parameter for that."""

import math

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.node import Node
from tf2_msgs.msg import TFMessage

from mws_ros.running import parameter, run_node
from mws_ros.timers import steady_timer


class PlaceRobot(Node):
    """Repeats the pose until the simulator has taken it, then exits."""

    def __init__(self) -> None:
        super().__init__("place_robot")
        x, y, yaw = (parameter(self, axis, 0.0, "The start, in the map frame.") for axis in ("x", "y", "yaw"))
        message = PoseWithCovarianceStamped()
        message.header.frame_id = "map"
        pose = message.pose.pose
        pose.position.x, pose.position.y = x, y
        pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        publisher = self.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)
        steady_timer(self, 0.5, lambda: publisher.publish(message))
        self.create_subscription(TFMessage, "tf", self._on_transforms, 10)

    def _on_transforms(self, message: TFMessage) -> None:
        if any(transform.header.frame_id == "map" for transform in message.transforms):
            raise SystemExit


def main() -> None:
    """Run the node until the robot is placed. Its parameters `x`, `y` and `yaw` are in metres and radians."""
    run_node(PlaceRobot)
