"""The arguments of a fleet: every node's settings, and the choice of which nodes run on this computer.

The launch files declare these as launch arguments, and `mws up` offers them as flags.
"""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from mws_core.settings.fields import Setting, Settings, as_text, setting
from mws_core.settings.nodes import NODE_SETTINGS

_Class = TypeVar("_Class", bound=type)
_Model = TypeVar("_Model", bound=Settings)

# Programs may give these to `Arguments` by position. Any other argument follows them, and need not be listed.
_POSITIONS = (
    *("scenario", "state_dir", "time_scale", "robots", "server", "base", "lost_after", "search_time", "batch_window"),
    *("web", "host", "port", "tokens_file", "allowed_hosts", "keep_finished", "public_url", "trusted_proxies"),
    *("user_header", "operators", "webhook_url", "webhook_secret_file"),
)


@dataclass(frozen=True)
class NodeChoice(Settings):
    """Which of a fleet's nodes run on this computer."""

    robots: str = setting(
        "all", "The robots and stations that run on this computer: all, none, or names with commas between."
    )
    server: bool = setting(True, "Whether the queue, the planner, traffic control, the markers and the page run here.")
    web: bool = setting(True, "Whether to serve the web page.")


def _all_settings() -> dict[str, Setting]:
    found: dict[str, Setting] = {}
    for model in NODE_SETTINGS.values():
        found |= model.declared()
    return found | NodeChoice.declared()


SETTINGS = _all_settings()
"""Every node's settings and those of `NodeChoice`, by name."""

ARGUMENTS = {name: SETTINGS[name] for name in (*_POSITIONS, *SETTINGS) if not SETTINGS[name].node_only}
"""Those of them that are launch arguments and flags."""


def explain(argument: Setting) -> str:
    """The help for an argument: its description, its limits, and any default that is worked out at the start."""
    sentences = [argument.description]
    if argument.limits:
        sentences.append(f"It must be {argument.limits}.")
    if argument.launch_default:
        sentences.append(f"By default {argument.launch_default}.")
    return " ".join(sentences)


def _with_a_field_for_each_argument(cls: _Class) -> _Class:
    cls.__annotations__ = dict.fromkeys(ARGUMENTS, str)
    for name, argument in ARGUMENTS.items():
        default = "" if argument.launch_default else as_text(argument.default)
        setattr(cls, name, dataclasses.field(default=default, metadata={"description": explain(argument)}))
    return cls


@dataclass(frozen=True)
@_with_a_field_for_each_argument
class Arguments:
    """The launch arguments as text, not yet checked: a field for each of `ARGUMENTS`, as in `Arguments(port="0")`."""

    if TYPE_CHECKING:

        def __init__(self, *by_position: str, **by_name: str) -> None: ...

        def __getattr__(self, name: str) -> str: ...

    def read(self, model: type[_Model]) -> _Model:
        """Return the arguments that `model` has fields for, typed and checked. Raises InputError."""
        return model(**{name: getattr(self, name) for name in model.declared() if name in ARGUMENTS})
