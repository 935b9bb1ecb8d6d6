"""A robot's battery, and what jobs have left on it, as the API shows them."""

from pydantic import BaseModel, Field

from mws_core.protocol import BatteryStatus, Leftover


class BatteryView(BaseModel):
    """A robot's battery. Shares are from 0 to 1."""

    charge: float = Field(description="The share of its capacity.")
    reserve: float = Field(description="The share that no plan touches.")
    measured: bool = Field(description="False while its sensor is silent, and the charge is an estimate.")
    simulated: bool = Field(description="Whether the battery is only simulated.")
    charging_at: str | None = Field(description="The charger that it is plugged into.")
    drain: float | None = Field(description="The real drain over the stated one, once that is learnt.")
    alerts: list[str] = Field(description="A silent sensor, a low charge, and each charger that has failed it.")

    @staticmethod
    def of(battery: BatteryStatus) -> "BatteryView":
        """The view of a `battery`, with its charge and its drain rounded."""
        return BatteryView(
            charge=round(battery.charge, 3),
            reserve=battery.reserve,
            measured=battery.measured,
            simulated=battery.simulated,
            charging_at=battery.charger if battery.charging else None,
            drain=round(battery.drain, 2) if battery.drain_known else None,
            alerts=battery.alerts,
        )


class LeftoverView(BaseModel):
    """The items that one cancelled or failed job has left on board, until a person clears them."""

    job: str
    items: list[str]
    machines: list[str] = Field(description="Those in which it takes one of the `slots`.")
    compartment: str | None = Field(None, description="The locked one that it lies in.")
    return_to: str | None = Field(None, description="The place that it is to be taken back to.")

    @staticmethod
    def of(leftover: Leftover) -> "LeftoverView":
        """The view of a `leftover` that its robot reports."""
        return LeftoverView(
            job=leftover.job,
            items=list(leftover.items),
            machines=list(leftover.machines),
            compartment=leftover.compartment or None,
            return_to=leftover.return_to or None,
        )
