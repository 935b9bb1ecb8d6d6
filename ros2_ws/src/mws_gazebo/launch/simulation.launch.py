"""Simulates a scenario's robots, each with its own Nav2. mws_bringup's fleet.launch.py adds the fleet."""

import atexit
import shutil
import tempfile
from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import evaluate_condition_expression
from launch.substitutions import LaunchConfiguration

from launch import LaunchDescription
from mws_core import load_scenario
from mws_gazebo.simulation import Options, simulate


def start(context):
    """The actions that start the simulator and a Nav2 for each robot, once the arguments are known."""
    arguments = context.launch_configurations
    folder = arguments["work_dir"]
    if not folder:
        folder = tempfile.mkdtemp(prefix="mws-simulation-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    headless = evaluate_condition_expression(context, [LaunchConfiguration("headless")])
    options = Options(arguments["sim"] == "gazebo", headless, arguments["engine"], Path(folder).expanduser().resolve())
    return simulate(load_scenario(arguments["scenario"]), options)


def generate_launch_description():
    """The simulation's arguments, and then the simulation."""
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", description="The scenario file."),
            DeclareLaunchArgument(
                "sim",
                default_value="gazebo",
                choices=["gazebo", "loopback"],
                description="Gazebo, or Nav2's loopback simulator, which has no physics and no obstacles.",
            ),
            DeclareLaunchArgument("headless", default_value="false", description="Leave out Gazebo's window."),
            DeclareLaunchArgument(
                "engine", default_value="ogre2", choices=["ogre2", "ogre"], description="Gazebo's render engine."
            ),
            DeclareLaunchArgument(
                "work_dir",
                default_value="",
                description="Where the world, the map and the settings are written; by default a temporary folder.",
            ),
            OpaqueFunction(function=start),
        ]
    )
