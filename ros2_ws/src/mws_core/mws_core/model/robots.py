"""Mobile workstations."""

from collections.abc import Collection, Iterator
from typing import Annotated

from pydantic import Field, model_validator

from mws_core.errors import Fault, raise_any
from mws_core.fields import Model, Name, Positive
from mws_core.model.battery import Battery
from mws_core.model.drivers.base_plugins import AnyBaseSettings
from mws_core.model.drivers.base_settings import BaseSettings
from mws_core.model.drivers.payload_limits import payload_limits
from mws_core.model.drivers.payload_settings import CompartmentSettings, HandoverSettings, PayloadSettings, check_wiring
from mws_core.model.jobs import Job
from mws_core.model.machines import machine_faults
from mws_core.model.mobility import UNLIMITED, Mobility
from mws_core.model.stock import NO_STOCK, Stock

JobCount = Annotated[int, Field(ge=1, le=1_000_000)]

Compartment = str | None
"""A part of a robot that holds only so many jobs: a machine's name for its `slots`, or None for its `capacity`."""


class Robot(Model):
    """A base and the machines it carries."""

    name: Name
    start: Name = Field(description="The location where it stands at first.")
    machines: tuple[Name, ...] = Field((), max_length=100, description="The names by which processes ask for them.")
    capacity: JobCount | None = Field(None, description="Jobs on board at once.")
    end: Name | None = Field(None, description="Where a plan must leave the robot; counts in the makespan.")
    parking: Name | None = Field(None, description="Where the robot waits when idle; not part of any plan.")
    base: AnyBaseSettings = BaseSettings()
    payloads: dict[Name, PayloadSettings] = Field({}, description="By machine. A machine left out is simulated.")
    handover: HandoverSettings = HandoverSettings()
    slots: dict[Name, JobCount] = Field({}, description="By machine, the most jobs that use it on board at once.")
    battery: Battery | None = Field(None, description="Without one, the robot never runs down.")
    uses_lifts: bool = Field(True, description="If false, it gets no job and no route that needs a lift.")
    speed: Positive | None = Field(None, description="Its top speed in m/s, where that is below a lane's.")
    avoids: tuple[Name, ...] = Field((), max_length=100, description="The `tags` of the lanes that it never takes.")
    stock: Stock = NO_STOCK
    compartments: CompartmentSettings | None = Field(None, description="Locked ones. Their number is its `capacity`.")

    @property
    def simulated(self) -> bool:
        """Whether nothing of this robot is hardware."""
        parts = (self.base, *self.payloads.values())
        has_pins = self.handover.type == "button" or (self.compartments and self.compartments.pins != "mock")
        return all(part.type == "simulated" for part in parts) and not has_pins

    @property
    def mobility(self) -> Mobility:
        """What decides its routes and its travel times. Nav2 drives on one level's map, so it takes no ramp."""
        is_nav2 = self.base.type == "nav2"
        if self.uses_lifts and not (self.speed or self.avoids or is_nav2):
            return UNLIMITED
        return Mobility(self.speed, tuple(sorted(self.avoids)), self.uses_lifts, not is_nav2)

    def can_make(self, job: Job) -> bool:
        """Whether the robot has the machines for `job`, and their settings allow its steps.

        `mws_core.rules.eligibility` gives the whole answer.
        """
        return job.machines.issubset(self.machines) and not any(self.objections(job))

    def objections(self, job: Job) -> Iterator[Fault]:
        """The steps of `job` that the settings of this robot's machines rule out."""
        return payload_limits(job, self.name, self.payloads)

    @model_validator(mode="after")
    def _is_consistent(self) -> "Robot":
        raise_any([*self._machine_faults(), *self._compartment_faults()])
        if self.compartments and self.capacity is None:
            object.__setattr__(self, "capacity", len(self.compartments.locks))
        return self

    def _compartment_faults(self) -> Iterator[Fault]:
        if self.compartments is None:
            return
        count = len(self.compartments.locks)
        if self.capacity and self.capacity > count:
            yield Fault(("capacity",), f"is over its {count} `compartments`, which each hold one job; leave it out")
        handover = self.handover
        if handover.type != "confirm" or set(handover.steps) != {"fetch", "deliver"} or handover.on_timeout != "fail":
            advice = "write `handover: {type: confirm}`, with no `steps` or `on_timeout`"
            yield Fault(("compartments",), f"need a person who opens them and confirms each hand-over; {advice}")

    def _machine_faults(self) -> Iterator[Fault]:
        by_machine: dict[tuple[str, ...], Collection[str]] = {
            ("payloads",): self.payloads,
            ("slots",): self.slots,
            ("battery", "machines"): self.battery.machines if self.battery else (),
        }
        yield from machine_faults(self.machines, by_machine)
        try:
            check_wiring(self.payloads, self.handover, self.compartments)
        except ValueError as error:
            yield Fault(("payloads",), str(error))
