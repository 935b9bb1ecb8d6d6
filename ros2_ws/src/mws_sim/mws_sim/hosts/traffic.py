"""The traffic node of a simulated fleet."""

from collections.abc import Callable, Mapping
from typing import Protocol

from mws_core import Scenario
from mws_core.protocol import Event
from mws_core.protocol.ways import WayGrant
from mws_core.runtime.clock import Pace
from mws_executor.runner import Runner
from mws_sim.hosts.host import Disk, Host
from mws_sim.world import World
from mws_traffic.controller import Controller, roadmap_of
from mws_traffic.grants.gates import Gates
from mws_traffic.grants.store import TRAFFIC_DATABASE
from mws_traffic.passages.building import Building
from mws_traffic.passages.factory import make_simulated, wire
from mws_traffic.passages.holds import HOLDS_DATABASE


class _Fleet(Protocol):
    world: World
    scenario: Scenario
    pace: Pace

    @property
    def robots(self) -> Mapping[str, Host[Runner]]: ...

    def tell(self, event: Event) -> None: ...


class TrafficHost(Host[Controller]):
    """The simulated computer that runs a `fleet`'s traffic `Controller`. Its databases outlive its crashes."""

    def __init__(self, fleet: _Fleet) -> None:
        super().__init__(fleet.world)
        self._fleet = fleet
        self.disk = Disk(TRAFFIC_DATABASE, self.world, self.may_crash)
        self.roadmap = roadmap_of(fleet.scenario)
        self._hop_count = len(self.roadmap.paths)
        self.wirings = wire(fleet.scenario, lambda settings, _: make_simulated(settings, lambda: self.world.now))
        """Every door and lift is simulated, whatever its driver, and outlives the node's crashes."""
        self._holds = Disk(HOLDS_DATABASE, self.world, self.may_crash)
        self.make_gates: Callable[[], Gates] = self._make_building
        """Called at each start."""

    def boot(self) -> Controller:
        """Start a controller on what the disk holds, with new gates."""
        fleet = self._fleet
        if len(self.roadmap.paths) != self._hop_count:
            self.roadmap = roadmap_of(fleet.scenario)  # a closure has added hops, which a new process would not have
        gates = self.make_gates()
        return Controller(
            fleet.scenario, self.roadmap, self.disk, self.clock, fleet.pace, self._send, fleet.tell, gates
        )

    def tick(self, logic: Controller) -> float:
        """Tick the controller, and return the fleet seconds until that is next due."""
        return logic.tick()

    def _make_building(self) -> Building:
        fleet = self._fleet
        self.building = Building(self.roadmap.cells.site, self.wirings, self._holds, self.clock, fleet.pace, fleet.tell)
        return self.building

    def _send(self, grant: WayGrant) -> None:
        self.send(self._fleet.robots[grant.robot], lambda runner: runner.hear_grant(grant))
