"""What the runner asks of a battery's sensor."""

from typing import NamedTuple, Protocol


class PowerUse(NamedTuple):
    """What a robot does to its battery."""

    watts: float = 0
    """Drawn, by the figures of its scenario."""
    charger: str | None = None
    """The place at which it is plugged in."""


class BatterySensor(Protocol):
    """Measures a battery. No method blocks."""

    @property
    def simulated(self) -> bool:
        """Whether the readings are made up. A change makes the robot forget the drain that it has learnt."""

    def read(self) -> float | None:
        """The share of the capacity that is left; None while the sensor is silent."""

    def set_load(self, load: PowerUse) -> None:
        """Hear what the robot does from now on. Only a simulated battery needs that."""
