"""The traffic node of a simulated fleet."""

from collections.abc import Callable, Mapping
from typing import Protocol

from mws_core import Scenario
from mws_core.clock import Pace
from mws_core.protocol import Event
from mws_core.protocol.ways import WayGrant
from mws_executor.runner import Runner
from mws_sim.host import Disk, Host
from mws_sim.world import World
from mws_traffic.controller import Controller, roadmap_of
from mws_traffic.gates import Gates, OpenGates
from mws_traffic.store import TRAFFIC_DATABASE


class _Fleet(Protocol):
    world: World
    scenario: Scenario
    pace: Pace

    @property
    def robots(self) -> Mapping[str, Host[Runner]]: ...

    def tell(self, event: Event) -> None: ...


class TrafficHost(Host[Controller]):
    def __init__(self, fleet: _Fleet) -> None:
        super().__init__(fleet.world)
        self._fleet = fleet
        self.disk = Disk(TRAFFIC_DATABASE, self.world, self.may_crash)
        self.roadmap = roadmap_of(fleet.scenario)
        self._hop_count = len(self.roadmap.paths)
        self.make_gates: Callable[[], Gates] = OpenGates
        """Called at each start."""

    def boot(self) -> Controller:
        fleet = self._fleet
        if len(self.roadmap.paths) != self._hop_count:
            self.roadmap = roadmap_of(fleet.scenario)  # a closure has added hops, which a new process would not have
        gates = self.make_gates()
        return Controller(
            fleet.scenario, self.roadmap, self.disk, self.clock, fleet.pace, self._send, fleet.tell, gates
        )

    def tick(self, logic: Controller) -> float:
        return logic.tick()

    def _send(self, grant: WayGrant) -> None:
        self.send(self._fleet.robots[grant.robot], lambda runner: runner.hear_grant(grant))
