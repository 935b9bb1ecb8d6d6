"""A battery that is measured by the robot's base."""

from collections.abc import Callable

from mws_executor.power.sensor import PowerUse


class BaseBattery:
    """A `BatterySensor` that asks the base. `charge` gives the share that is left, or None while that is not known."""

    simulated = False

    def __init__(self, charge: Callable[[], float | None]) -> None:
        self._charge = charge

    def read(self) -> float | None:
        """The share of the capacity that is left, from 0 to 1; None while the base cannot say."""
        return self._charge()

    def set_load(self, load: PowerUse) -> None:
        """Do nothing: a real battery needs no telling."""
