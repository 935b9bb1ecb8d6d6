"""Converts the dataclasses of `mws_core.protocol` to and from the ROS messages with the same field names."""

import array
import dataclasses
import functools
import typing
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar

from mws_core import InputError, Job
from mws_msgs import msg
from mws_ros.job_messages import job_from_msg, job_to_msg

T = TypeVar("T")


class _Codec(NamedTuple):
    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


_FIELDS: dict[type, dict[str, _Codec]] = {}


def to_msg(value: Any, message_type: Any = None) -> Any:
    """Return `value` as a `message_type`, by default the message named like its class."""
    fields = {name: codec.write(getattr(value, name)) for name, codec in _fields(type(value)).items()}
    return (message_type or getattr(msg, type(value).__name__))(**fields)


def fill(message: Any, value: Any) -> None:
    """Set those fields of an existing `message`, such as a response, that `value` has."""
    for name, codec in _fields(type(value)).items():
        setattr(message, name, codec.write(getattr(value, name)))


def from_msg(message: Any, cls: type[T]) -> T:
    """Return `message` as a `cls`. Raises InputError where it holds a bad job, or an unknown state or type."""
    return cls(**{name: codec.read(getattr(message, name)) for name, codec in _fields(cls).items()})


def _fields(cls: type) -> dict[str, _Codec]:
    if cls not in _FIELDS:
        hints = typing.get_type_hints(cls)
        _FIELDS[cls] = {field.name: _codec(hints[field.name]) for field in dataclasses.fields(cls)}
    return _FIELDS[cls]


def _codec(hint: Any) -> _Codec:
    if hint is Job:
        return _Codec(job_to_msg, job_from_msg)
    if hint is bytes:
        return _Codec(functools.partial(array.array, "B"), bytes)
    if typing.get_origin(hint) is tuple:
        item = _codec(typing.get_args(hint)[0])
        return _Codec(lambda values: list(map(item.write, values)), lambda values: tuple(map(item.read, values)))
    if type(None) in typing.get_args(hint):
        # A message has no optional field, so this one is a list of at most one.
        only = _codec(typing.get_args(hint)[0])
        return _Codec(
            lambda value: [] if value is None else [only.write(value)],
            lambda values: only.read(values[0]) if values else None,
        )
    if typing.get_origin(hint) is Literal:
        return _Codec(str, functools.partial(_one_of, typing.get_args(hint)))
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return _Codec(to_msg, functools.partial(from_msg, cls=hint))
    # rclpy aborts the whole process on an int in a float field, so numbers are cast, not trusted.
    return _Codec(hint, hint)


def _one_of(choices: tuple[str, ...], text: str) -> str:
    if text not in choices:
        raise InputError(f'"{text}" is none of: {", ".join(filter(None, choices))}')
    return text
