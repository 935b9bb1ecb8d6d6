"""Stations: the workstations that cannot move."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from pydantic import Field, model_validator

from mws_core.calendar.hours import Hours
from mws_core.errors import Fault, raise_any
from mws_core.fields import Model, Name, Seconds
from mws_core.model.drivers.payload_settings import HandoverSettings, PayloadSettings, check_wiring
from mws_core.model.jobs import StepKey
from mws_core.model.machines import machine_faults
from mws_core.model.robots import Robot


class Station(Model):
    """Machines at a fixed place. Each does one step at a time, and what waits there takes no room.

    A station with no machines is a shelf, on which one robot can leave a job for another.
    """

    name: Name
    location: Name = Field(description="Where a robot stands to drop a job or collect one.")
    machines: tuple[Name, ...] = Field((), max_length=100, description="The names by which processes ask for them.")
    transfer: Seconds = Field(0, description="The seconds for a robot to drop one job, or collect one.")
    payloads: dict[Name, PayloadSettings] = Field({}, description="By machine. A machine left out is simulated.")
    hours: Hours = None

    @property
    def simulated(self) -> bool:
        """Whether nothing of this station is hardware or a person."""
        return all(payload.type == "simulated" for payload in self.payloads.values())

    @model_validator(mode="after")
    def _is_consistent(self) -> "Station":
        raise_any(self._faults())
        return self

    def _faults(self) -> Iterator[Fault]:
        yield from machine_faults(self.machines, {("payloads",): self.payloads})
        try:
            check_wiring(self.payloads, HandoverSettings())
        except ValueError as error:
            yield Fault(("payloads",), str(error))


def has_hardware(workstation: Robot | Station) -> bool:
    """Whether it must run in real time. A person who confirms is no hardware: they can keep up with a faster clock."""
    payloads = {name: payload for name, payload in workstation.payloads.items() if payload.type != "confirm"}
    return not workstation.model_copy(update={"payloads": payloads}).simulated


@dataclass(frozen=True)
class StationState:
    """A station at time 0 of a plan. All times are in seconds from then.

    Attributes:
        machine_free: When each machine is free, by name. One that is left out is free at once.
        holding: By id, each job that lies here, with the time at which each step already started ends, wherever it
            was done. That is 0 or less for a finished one, as in `RobotState.on_board`.
        in_service: If false, it starts no step and is given no job. What lies there can still be collected.
        refused: The jobs that it has refused and must not be given: its reason for each, by id.
    """

    machine_free: Mapping[str, float] = field(default_factory=dict)
    holding: Mapping[str, Mapping[StepKey, float]] = field(default_factory=dict)
    in_service: bool = True
    refused: Mapping[str, str] = field(default_factory=dict)
