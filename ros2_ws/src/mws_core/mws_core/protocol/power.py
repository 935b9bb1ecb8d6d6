"""What a robot tells of its battery."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChargerFault:
    place: str
    cause: str
    dead: bool = False


@dataclass(frozen=True)
class BatteryStatus:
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
        """A robot takes up its charger while it docks, but draws nothing from it yet."""
        return self.plugged_in and not self.docking

    @property
    def at_charger(self) -> str:
        """A word for what it does there; empty anywhere else."""
        if self.docking:
            return "docking"
        return "charging" if self.plugged_in else ""

    @property
    def alerts(self) -> list[str]:
        """What an operator should look at, each as a sentence."""
        return [text for text in (self.trouble, *(fault.cause for fault in self.faults)) if text]
