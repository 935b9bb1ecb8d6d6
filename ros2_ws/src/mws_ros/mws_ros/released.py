"""Released functions that declare a few of a node's parameters. The fleet's own nodes use `declare_settings`."""

from pathlib import Path

from rclpy.node import Node

from mws_core import Scenario, load_scenario
from mws_core.runtime.clock import Pace
from mws_core.settings.nodes import PacedSettings
from mws_ros.parameters import declare_setting


def scenario_parameter(node: Node) -> Scenario:
    """Declare the parameter `scenario`, and load the file that it names. Raises InputError."""
    return load_scenario(declare_setting(node, PacedSettings, "scenario"))


def state_dir_parameter(node: Node) -> Path:
    """Declare the parameter `state_dir`, and return the folder that it must name. Raises InputError."""
    return Path(declare_setting(node, PacedSettings, "state_dir")).expanduser()


def pace_parameters(node: Node) -> Pace:
    """Declare the parameters `time_scale` and `lost_after`, and return their pace. Raises InputError."""
    return Pace(declare_setting(node, PacedSettings, "time_scale"), declare_setting(node, PacedSettings, "lost_after"))
