"""Mobile workstations."""

from typing import Annotated

from pydantic import Field

from mws_core.base_settings import BaseSettings
from mws_core.fields import Model, Name
from mws_core.payload_settings import HandoverSettings, PayloadSettings


class Robot(Model):
    """A base and the machines it carries."""

    name: Name
    start: Name
    machines: tuple[Name, ...] = ()
    capacity: Annotated[int, Field(ge=1, le=1_000_000)] | None = Field(None, description="Jobs on board at once.")
    end: Name | None = Field(None, description="Where a plan must leave the robot; counts in the makespan.")
    parking: Name | None = Field(None, description="Where the robot waits when idle; not part of any plan.")
    base: BaseSettings = BaseSettings()
    payloads: dict[Name, PayloadSettings] = Field({}, description="By machine. A machine left out is simulated.")
    handover: HandoverSettings = HandoverSettings()

    @property
    def simulated(self) -> bool:
        """Whether nothing of this robot is hardware."""
        return self.base.type == "simulated" and all(payload.type == "simulated" for payload in self.payloads.values())
