"""Bases that other packages add."""

from abc import abstractmethod
from typing import Annotated, Any, get_args

from mws_core.model.drivers.base_settings import BaseSettings
from mws_core.model.drivers.plugins import PluginGroup


class BasePlugin(BaseSettings):
    """The settings of a plug-in's base. Name the subclass in the entry-point group `mws.bases`."""

    type: str  # type: ignore[assignment]

    @abstractmethod
    def build(self, context: Any) -> Any:
        """Return the `Base`, given a `mws_executor.plugins.BaseContext`. Raise InputError where it cannot start."""


BASES = PluginGroup(
    "mws.bases",
    BasePlugin,  # type: ignore[type-abstract]
    BaseSettings,
    get_args(BaseSettings.model_fields["type"].annotation),
)
AnyBaseSettings = Annotated[BaseSettings, BASES]
