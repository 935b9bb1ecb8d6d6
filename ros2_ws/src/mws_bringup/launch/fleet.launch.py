"""Start a fleet: the queue, the planner, the markers, the web page and an executor for each robot."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from mws_bringup import launching
from mws_bringup.markers.view import fitted_config
from mws_bringup.nodes import describe
from mws_core.settings.fields import flag


def generate_launch_description() -> LaunchDescription:
    """The fleet's arguments and those for RViz and simulation, and then the nodes that they ask for."""
    return LaunchDescription(
        [
            *launching.declare(),
            DeclareLaunchArgument("rviz", default_value="false", description="Whether to open RViz on the fleet."),
            DeclareLaunchArgument(
                "sim",
                default_value="none",
                choices=["none", "gazebo", "loopback"],
                description="Give every robot a Nav2 stack, in Gazebo or on Nav2's loopback simulator.",
            ),
            DeclareLaunchArgument("headless", default_value="false", description="Whether Gazebo has no window."),
            DeclareLaunchArgument(
                "engine", default_value="ogre2", description="Gazebo's render engine: ogre2 or ogre."
            ),
            OpaqueFunction(function=_fleet),
        ]
    )


def _fleet(context: LaunchContext) -> list[object]:
    given = context.launch_configurations
    simulated = given["sim"] != "none"
    fixed = {"base": "nav2"} if simulated else {}
    fleet = describe(launching.read(context, **fixed))
    # An exception ends launch without stopping what it has started, so whatever may be missing comes first.
    actions: list[object] = []
    if simulated:
        source = Path(get_package_share_directory("mws_gazebo"), "launch", "simulation.launch.py")
        arguments = {name: given[name] for name in ("sim", "headless", "engine")}
        arguments |= {"scenario": fleet.arguments.scenario, "work_dir": f"{fleet.arguments.state_dir}/simulation"}
        include = IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(source)), launch_arguments=arguments.items()
        )
        actions.append(GroupAction([include]))
    if flag(given["rviz"], "rviz"):
        get_package_share_directory("rviz2")
        config = Path(get_package_share_directory("mws_bringup"), "rviz", "fleet.rviz")
        fitted = Path(fleet.arguments.state_dir, "fleet.rviz")
        fitted.parent.mkdir(parents=True, exist_ok=True)
        fitted.write_text(fitted_config(config, fleet.scenario))
        actions.append(Node(package="rviz2", executable="rviz2", arguments=["-d", str(fitted)]))
    return [*actions, *launching.start(fleet)]
