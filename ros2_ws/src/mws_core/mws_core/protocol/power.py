"""What a robot tells of its battery."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChargerFault:
    """The charger at `place` has failed a robot, for a `cause` that people can read.

    A `dead` one gave nothing, so no robot is sent there. Otherwise only this robot could not dock.
    """

    place: str
    cause: str
    dead: bool = False


@dataclass(frozen=True)
class BatteryStatus:
    """A robot's battery, as the robot sees it.

    Attributes:
        charge: A share of the capacity, from 0 to 1.
        measured: False while its sensor is silent, and the charge is an estimate.
        power: Estimated watts into the battery just now; negative while it drains.
        drain: The real drain over the stated one, as learnt. `drain_known` tells whether to rely on it.
        charger: The place of the charger that it is at or heads for; may be empty.
        plugged_in: It takes up that charger, though it may still be `docking`.
        trouble: For people: a silent sensor, or a charge under the reserve.
        capacity: In Wh. This, `reserve` (a share), `idle` and `driving` (watts) are as its scenario states them.
        machines: The watts of each machine, in the order of `RobotStatus.machines`.
    """

    charge: float
    measured: bool = True
    simulated: bool = False
    power: float = 0
    drain: float = 1
    drain_known: bool = False
    charger: str = ""
    plugged_in: bool = False
    trouble: str = ""
    faults: tuple[ChargerFault, ...] = ()
    capacity: float = 0
    reserve: float = 0
    idle: float = 0
    driving: float = 0
    machines: tuple[float, ...] = ()
    docking: bool = False

    @property
    def charging(self) -> bool:
        """Whether it has finished docking at its charger, and so can draw from it."""
        return self.plugged_in and not self.docking

    @property
    def at_charger(self) -> str:
        """What it does at its charger, "docking" or "charging"; empty anywhere else."""
        if self.docking:
            return "docking"
        return "charging" if self.plugged_in else ""

    @property
    def alerts(self) -> list[str]:
        """What an operator should look at, each as a sentence."""
        return [text for text in (self.trouble, *(fault.cause for fault in self.faults)) if text]
