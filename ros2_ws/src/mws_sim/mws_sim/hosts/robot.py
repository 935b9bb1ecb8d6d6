"""A simulated robot's computer, with the real runner on it."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from mws_core import Robot, Scenario
from mws_core.protocol import (
    AcceptedClaim,
    Claim,
    ConflictError,
    Event,
    NotFoundError,
    Report,
    RobotStatus,
    UnavailableError,
    Verdict,
)
from mws_core.protocol.ways import WayRequest
from mws_core.rules.reachability import homes_of
from mws_core.runtime.clock import Pace
from mws_executor.bases.simulated import SimulatedBase, TrackPoint
from mws_executor.jobs.steps import HANDOVER
from mws_executor.journal import JOURNAL, Journal
from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.simulated import SimulatedPayload
from mws_executor.power.sensor import PowerUse
from mws_executor.power.simulated import SimulatedBattery, SimulatedChargers
from mws_executor.runner import Hardware, Runner
from mws_executor.traffic.granted_driver import TrafficLink
from mws_planner.online.replanner import Replanner
from mws_queue.service import QueueService
from mws_sim.hosts.battery_log import BatteryLog
from mws_sim.hosts.host import Disk, Host
from mws_sim.hosts.time_lost import TimeLost
from mws_sim.hosts.traffic import TrafficHost
from mws_sim.world import World

T = TypeVar("T")


@dataclass
class Effort:
    """A step as it happened in the simulated world, whatever any node believes."""

    robot: str
    task: Task
    place: str
    start: float
    end: float | None = None
    completed: bool = False


class Surroundings(Protocol):
    """What a simulated robot needs of its fleet."""

    world: World
    scenario: Scenario
    pace: Pace
    efforts: list[Effort]
    chargers: SimulatedChargers
    real_duration: Callable[[Task], float]
    real_lane_time: Callable[[str, str, float], float]
    absence: Callable[[Task], float]
    traffic: TrafficHost | None

    @property
    def queue(self) -> Host[QueueService]: ...

    @property
    def planner(self) -> Host[Replanner]: ...

    def tell(self, event: Event) -> None: ...


class _WatchedPayload(SimulatedPayload):
    """Notes each step as an Effort, and waits for the people who are absent."""

    def __init__(self, host: "RobotHost") -> None:
        super().__init__(lambda: host.world.now)
        self._host = host
        self._effort: Effort | None = None
        self._absence = 0.0

    def start(self, task: Task) -> None:
        host = self._host
        host.may_crash()
        base = host.base.poll()
        place = base.place if base.state == "standing" and not base.between else ""
        host.fleet.efforts.append(effort := Effort(host.robot.name, task, place, host.world.now))
        self._effort = effort
        self._absence = host.fleet.absence(task)
        super().start(dataclasses.replace(task, duration=host.fleet.real_duration(task) + self._absence))

    def poll(self) -> TaskReport:
        report = super().poll()
        if report.state == "done" and self._effort:
            self._effort.completed = True
            self.abort()
        elif report.state == "running" and self._absence:
            # Like a real hand-over, it does not know when the person will come.
            return TaskReport("waiting", max(0, report.remaining - self._absence), "a simulated person is absent")
        return report

    def abort(self) -> None:
        if self._effort:
            self._effort.end, self._effort = self._host.world.now, None
        super().abort()


class RobotHost(Host[Runner]):
    """Also the runner's Link."""

    def __init__(self, fleet: Surroundings, robot: Robot) -> None:
        super().__init__(fleet.world)
        self.fleet = fleet
        self.robot = robot
        self.track: list[TrackPoint] = []
        self.disk = Disk(JOURNAL, self.world, self.may_crash)
        self.site = fleet.scenario.site
        """The robot's own copy, as its executor reads it at each start."""
        parkings = homes_of(fleet.scenario.robots, self.site)
        self._traffic = TrafficLink(fleet.traffic.roadmap.cells, self._ask_way, parkings) if fleet.traffic else None
        lanes = self._traffic.cells.site if self._traffic else self.site
        self.time_lost = TimeLost(lanes)
        self.base = SimulatedBase(lanes, lambda: self.world.now, robot.start, self._note_point, self._enter_lane)
        self._handover = _WatchedPayload(self)
        self.machines = {machine: _WatchedPayload(self) for machine in robot.machines}
        self.battery_log = BatteryLog(robot.name)
        self.battery: SimulatedBattery | None = None
        if stated := robot.battery:
            note = self.battery_log.note_point
            self.battery = SimulatedBattery(stated, fleet.chargers, lambda: self.world.now, stated.charge, note)

    def boot(self) -> Runner:
        journal = Journal(self.disk, self.robot.name, self.robot.start)
        hardware = Hardware(self.base, self._handover, self.machines, simulated=True, battery=self.battery)
        return Runner(self.robot, self.site, hardware, journal, self, self.clock, self.fleet.pace, self._traffic)

    def tick(self, logic: Runner) -> float:
        due = logic.tick()
        if self._traffic:
            self.time_lost.note_base(self.base.poll(), self.world.now)
        if logic.power:
            is_held = logic.power.must_charge and logic.workload.has_work and HANDOVER not in logic.steps.running
            self.battery_log.note_errand(self.world.now, is_held)
        return due

    def power_off(self) -> None:
        self.base.close()
        if self.battery and self.robot.battery:
            self.battery.set_load(PowerUse(self.robot.battery.idle))
        for payload in (self._handover, *self.machines.values()):
            payload.close()

    def claim(self, claim: Claim, answer: Callable[[AcceptedClaim | None], None]) -> None:
        def decide(service: QueueService) -> AcceptedClaim | None:
            try:
                return service.claims.claim(claim)
            except (ConflictError, NotFoundError):
                return None

        self._request(decide, answer)

    def report(self, report: Report, answer: Callable[[Sequence[Verdict]], None]) -> None:
        self._request(lambda service: service.claims.report(report), answer)

    def status(self, status: RobotStatus) -> None:
        self.send(self.fleet.planner, lambda replanner: replanner.hear_robot(status))

    def event(self, event: Event) -> None:
        self.fleet.tell(event)

    def _ask_way(self, request: WayRequest) -> None:
        self.time_lost.note_request(request)
        if self.fleet.traffic:
            self.send(self.fleet.traffic, lambda controller: controller.hear(request))

    def _enter_lane(self, source: str, target: str, stated: float) -> float:
        self.time_lost.note_cell(source, target, stated)
        return self.fleet.real_lane_time(source, target, stated)

    def _note_point(self, point: TrackPoint) -> None:
        if not self.track or self.track[-1] != point:
            self.track.append(point)

    def _request(self, serve: Callable[[QueueService], T], answer: Callable[[T], None]) -> None:
        queue, asker = self.fleet.queue, self.logic

        def respond(service: QueueService) -> None:
            with contextlib.suppress(UnavailableError):
                result = serve(service)
                queue.send(self, lambda runner: answer(result) if runner is asker else None)

        self.send(queue, respond)
