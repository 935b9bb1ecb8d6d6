"""The settings of what works a door or a lift."""

from abc import abstractmethod
from typing import Annotated, Any, Literal

from pydantic import Field

from mws_core.fields import Model, Name, PositiveSeconds, Seconds
from mws_core.model.drivers.plugins import PluginGroup

_BUILT_IN_TYPES = ("simulated", "rmf", "person")


class DriverSettings(Model):
    """What every driver of a door or a lift has."""

    type: str
    timeout: PositiveSeconds | None = Field(
        None, description="The wait that puts it out of service. By default 60 s for a door, else 300 s."
    )
    retry_after: PositiveSeconds = Field(
        120, description="Seconds for which it is then avoided. This doubles each time that it fails again."
    )


class SimulatedPassage(DriverSettings):
    """A simulated door or lift."""

    type: Literal["simulated"] = "simulated"
    delay: Seconds = Field(0, description="Seconds that it takes to answer a request, on top of its lane's time.")


class PersonPassage(DriverSettings):
    """A door or lift that a person works, who is asked on the operators' page."""

    type: Literal["person"]


class RmfDoor(DriverSettings):
    """A door that speaks Open-RMF's rmf_door_msgs."""

    type: Literal["rmf"]
    supervisor: bool = Field(True, description="Whether Open-RMF's supervisor runs, and takes the requests.")
    silent_after: PositiveSeconds = Field(10, description="Seconds with no state that put it out of service.")


class RmfLift(RmfDoor):
    """A lift that speaks Open-RMF's rmf_lift_msgs."""

    floors: dict[str, Name] = Field({}, description="By level, the lift's name for that floor where it differs.")


class DoorPlugin(DriverSettings):
    """The settings of a plug-in's door driver. Name the subclass in the entry-point group `mws.doors`."""

    @abstractmethod
    def build(self, context: Any) -> Any:
        """Return the `PassageDriver`, given a `PassageContext`. Raise InputError where it cannot start."""


class LiftPlugin(DriverSettings):
    """The settings of a plug-in's lift driver. Name the subclass in the entry-point group `mws.lifts`."""

    @abstractmethod
    def build(self, context: Any) -> Any:
        """Return the `PassageDriver`, given a `PassageContext`. Raise InputError where it cannot start."""


_Door = SimulatedPassage | RmfDoor | PersonPassage
_Lift = SimulatedPassage | RmfLift | PersonPassage
DOORS = PluginGroup(
    "mws.doors",
    DoorPlugin,  # type: ignore[type-abstract]
    Annotated[_Door, Field(discriminator="type")],
    _BUILT_IN_TYPES,
)
LIFTS = PluginGroup(
    "mws.lifts",
    LiftPlugin,  # type: ignore[type-abstract]
    Annotated[_Lift, Field(discriminator="type")],
    _BUILT_IN_TYPES,
)
DoorDriverSettings = Annotated[_Door | DoorPlugin, DOORS]
LiftDriverSettings = Annotated[_Lift | LiftPlugin, LIFTS]
