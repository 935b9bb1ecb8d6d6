"""A simulated battery, and the simulated chargers that feed it."""

from collections.abc import Callable, Mapping

from mws_core import Site
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.runtime.clock import Clock
from mws_executor.journal import Journal
from mws_executor.power.sensor import PowerUse


class SimulatedChargers:
    """A site's chargers, with their `watts` by place. Each feeds the battery that was plugged in first.

    Put a place in `dead` to have its charger give nothing.
    """

    def __init__(self, watts: Mapping[str, float]) -> None:
        self._watts = watts
        self._users: dict[str, object] = {}
        self.dead: set[str] = set()

    def plug_in(self, place: str, battery: object) -> float:
        """Plug `battery` in at `place`, and return the watts that it gets."""
        is_first = self._users.setdefault(place, battery) is battery
        return self._watts.get(place, 0) if is_first and place not in self.dead else 0

    def unplug(self, place: str, battery: object) -> None:
        """Free the charger at `place`, if `battery` is the one that has it."""
        if self._users.get(place) is battery:
            del self._users[place]


class SimulatedBattery:
    """A `BatterySensor` that adds up the watts that it is told of. An empty one stops no robot.

    Args:
        battery: Its stated figures.
        chargers: What it can be plugged into.
        clock: In seconds.
        charge: The share of its capacity that it starts with.
        on_point: Hears the time and the share at each bend of its curve, and the charger that feeds it from then on.

    Attributes:
        drain: Set it to have the battery empty so many times as fast as stated.
        silent: Set it to have the sensor tell nothing.
    """

    simulated = True

    def __init__(
        self,
        battery: Battery,
        chargers: SimulatedChargers,
        clock: Clock,
        charge: float,
        on_point: Callable[[float, float, str | None], None] = lambda _time, _share, _charger: None,
    ) -> None:
        self._joules = battery.capacity * JOULES_PER_WH
        self._chargers = chargers
        self._clock = clock
        self._on_point = on_point
        self.drain = 1.0
        self.silent = False
        self._share = charge
        self._since = clock()
        self._plugged_at: str | None = None
        self._fed_by: str | None = None
        self._watts = 0.0
        """Into the battery."""
        on_point(self._since, charge, None)

    @property
    def charge(self) -> float:
        """The share of the capacity that is really left, whatever the sensor tells."""
        return min(max(self._unbounded(), 0.0), 1.0)

    def read(self) -> float | None:
        """The `charge`, or None while `silent`."""
        return None if self.silent else self.charge

    def set_load(self, load: PowerUse) -> None:
        """From now on draw the watts of `load`, and be plugged in where it says."""
        if self._plugged_at not in (None, load.charger):
            self._chargers.unplug(self._plugged_at or "", self)
        self._plugged_at = load.charger
        supply = self._chargers.plug_in(load.charger, self) if load.charger else 0
        watts = supply - load.watts * self.drain
        fed_by = load.charger if supply else None
        if (watts, fed_by) != (self._watts, self._fed_by):
            self._advance()
            self._watts = watts
            self._fed_by = fed_by
            self._on_point(self._since, self._share, fed_by)

    def _unbounded(self) -> float:
        return self._share + self._watts * (self._clock() - self._since) / self._joules

    def _advance(self) -> None:
        share = self.charge
        if share != self._unbounded():
            reached = self._since + (share - self._share) * self._joules / self._watts
            self._on_point(reached, share, self._fed_by)
        self._share = share
        self._since = self._clock()


def simulated_battery(battery: Battery, site: Site, journal: Journal, clock: Clock) -> SimulatedBattery:
    """A simulated `battery` with the chargers of `site` to itself, which goes on from the charge in `journal`."""
    stored = journal.memory.battery.charge
    charge = battery.charge if stored is None else stored
    return SimulatedBattery(battery, SimulatedChargers(site.chargers), clock, charge)
