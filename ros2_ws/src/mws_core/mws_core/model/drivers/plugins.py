"""Lets another package add a kind of driver, through an entry point that names the class of its settings.

The entry point's name is the `type` in a scenario. The class checks the settings, describes them for the schema, and
builds the driver. Nothing is looked up or imported until a scenario names a type that is not built in.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Generic, TypeVar

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationError
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import core_schema

from mws_core.errors import Fault, FaultsError, InputError, faults_of, near_match, shown
from mws_core.fields import Model

S = TypeVar("S", bound=Model)
D = TypeVar("D")

GROUPS: list["PluginGroup[Any]"] = []
"""Every group. Importing `mws_core` makes them, as each belongs to a part of the scenario."""


@dataclass(frozen=True, eq=False)
class PluginGroup(Generic[S]):
    """An entry-point group. As the last part of an `Annotated` field, it lets that field take the group's types.

    A plug-in's settings must be a subclass of `parent`. `built_in` is the model, or the union of models, that checks
    the `built_in_types`, which no plug-in can replace.
    """

    name: str
    parent: type[S]
    built_in: Any
    built_in_types: Collection[str]

    def __post_init__(self) -> None:
        GROUPS.append(self)

    def installed(self) -> list[str]:
        """The types that packages on this computer add."""
        return sorted(entry_points(group=self.name).names - set(self.built_in_types))

    def load(self, type_name: str) -> type[S]:
        """The settings class of the plug-in that a scenario calls `type_name`. Raises InputError."""
        offers = {point.value: point for point in entry_points(group=self.name, name=type_name)}
        if not offers:
            raise InputError(f"has the unknown type {shown(type_name)}{self._hint(type_name)}")
        packages = " and ".join(sorted(map(package_of, offers.values())))
        subject = f"the type {shown(type_name)} comes from {packages}"
        if len(offers) > 1:
            raise InputError(f"{subject}; uninstall all but one")
        (point,) = offers.values()
        try:
            settings = point.load()
        except Exception as error:  # Importing another's package can raise anything.
            raise InputError(f"{subject}, which does not load ({error!r}); mend or reinstall it") from error
        if not (isinstance(settings, type) and issubclass(settings, self.parent)):
            raise InputError(f"{subject}, whose {point.value} must be a subclass of {self.parent.__name__}")
        if settings.__abstractmethods__:
            raise InputError(f"{subject}, whose {point.value} lacks `{min(settings.__abstractmethods__)}`")
        return settings

    def _hint(self, type_name: str) -> str:
        known = [*self.built_in_types, *self.installed()]
        if near := near_match(type_name, known):
            return f'; did you mean "{near}"?'
        return f"; known: {', '.join(known)}. If it is a plug-in, install its package on this computer"

    def _validate(self, value: Any, validate_built_in: core_schema.ValidatorFunctionWrapHandler) -> Any:
        if isinstance(value, self.parent):
            return value
        type_name = value.get("type") if isinstance(value, dict) else None
        if not isinstance(type_name, str) or type_name in self.built_in_types:
            return validate_built_in(value)
        settings = self.load(type_name)
        try:
            return settings.model_validate(value)
        except ValidationError as error:
            raise FaultsError(list(faults_of(error, settings))) from None
        except Exception as error:
            cause = f"the plug-in {shown(type_name)} failed while checking these settings: {error!r}"
            raise FaultsError([Fault((), cause)]) from error

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        # Each value is written by its own class, so that a plug-in's settings are kept.
        as_its_class = core_schema.plain_serializer_function_ser_schema(lambda settings: settings)
        built_in = handler.generate_schema(self.built_in)
        return core_schema.no_info_wrap_validator_function(self._validate, built_in, serialization=as_its_class)

    def __get_pydantic_json_schema__(
        self, schema: core_schema.CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        choices = [handler(schema)]
        for type_name in self.installed():
            settings = handler(self.load(type_name).__pydantic_core_schema__)
            choices.append({"allOf": [settings], "properties": {"type": {"const": type_name}}, "required": ["type"]})
        return choices[0] if len(choices) == 1 else {"anyOf": choices}


def package_of(point: EntryPoint) -> str:
    """Where an entry `point` comes from, for a message: "the package NAME", or else "the module NAME"."""
    return f"the package {point.dist.name}" if point.dist else f"the module {point.module}"


def build_driver(type_name: str, build: Callable[[], D], protocol: type) -> D:
    """Call a plug-in's `build`, and return the driver. Raises InputError if that fails or the driver is incomplete.

    Args:
        type_name: The plug-in's `type` in the scenario, for the messages.
        build: Makes the driver.
        protocol: The class whose public methods the driver must have.
    """
    try:
        driver = build()
    except InputError:
        raise
    except Exception as error:  # A node that crashed instead would be started again for ever.
        raise InputError(f"the plug-in {shown(type_name)} cannot start: {error!r}") from error
    methods = [name for name, value in vars(protocol).items() if callable(value) and not name.startswith("_")]
    if absent := [name for name in methods if not callable(getattr(driver, name, None))]:
        raise InputError(f"the plug-in {shown(type_name)} built no {protocol.__name__}: it lacks {', '.join(absent)}")
    return driver
