"""Start the executor of one robot or station on its own computer; a robot's beside its Nav2."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction

from launch import LaunchContext, LaunchDescription
from mws_bringup import launching
from mws_bringup.nodes import describe
from mws_core.settings.nodes import ExecutorSettings


def generate_launch_description() -> LaunchDescription:
    """The robot's name and the executor's settings as arguments, and then the executor."""
    return LaunchDescription(
        [
            DeclareLaunchArgument("robot", description="The robot's or station's name, and its namespace."),
            *launching.declare(ExecutorSettings.declared()),
            OpaqueFunction(function=_robot),
        ]
    )


def _robot(context: LaunchContext) -> list[object]:
    arguments = launching.read(context, robots=context.launch_configurations["robot"], server="false")
    return launching.start(describe(arguments))
