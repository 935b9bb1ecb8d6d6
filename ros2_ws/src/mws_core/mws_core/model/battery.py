"""A robot's battery, as a scenario states it."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from mws_core.fields import MAX_NUMBER, Model, Name, Positive
from mws_core.text.quantities import parse_number

JOULES_PER_WH = 3600

Watts = Annotated[float, Field(ge=0, le=MAX_NUMBER, allow_inf_nan=False), BeforeValidator(parse_number)]
Share = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False), BeforeValidator(parse_number)]


class Battery(Model):
    """What a robot stores, and what it draws."""

    capacity: Positive = Field(description="In Wh.")
    charge: Share = Field(1, description="At the start, as a share of the capacity.")
    reserve: Share = Field(0.1, description="The share of the capacity that no plan touches.")
    idle: Watts = Field(0, description="Watts drawn at all times.")
    driving: Watts = Field(0, description="Watts drawn on top during a move.")
    machines: dict[Name, Watts] = Field({}, description="By machine, the watts drawn on top while it runs.")
    topic: str | None = Field(
        None,
        pattern=r"^(simulated|/?[A-Za-z][A-Za-z0-9]*([_/][A-Za-z0-9]+)*)$",
        description="Of its sensor_msgs/BatteryState, or `simulated`. By default `battery_state`, in the "
        "namespace of the base; a simulated base has a simulated battery until that is heard.",
    )
    percentage_scale: Literal[1, 100] | None = Field(
        None, description="That message's `percentage` for a full battery. By default the readings show which."
    )

    def __hash__(self) -> int:
        return hash((self.capacity, self.charge, self.reserve, self.idle, self.driving, *self.machines.values()))

    @property
    def moving(self) -> float:
        """The watts drawn during a move, with no machine running."""
        return self.idle + self.driving

    def above_reserve(self, share: float) -> float:
        """The joules that a plan may spend of a battery charged to `share` (0 to 1); negative under the reserve."""
        return (share - self.reserve) * self.capacity * JOULES_PER_WH
