"""Declares a node's ROS parameters, which are read once, at the start."""

from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from mws_core import InputError
from mws_core.settings.fields import Setting
from mws_core.settings.nodes import NodeSettings

_Model = TypeVar("_Model", bound=NodeSettings)


def declare_settings(node: Node, model: type[_Model]) -> _Model:
    """Declare a parameter for each field of `model`, and return their values, checked. Raises InputError."""
    return model(**{name: declare_setting(node, model, name) for name in model.declared()})


def declare_setting(node: Node, model: type[NodeSettings], name: str) -> Any:
    """Declare the parameter for the one field `name` of `model`, and return its value. Raises InputError."""
    value = declare(node, model.declared()[name])
    if name in model.required and not value:
        raise InputError(f"the parameter `{name}` must name {model.required[name]}")
    return value


def declare(node: Node, setting: Setting) -> Any:
    """Declare the read-only parameter for `setting`, and return its value, checked. Raises InputError."""
    descriptor = ParameterDescriptor(
        description=setting.description,
        additional_constraints=str(setting.limits or ""),
        read_only=True,
        dynamic_typing=True,  # so that 25 serves for 25.0, and 123 for a folder of that name
    )
    return setting.read(node.declare_parameter(setting.name, setting.type(setting.default), descriptor).value)
