"""What Open-RMF says of a vertex, in a building and in a nav graph alike."""

from collections.abc import Mapping
from typing import Any

_FLAGS = {
    "is_parking_spot": "parking_spot",
    "is_holding_point": "holding_point",
    "is_passthrough_point": "passthrough",
}


def name_or_none(value: Any) -> str | None:
    """A parameter's `value` as a name; None if it is none, or is empty, as the editor leaves one that is not set."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    return str(value).strip() or None


def vertex_traits(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a Location that a vertex's parameters set.

    `dock_name` sets none. It names a manoeuvre of a fleet adapter, and no dock that Nav2 would know.
    """
    traits: dict[str, Any] = {field: is_set(parameters.get(key)) for key, field in _FLAGS.items()}
    traits["mutex"] = name_or_none(parameters.get("mutex"))
    return traits


def is_set(flag: Any) -> bool:
    """Whether a parameter's value means true. It may have been parsed as a bool, a number or a text."""
    return str(flag).lower() in ("true", "1")
