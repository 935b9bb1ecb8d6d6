"""Bases that other packages add."""

from abc import abstractmethod
from typing import Annotated, Any, get_args

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from mws_core.model.drivers.base_settings import BaseSettings
from mws_core.model.drivers.plugins import PluginGroup
from mws_core.model.drivers.vda5050_settings import Vda5050Settings


class BasePlugin(BaseSettings):
    """The settings of a plug-in's base. Name the subclass in the entry-point group `mws.bases`."""

    type: str  # type: ignore[assignment]

    @abstractmethod
    def build(self, context: Any) -> Any:
        """Return the `Base`, given a `mws_executor.plugins.BaseContext`. Raise InputError where it cannot start."""


def _by_type(settings: Any, _: ValidatorFunctionWrapHandler) -> BaseSettings:
    """Check `settings` by one built-in model alone. A tagged union would not let them leave their `type` out."""
    is_vehicle = isinstance(settings, dict) and settings.get("type") == "vda5050"
    return (Vda5050Settings if is_vehicle else BaseSettings).model_validate(settings)


BASES = PluginGroup(
    "mws.bases",
    BasePlugin,  # type: ignore[type-abstract]
    Annotated[BaseSettings | Vda5050Settings, WrapValidator(_by_type)],
    (*get_args(BaseSettings.model_fields["type"].annotation), "vda5050"),
)
AnyBaseSettings = Annotated[BaseSettings | Vda5050Settings, BASES]
