"""A simulated robot's computer, with the real runner on it."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from mws_core import Robot
from mws_core.protocol import (
    Claim,
    ConflictError,
    Event,
    Grant,
    NotFoundError,
    Report,
    RobotStatus,
    UnavailableError,
    Verdict,
)
from mws_executor.bases.simulated import SimulatedBase
from mws_executor.journal import JOURNAL, Journal
from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.simulated import SimulatedPayload
from mws_executor.runner import Hardware, Runner
from mws_planner.queue.service import QueueService
from mws_sim.host import Disk, Host

if TYPE_CHECKING:
    from mws_sim.fleet import SimulatedFleet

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


class _WatchedPayload(SimulatedPayload):
    def __init__(self, host: "RobotHost") -> None:
        super().__init__(lambda: host.world.now)
        self._host = host
        self._effort: Effort | None = None

    def start(self, task: Task) -> None:
        host = self._host
        host.may_crash()
        base = host.base.poll()
        place = base.place if base.state == "standing" and not base.between else ""
        host.fleet.efforts.append(effort := Effort(host.robot.name, task, place, host.world.now))
        self._effort = effort
        super().start(dataclasses.replace(task, duration=host.fleet.real_duration(task)))

    def poll(self) -> TaskReport:
        report = super().poll()
        if report.state == "done" and self._effort:
            self._effort.completed = True
            self.abort()
        return report

    def abort(self) -> None:
        if self._effort:
            self._effort.end, self._effort = self._host.world.now, None
        super().abort()


class RobotHost(Host[Runner]):
    """Also the runner's Link."""

    def __init__(self, fleet: "SimulatedFleet", robot: Robot) -> None:
        super().__init__(fleet.world)
        self.fleet, self.robot = fleet, robot
        self.disk = Disk(JOURNAL, self.world, self.may_crash)
        self.base = SimulatedBase(fleet.scenario.site, lambda: self.world.now, robot.start)
        self._handover = _WatchedPayload(self)
        self.machines = {machine: _WatchedPayload(self) for machine in robot.machines}

    def boot(self) -> Runner:
        journal = Journal(self.disk, self.robot.name, self.robot.start)
        hardware = Hardware(self.base, self._handover, self.machines)
        return Runner(self.robot, self.fleet.scenario.site, hardware, journal, self, self.clock, self.fleet.pace)

    def tick(self, logic: Runner) -> float:
        return logic.tick()

    def power_off(self) -> None:
        self.base.close()
        for payload in (self._handover, *self.machines.values()):
            payload.close()

    def claim(self, claim: Claim, answer: Callable[[Grant | None], None]) -> None:
        def decide(service: QueueService) -> Grant | None:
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

    def _request(self, serve: Callable[[QueueService], T], answer: Callable[[T], None]) -> None:
        queue, asker = self.fleet.queue, self.logic

        def respond(service: QueueService) -> None:
            with contextlib.suppress(UnavailableError):
                result = serve(service)
                queue.send(self, lambda runner: answer(result) if runner is asker else None)

        self.send(queue, respond)
