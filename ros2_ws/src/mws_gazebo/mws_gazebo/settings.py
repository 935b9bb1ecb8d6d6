"""The settings of each robot's Nav2, and of the bridge between Gazebo and ROS."""

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml

from mws_gazebo.floor import ROBOT_RADIUS, Spawn

TOP_SPEED = 1.0
"""The most that Nav2 is asked to drive at, in m/s."""

NAV2_SERVERS = {
    "map_server": ("nav2_map_server", "nav2_map_server::MapServer"),
    "amcl": ("nav2_amcl", "nav2_amcl::AmclNode"),
    "controller_server": ("nav2_controller", "nav2_controller::ControllerServer"),
    "planner_server": ("nav2_planner", "nav2_planner::PlannerServer"),
    "behavior_server": ("nav2_behaviors", "behavior_server::BehaviorServer"),
    "bt_navigator": ("nav2_bt_navigator", "nav2_bt_navigator::BtNavigator"),
    "lifecycle_manager": ("nav2_lifecycle_manager", "nav2_lifecycle_manager::LifecycleManager"),
}
"""The package and component of each node, in the order in which they start."""


def nav2_servers(gazebo: bool) -> dict[str, tuple[str, str]]:
    """The entries of `NAV2_SERVERS` to start. Only `gazebo` needs AMCL: the loopback simulator localises by itself."""
    return {name: server for name, server in NAV2_SERVERS.items() if gazebo or name != "amcl"}


def nav2_parameters(robot: str, spawn: Spawn, speed: float, map_file: Path, gazebo: bool) -> dict[str, Any]:
    """The content of the ROS parameter file for one robot's Nav2.

    Args:
        robot: The robot's name, which is its namespace.
        spawn: Where it appears, which is AMCL's initial pose.
        speed: How fast to drive, in m/s. It is capped at `TOP_SPEED`.
        map_file: The map's YAML file.
        gazebo: Whether it runs in Gazebo, and so with AMCL and on simulated time.
    """
    nodes = yaml.safe_load((files("mws_gazebo") / "params" / "nav2.yaml").read_text())
    nodes["map_server"]["yaml_filename"] = str(map_file)
    nodes["amcl"]["initial_pose"] = {axis: float(value) for axis, value in spawn._asdict().items()}
    nodes["controller_server"]["FollowPath"]["desired_linear_vel"] = float(min(speed, TOP_SPEED))
    nodes["lifecycle_manager"]["node_names"] = list(nav2_servers(gazebo))[:-1]
    # A costmap has a namespace of its own, in which relative names would miss the robot's topics.
    nodes["global_costmap/global_costmap"]["static_layer"]["map_topic"] = f"/{robot}/map"
    for costmap in (nodes["global_costmap/global_costmap"], nodes["local_costmap/local_costmap"]):
        costmap["robot_radius"] = ROBOT_RADIUS
        costmap["obstacle_layer"]["scan"]["topic"] = f"/{robot}/scan"
    return {f"/{robot}/{name}": {"ros__parameters": node | {"use_sim_time": gazebo}} for name, node in nodes.items()}


def bridged_topics(robots: Iterable[str]) -> list[dict[str, Any]]:
    """The configuration of ros_gz_bridge: the clock, the overview camera, and the topics of the named `robots`."""

    def topic(
        name: str, ros_type: str, gz_type: str, gz_name: str = "", direction: str = "GZ_TO_ROS"
    ) -> dict[str, Any]:
        names = {"ros_topic_name": name, "gz_topic_name": gz_name or name}
        return names | {"ros_type_name": ros_type, "gz_type_name": f"gz.msgs.{gz_type}", "direction": direction}

    topics = [
        topic("/clock", "rosgraph_msgs/msg/Clock", "Clock"),
        topic("/mws/overview", "sensor_msgs/msg/Image", "Image") | {"lazy": True},
    ]
    for robot in robots:
        topics += [
            topic(f"/{robot}/cmd_vel", "geometry_msgs/msg/Twist", "Twist", direction="ROS_TO_GZ"),
            topic(f"/{robot}/odom", "nav_msgs/msg/Odometry", "Odometry"),
            topic(f"/{robot}/tf", "tf2_msgs/msg/TFMessage", "Pose_V"),
            topic(f"/{robot}/scan", "sensor_msgs/msg/LaserScan", "LaserScan"),
            topic(f"/{robot}/true_pose", "geometry_msgs/msg/PoseStamped", "Pose", f"/model/{robot}/pose"),
        ]
    return topics


class _NoAliases(yaml.SafeDumper):
    """ROS's parameter parser refuses YAML aliases."""

    def ignore_aliases(self, data: Any) -> bool:
        return True


def write_yaml(path: Path, content: object) -> Path:
    """Write `content` to `path` as YAML that ROS can read, and return the path."""
    path.write_text(yaml.dump(content, Dumper=_NoAliases))
    return path
