"""What a simulation needs installed."""

import shutil

from ament_index_python import get_packages_with_prefixes

from mws_gazebo.settings import nav2_servers

_PLUGINS = ("nav2_navfn_planner", "nav2_regulated_pure_pursuit_controller")


def missing(gazebo: bool) -> list[str]:
    """The ROS packages and programs that are needed but absent: for Gazebo if `gazebo`, else for the loopback one."""
    needed = ["launch_ros", "rclcpp_components", "nav2_simple_commander", *_PLUGINS]
    needed += [package for package, _ in nav2_servers(gazebo).values()]
    needed.append("ros_gz_bridge" if gazebo else "nav2_loopback_sim")
    installed = get_packages_with_prefixes()
    absent = [package for package in needed if package not in installed]
    if gazebo and not shutil.which("gz"):
        absent.append("gz")
    return absent
