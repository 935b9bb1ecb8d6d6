"""Turns the description of a fleet's nodes into launch actions."""

import dataclasses
from collections.abc import Collection
from typing import Any

from launch.actions import DeclareLaunchArgument, LogInfo, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext
from mws_bringup.arguments import ARGUMENTS, Arguments
from mws_bringup.nodes import REFUSED, RESTART_DELAY, Fleet, NodeSpec
from mws_core.reloading.local_scenario import LAUNCH_VARIABLE


def declare(names: Collection[str] | None = None) -> list[DeclareLaunchArgument]:
    """Declare the launch arguments with these `names`, or all of them."""
    return [
        DeclareLaunchArgument(field.name, default_value=field.default, description=field.metadata["description"])
        for field in dataclasses.fields(Arguments)
        if names is None or field.name in names
    ]


def read(context: LaunchContext, **fixed: str) -> Arguments:
    """The arguments that this launch was given, with the `fixed` ones in place of any of the same name."""
    given = {name: value for name, value in context.launch_configurations.items() if name in ARGUMENTS}
    return Arguments(**given | fixed)


def start(fleet: Fleet) -> list[Any]:
    """The actions that start the nodes of `fleet`. A node that dies starts again, unless it has refused its input."""
    where = f"state is in {fleet.arguments.state_dir}"
    if fleet.temporary:
        where += " until this launch ends"
    # Not logged as warnings: `mws up`, which has shown them already, would pass those on.
    lines = [LogInfo(msg=line) for line in (*fleet.warnings, where)]
    return [*lines, *(_node(spec, fleet.launch) for spec in fleet.nodes)]


def _node(spec: NodeSpec, launch: str) -> Node:
    def on_exit(event: Any, _: LaunchContext) -> list[Shutdown]:
        return [Shutdown(reason=f"{spec.label} refused its input")] if event.returncode == REFUSED else []

    # With its type stated, a text such as "123" is not read as a number.
    parameters = {
        name: ParameterValue(value, value_type=type(value)) for name, value in spec.parameters.items() if value != ""
    }
    return Node(
        package=spec.package,
        executable=spec.executable,
        namespace=spec.namespace,
        parameters=[parameters],
        additional_env={LAUNCH_VARIABLE: launch},
        output="screen",
        respawn=True,
        respawn_delay=RESTART_DELAY,
        on_exit=on_exit,
    )
