"""How a setting is declared, and how its value is read from text or a number and checked."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, Protocol

from mws_core.errors import InputError

Value = str | float | int | bool


class Limits(Protocol):
    """The values that a setting may have. As text, it completes the sentence "It must be ..."."""

    def __contains__(self, value: Any) -> bool:
        """Whether `value`, which has the setting's type, is allowed."""


@dataclass(frozen=True)
class Between:
    """The numbers from `least` to `most`, both included. `unit` is for messages."""

    least: float
    most: float
    unit: str = ""

    def __contains__(self, value: float) -> bool:
        return self.least <= value <= self.most

    def __str__(self) -> str:
        span = f"from {self.least:g} to {self.most:g}".replace("e+0", "e")  # 1e9, not 1e+09
        return f"{span} {self.unit}".strip()


@dataclass(frozen=True)
class AboveZero:
    """The finite numbers above 0."""

    def __contains__(self, value: float) -> bool:
        return 0 < value < math.inf

    def __str__(self) -> str:
        return "a positive number"


@dataclass(frozen=True)
class OneOf:
    """One of `choices`, or empty for none of them."""

    choices: tuple[str, ...]

    def __contains__(self, value: str) -> bool:
        return value in ("", *self.choices)

    def __str__(self) -> str:
        return " or ".join(self.choices)


@dataclass(frozen=True)
class Setting:
    """One field of a model of settings: its `name`, its `type` (str, float, int or bool), and what `setting` got."""

    name: str
    type: type
    default: Value
    description: str
    limits: Limits | None = None
    called: str = ""
    is_path: bool = False
    launch_default: str = ""
    node_only: bool = False

    def read(self, given: object) -> Any:
        """Return `given` as this setting's type, so that "25", 25 and 25.0 all serve. Raises InputError.

        None means the default. So does empty text, for a number. For a switch it is refused, as it may come from
        an unset variable, and `server` would then start a second server.
        """
        if given is None or (given == "" and self.type not in (str, bool)):
            given = self.default
        value = self._convert(given)
        if self.limits is not None and value not in self.limits:
            shown = f'"{value}"' if self.type is str else as_text(value)
            raise InputError(f"{self.called or self.name} must be {self.limits}, not {shown}")
        return value

    def _convert(self, given: object) -> Any:
        if self.type is bool:
            return flag(str(given), self.name)
        try:
            return self.type(given)
        except (TypeError, ValueError, OverflowError):
            wanted = "a whole number" if self.type is int else "a number"
            raise InputError(f'{self.name} must be {wanted}, not "{given}"') from None


def setting(
    default: Value,
    description: str,
    limits: Limits | None = None,
    *,
    called: str = "",
    is_path: bool = False,
    launch_default: str = "",
    node_only: bool = False,
) -> Any:
    """Declare a field of a `Settings` model. The field's annotation is its type: str, float, int or bool.

    Args:
        default: The value where none is given.
        description: Whole sentences, with the unit. Users read them in the help and on the reference page.
        limits: The values that are allowed; by default any of the type.
        called: How a message about the limits names the setting, if not by its name.
        is_path: Whether the text names a file or a folder.
        launch_default: In words, what `mws up` and the launch files choose, if they do not use `default`.
        node_only: Whether it is only a parameter, with no flag and no launch argument.
    """
    declared = {
        "description": description,
        "limits": limits,
        "called": called,
        "is_path": is_path,
        "launch_default": launch_default,
        "node_only": node_only,
    }
    return dataclasses.field(default=default, metadata=declared)


@dataclass(frozen=True)
class Settings:
    """The base of a model whose fields come from `setting`. Making one reads each value, and may raise InputError."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.read(getattr(self, name)))

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        """The model's settings by name, the inherited ones first."""
        fields: tuple[Any, ...] = dataclasses.fields(cls)
        return {field.name: Setting(field.name, field.type, field.default, **field.metadata) for field in fields}


def flag(text: str, name: str) -> bool:
    """Read true, false, 1 or 0, in any case. Raises InputError, which names the setting as `name`."""
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f'{name} must be true or false, not "{text}"')
    return text.lower() in ("true", "1")


def as_text(value: Value) -> str:
    """A value as a person would type it: true, 10 or 0.4."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return str(value)
