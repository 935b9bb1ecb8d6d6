"""A simulated station's computer, with the real runner on it."""

from mws_core.model.stations import Station
from mws_executor.journal import Journal
from mws_executor.runner import StationRunner
from mws_sim.hosts.workstation import Surroundings, WorkstationHost


class StationHost(WorkstationHost[StationRunner]):
    """The computer of one `station` in a simulated `fleet`. Each of its machines is simulated, and so is any cook."""

    def __init__(self, fleet: Surroundings, station: Station) -> None:
        super().__init__(fleet, station.name, station.machines)
        self.station = station

    def place(self) -> str:
        """The station's location."""
        return self.station.location

    def boot(self) -> StationRunner:
        """Start a new runner, from the journal on the disk."""
        journal = Journal(self.disk, self.name, self.station.location)
        site = self.fleet.scenario.site
        return StationRunner(
            self.station, site, self.machines, journal, self, self.clock, self.fleet.pace, simulated=True
        )

    def tick(self, logic: StationRunner) -> float:
        """Tick the runner `logic`, and return the seconds until the next tick."""
        return logic.tick()

    def power_off(self) -> None:
        """Stop the machines, as a crash does."""
        for payload in self.machines.values():
            payload.close()
