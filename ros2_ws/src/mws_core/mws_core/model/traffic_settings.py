"""A scenario's `traffic`."""

from pydantic import Field

from mws_core.fields import Model, Name, Positive
from mws_core.model.drivers.passage_drivers import (
    DoorDriverSettings,
    DriverSettings,
    LiftDriverSettings,
    SimulatedPassage,
)

NEEDS_LANES = (
    "traffic control needs to know where robots drive, and a site of `travel_times` does not say; "
    "give the site `lanes`, or leave out `traffic`"
)


class TrafficSettings(Model):
    """Traffic control, which keeps robots apart and out of deadlock."""

    clearance: Positive = Field(0.6, le=100, description="The least metres between two robots' centres.")
    cell_length: Positive | None = Field(
        None,
        ge=0.1,
        description="Long lanes are cut into cells of about so many metres, so that robots can follow each other. "
        "By default 2, or twice the clearance if that is more.",
    )

    door_driver: DoorDriverSettings = Field(SimulatedPassage(), description="What works the doors.")
    lift_driver: LiftDriverSettings = Field(SimulatedPassage(), description="What works the lifts.")
    doors: dict[Name, DoorDriverSettings] = Field({}, description="By door, a driver in place of `door_driver`.")
    lifts: dict[Name, LiftDriverSettings] = Field({}, description="By lift, a driver in place of `lift_driver`.")

    def driver_of_door(self, name: str) -> DriverSettings:
        """The settings of what works the door of this `name`: its own, or else `door_driver`."""
        return self.doors.get(name, self.door_driver)

    def driver_of_lift(self, name: str | None) -> DriverSettings:
        """The settings of what works the lift of this `name`: its own, or else `lift_driver`."""
        return self.lift_driver if name is None else self.lifts.get(name, self.lift_driver)

    @property
    def cell(self) -> float:
        """The metres that a cell should be long: `cell_length`, or its default."""
        return self.cell_length or max(2, 2 * self.clearance)
