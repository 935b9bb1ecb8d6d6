"""Turns the description of a fleet's nodes into launch actions."""

import dataclasses
from collections.abc import Collection
from typing import Any

from launch.actions import DeclareLaunchArgument, LogInfo, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext
from mws_bringup.nodes import REFUSED, RESTART_DELAY, Arguments, Fleet, NodeSpec


def declare(names: Collection[str] | None = None) -> list[DeclareLaunchArgument]:
    """Declare these fields of `Arguments`, or all of them."""
    return [
        DeclareLaunchArgument(field.name, default_value=field.default, description=field.metadata["description"])
        for field in dataclasses.fields(Arguments)
        if names is None or field.name in names
    ]


def read(context: LaunchContext, **fixed: str) -> Arguments:
    names = {field.name for field in dataclasses.fields(Arguments)}
    return Arguments(**{name: value for name, value in context.launch_configurations.items() if name in names} | fixed)


def start(fleet: Fleet) -> list[Any]:
    where = f"state is in {fleet.arguments.state_dir}" + " until this launch ends" * fleet.temporary
    # Not logged as warnings: `mws up`, which has shown them already, would pass those on.
    return [*(LogInfo(msg=line) for line in (*fleet.warnings, where)), *map(_node, fleet.nodes)]


def _node(spec: NodeSpec) -> Node:
    def on_exit(event: Any, _: LaunchContext) -> list[Shutdown]:
        return [Shutdown(reason=f"{spec.label} refused its input")] if event.returncode == REFUSED else []

    return Node(
        package=spec.package,
        executable=spec.executable,
        namespace=spec.namespace,
        parameters=[{name: ParameterValue(v, value_type=type(v)) for name, v in spec.parameters.items() if v != ""}],
        output="screen",
        respawn=True,
        respawn_delay=RESTART_DELAY,
        on_exit=on_exit,
    )
