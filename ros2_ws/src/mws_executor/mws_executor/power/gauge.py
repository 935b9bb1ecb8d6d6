"""A battery's charge, measured or else estimated, and how its real drain differs from the stated one.

While the sensor is silent, the charge is dead-reckoned from the stated watts. The drain is the ratio of two
exponentially weighted sums: the charge that has really gone, over what the scenario says should have gone. The weights
decay with the charge drawn, and not with time.
"""

import math
from collections.abc import Mapping

from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.runtime.clock import Clock
from mws_executor.journal import Journal
from mws_executor.power.sensor import BatterySensor, PowerUse

_ENOUGH = 0.05
"""The share of the capacity to drain before trusting the ratio: many sensors count in whole per cent."""
_MEMORY = 1.0
"""The share of the capacity over which the weight of an old measurement falls to 1/e."""
_JUMP = 0.05
"""A reading that is off by so much more than was drawn comes from a new battery, or a gauge that has reset itself."""
_LEAST_DRAIN = 0.5
_MOST_DRAIN = 5.0
_WORTH_SAVING = 0.02
"""The share of the capacity by which the charge changes before the journal is written."""


class Gauge:
    """Knows how full a battery is. Call `update` before each decision, and `set_load` after it.

    Args:
        battery: Its stated figures.
        chargers: The watts of each charger, by place.
        sensor: Measures it.
        journal: Keeps the charge and the learnt drain across restarts.
        clock: The robot's clock.

    Attributes:
        charge: The share of the capacity that is left, from 0 to 1.
        measured: Whether that is the sensor's reading, and no estimate.
        measured_at: When the sensor last gave a reading; minus infinity if it has not yet.
        drawn: The share of the capacity that has been drawn since this start, as far as is known.
        power_use: What the robot draws now, and where it is plugged in.
    """

    def __init__(
        self, battery: Battery, chargers: Mapping[str, float], sensor: BatterySensor, journal: Journal, clock: Clock
    ) -> None:
        self.battery = battery
        self._joules = battery.capacity * JOULES_PER_WH
        self._chargers = chargers
        self._sensor = sensor
        self._journal = journal
        self._memory = journal.memory.battery
        self._clock = clock
        self.charge = battery.charge if self._memory.charge is None else self._memory.charge
        self.measured = False
        self.measured_at = -math.inf
        self.drawn = 0.0
        self.power_use = PowerUse(battery.idle)
        self._updated = clock()
        self._was_simulated = sensor.simulated

    @property
    def simulated(self) -> bool:
        """Whether the readings come from a simulated battery."""
        return self._sensor.simulated

    @property
    def drain_known(self) -> bool:
        """Whether enough has been drawn to trust the learnt `drain`."""
        return self._memory.stated_drain >= _ENOUGH

    @property
    def drain(self) -> float:
        """The real drain over the stated one; 1 until that is known."""
        if not self.drain_known:
            return 1.0
        return min(max(self._memory.real_drain / self._memory.stated_drain, _LEAST_DRAIN), _MOST_DRAIN)

    @property
    def power(self) -> float:
        """The watts into the battery; negative while it empties."""
        supply = self._chargers.get(self.power_use.charger or "", 0)
        return supply - self.power_use.watts * self.drain

    def set_load(self, load: PowerUse) -> None:
        """Note what the robot draws from now on, and where it is plugged in."""
        self.power_use = load
        self._sensor.set_load(load)

    def update(self, may_be_fed: bool) -> None:
        """Read the sensor, or else estimate the charge, and learn the drain.

        Nothing is learnt while the robot `may_be_fed`: some chargers feed a robot that only stands on them.
        """
        now = self._clock()
        seconds = now - self._updated
        self._updated = now
        stated = self.power_use.watts * seconds / self._joules
        self.drawn += stated * self.drain
        reading = self._sensor.read()
        if reading is None:
            self.charge = min(max(self.charge + self.power * seconds / self._joules, 0.0), 1.0)
        else:
            if self._sensor.simulated != self._was_simulated:
                self._was_simulated = self._sensor.simulated
                self.forget_drain()
            elif self.measured and reading > 0 and not (may_be_fed or self.power_use.charger):
                self._learn(stated, self.charge - reading)
            self.charge = reading
            self.measured_at = now
        self.measured = reading is not None
        if self._memory.charge is None or abs(self.charge - self._memory.charge) >= _WORTH_SAVING:
            self.save()

    def forget_drain(self) -> None:
        """Go back to the stated drain, and learn afresh."""
        self._memory.stated_drain = 0
        self._memory.real_drain = 0
        self.save()

    def save(self) -> None:
        """Write the charge and the learnt drain to the journal."""
        self._memory.charge = self.charge
        self._journal.save()

    def _learn(self, stated: float, real: float) -> None:
        if abs(real - stated) > _JUMP + stated:
            return
        kept = math.exp(-stated / _MEMORY)
        self._memory.stated_drain = self._memory.stated_drain * kept + stated
        self._memory.real_drain = self._memory.real_drain * kept + real
