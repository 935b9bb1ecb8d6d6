"""Makes a ROS message of any type from the fields in a scenario, and judges an answer of any type."""

import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from mws_core import InputError
from mws_core.errors import printable, shown, suggestion
from mws_core.model.drivers.placeholders import fill

# rclpy spells a field's type as uint8, string<20>, geometry_msgs/Pose, sequence<double, 5> or double[3].
_SEQUENCE = re.compile(r"sequence<(?P<of>.+?)(, (?P<most>\d+))?>|(?P<each>.+)\[(?P<exactly>\d+)\]")
_INTEGER = re.compile(r"(?P<unsigned>u?)int(?P<bits>\d+)")
_TEXT = re.compile(r"w?string(<(?P<most>\d+)>)?")


def load_interface(name: str) -> Any:
    """The class of the interface `name`, such as `std_srvs/srv/Trigger`. Raises InputError."""
    package, kind, class_name = name.split("/")
    try:
        return getattr(import_module(f"{package}.{kind}"), class_name)
    except (ImportError, AttributeError) as error:
        raise InputError(f"there is no interface {name} ({error}); build {package}, and source its workspace") from None


def make_message(message_type: Any, fields: Any, values: Mapping[str, str], path: str) -> Any:
    """Build a message from what a scenario says. Raises InputError, which names the field.

    Everything is checked here, since rclpy by default checks nothing, and aborts the process on a wrong type.

    Args:
        message_type: The message's class.
        fields: The values by field name, nested as the message is. Fields left out keep their defaults.
        values: What the placeholders in its texts stand for, by name.
        path: What an error calls `fields`, such as "goal".
    """
    if not isinstance(fields, Mapping):
        raise InputError(f"{path} must be a mapping of keys to values, not {shown(fields)}")
    types = message_type.get_fields_and_field_types()
    message = message_type()
    for name, written in fields.items():
        if name not in types:
            raise InputError(f'{path} has no field "{name}"{suggestion(str(name), types)}')
        setattr(message, name, _value(types[name], written, values, f"{path}.{name}"))
    return message


def _value(kind: str, written: Any, values: Mapping[str, str], path: str) -> Any:
    if sequence := _SEQUENCE.fullmatch(kind):
        _check_length(sequence, written, path)
        inner = sequence["of"] or sequence["each"]
        return [_value(inner, entry, values, f"{path}.{i}") for i, entry in enumerate(written)]
    if "/" in kind:
        return make_message(load_interface(kind.replace("/", "/msg/")), written, values, path)
    value = fill(written, values) if isinstance(written, str) else written
    try:
        return _scalar(kind, value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{path} is of the type {kind}, which {shown(value)} does not fit") from None


def _check_length(sequence: re.Match[str], written: Any, path: str) -> None:
    if not isinstance(written, list | tuple):
        raise InputError(f"{path} must be a list, not {shown(written)}")
    if sequence["exactly"] and len(written) != int(sequence["exactly"]):
        raise InputError(f"{path} must have {sequence['exactly']} entries")
    if sequence["most"] and len(written) > int(sequence["most"]):
        raise InputError(f"{path} must have at most {sequence['most']} entries")


def _scalar(kind: str, value: Any) -> Any:
    if kind == "boolean":
        return ["false", "true"].index(str(value).lower()) == 1
    if not isinstance(value, str | int | float) or isinstance(value, bool):
        raise TypeError
    if text := _TEXT.fullmatch(kind):
        if text["most"] and len(str(value)) > int(text["most"]):
            raise ValueError
        return str(value)
    if integer := _INTEGER.fullmatch(kind):
        # A duration may have decimals where the machine counts whole seconds.
        number = int(value) if str(value).lstrip("-").isdecimal() else round(float(value))
        count = 2 ** int(integer["bits"])
        least = 0 if integer["unsigned"] else -count // 2
        if not least <= number < least + count:
            raise ValueError
        return number
    return bytes([int(value)]) if kind == "octet" else float(value)


def success_field(answer_type: Any, setting: str | None) -> str | None:
    """The name of the boolean in `answer_type` that says whether the step went well. Raises InputError.

    That is `setting` if there is one, or else `success` if the answer has it, or else None.
    """
    booleans = [name for name, kind in answer_type.get_fields_and_field_types().items() if kind == "boolean"]
    if setting is not None and setting not in booleans:
        raise InputError(f'`success_field`: the answer has no boolean "{setting}"{suggestion(setting, booleans)}')
    if setting:
        return setting
    return "success" if "success" in booleans else None


def reason_in(answer: Any) -> str:
    """The explanation in `answer`, from the fields that ROS interfaces commonly have for one."""
    for name in ("message", "error_msg", "error_message", "reason"):
        text = getattr(answer, name, None)
        if text and isinstance(text, str):
            return printable(text[:200])
    return "it gives no reason"
