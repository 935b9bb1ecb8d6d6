"""A battery's charge, measured or else estimated, and how its real drain differs from the stated one."""

import math
from collections.abc import Mapping

from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.runtime.clock import Clock
from mws_executor.journal import Journal
from mws_executor.power.sensor import BatterySensor, PowerUse

_ENOUGH = 0.05
"""The share of the capacity to drain before trusting the ratio: many sensors count in whole per cent."""
_MEMORY = 1.0
"""The share of the capacity over which an old measurement fades to a third."""
_JUMP = 0.05
"""A reading that is off by so much more than was drawn comes from a new battery, or a gauge that has reset itself."""
_LEAST_DRAIN = 0.5
_MOST_DRAIN = 5.0
_WORTH_SAVING = 0.02


class Gauge:
    """Call `update` before each decision, and `set_load` after it."""

    def __init__(
        self, battery: Battery, chargers: Mapping[str, float], sensor: BatterySensor, journal: Journal, clock: Clock
    ) -> None:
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
        """The share of the capacity that has been drawn since this start, as far as is known."""
        self.load = PowerUse(battery.idle)
        self._updated = clock()
        self._was_simulated = sensor.simulated

    @property
    def drain_known(self) -> bool:
        return self._memory.stated_drain >= _ENOUGH

    @property
    def drain(self) -> float:
        """The real drain over the stated one."""
        if not self.drain_known:
            return 1.0
        return min(max(self._memory.real_drain / self._memory.stated_drain, _LEAST_DRAIN), _MOST_DRAIN)

    @property
    def power(self) -> float:
        """The watts into the battery."""
        return self._chargers.get(self.load.charger or "", 0) - self.load.watts * self.drain

    def set_load(self, load: PowerUse) -> None:
        self.load = load
        self._sensor.set_load(load)

    def update(self, may_be_fed: bool) -> None:
        """Nothing is learnt while the robot `may_be_fed`: on some chargers it is enough to stand."""
        now = self._clock()
        seconds = now - self._updated
        self._updated = now
        stated = self.load.watts * seconds / self._joules
        self.drawn += stated * self.drain
        reading = self._sensor.read()
        if reading is None:
            self.charge = min(max(self.charge + self.power * seconds / self._joules, 0.0), 1.0)
        else:
            if self._sensor.simulated != self._was_simulated:
                self._was_simulated = self._sensor.simulated
                self.forget_drain()
            elif self.measured and reading > 0 and not (may_be_fed or self.load.charger):
                self._learn(stated, self.charge - reading)
            self.charge = reading
            self.measured_at = now
        self.measured = reading is not None
        if self._memory.charge is None or abs(self.charge - self._memory.charge) >= _WORTH_SAVING:
            self.save()

    def forget_drain(self) -> None:
        self._memory.stated_drain = 0
        self._memory.real_drain = 0
        self.save()

    def save(self) -> None:
        self._memory.charge = self.charge
        self._journal.save()

    def _learn(self, stated: float, real: float) -> None:
        if abs(real - stated) > _JUMP + stated:
            return
        kept = math.exp(-stated / _MEMORY)
        self._memory.stated_drain = self._memory.stated_drain * kept + stated
        self._memory.real_drain = self._memory.real_drain * kept + real
