"""A simulated robot's computer, with the real runner on it."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from mws_core import Robot, Scenario
from mws_core.model.lift_use import at_speed, site_for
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
from mws_executor.traffic.granted_routes import TrafficLink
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
    """A step as it happened in the simulated world, whatever any node believes.

    Attributes:
        robot: The name of the robot that did it.
        task: What its payload was told to do.
        place: Where the base stood as it began; empty if it stood at no place.
        start: In seconds of the world's time.
        end: Likewise; None while it runs.
        completed: Whether it ran to its end, and was not cut short.
    """

    robot: str
    task: Task
    place: str
    start: float
    end: float | None = None
    completed: bool = False


class Surroundings(Protocol):
    """What a simulated robot needs of its fleet.

    Attributes:
        world: The time, the network and the faults.
        scenario: The site and the robots.
        pace: The periods and time-outs of the protocol.
        efforts: Every robot adds its steps here.
        chargers: Those that all the batteries share.
        real_duration: The seconds that a step really takes.
        real_lane_time: The seconds that a lane really takes, from its source, its target and its stated seconds.
        absence: The seconds for which a step must wait for a person.
        traffic: The computer of traffic control, if the fleet has that.
    """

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
    def queue(self) -> Host[QueueService]:
        """The queue's computer."""

    @property
    def planner(self) -> Host[Replanner]:
        """The planner's computer."""

    def tell(self, event: Event) -> None:
        """Take an `event` from a robot."""


class _WatchedPayload(SimulatedPayload):
    """Notes each step as an Effort, and waits for the people who are absent."""

    def __init__(self, host: "RobotHost") -> None:
        super().__init__(lambda: host.world.now)
        self.has_power = host.has_power
        self._host = host
        self._effort: Effort | None = None
        self._absence = 0.0

    def start(self, task: Task) -> None:
        host = self._host
        host.may_crash()
        base = host.base.poll()
        place = base.place if base.state == "standing" and not base.between else ""
        self._effort = Effort(host.robot.name, task, place, host.world.now)
        host.fleet.efforts.append(self._effort)
        self._absence = host.fleet.absence(task)
        duration = host.fleet.real_duration(task) + self._absence
        super().start(dataclasses.replace(task, duration=duration))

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
            self._effort.end = self._host.world.now
            self._effort = None
        super().abort()


class _WatchedBattery(SimulatedBattery):
    def catch_up(self) -> None:
        """Tell of the moment at which it became empty or full, which otherwise waits for the next change of load."""
        self._advance()


class RobotHost(Host[Runner]):
    """The computer of one `robot` in a simulated `fleet`. It is also its runner's `Link`.

    The devices and the disk belong to the host, so they outlive a crash of the runner.

    Attributes:
        track: The points that its base has really passed, with their times.
        disk: Holds its journal.
        site: The robot's own copy, as its executor reads it at each start.
        time_lost: What traffic control has cost it.
        base: Its simulated base.
        machines: Its simulated payloads, by the name of each machine.
        battery: Its simulated battery, if its settings have one.
        battery_log: That battery's charge over time.
        last_status: What it last told of itself, whether or not that was heard.
    """

    def __init__(self, fleet: Surroundings, robot: Robot) -> None:
        super().__init__(fleet.world)
        self.fleet = fleet
        self.robot = robot
        self.track: list[TrackPoint] = []
        self.disk = Disk(JOURNAL, self.world, self.may_crash)
        self.site = fleet.scenario.site
        self._traffic: TrafficLink | None = None
        if fleet.traffic:
            parkings = homes_of(fleet.scenario.robots, self.site)
            self._traffic = TrafficLink(fleet.traffic.roadmap.cells, self._ask_way, parkings)
        lanes = self._traffic.cells.site if self._traffic else self.site
        self.time_lost = TimeLost(site_for(robot, lanes))
        lanes = at_speed(lanes, robot.speed)
        self.base = SimulatedBase(lanes, lambda: self.world.now, robot.start, self._note_point, self._enter_lane)
        self.base.has_power = self.has_power
        self.last_status: RobotStatus | None = None
        self._handover = _WatchedPayload(self)
        self.machines = {machine: _WatchedPayload(self) for machine in robot.machines}
        self.battery_log = BatteryLog(robot.name)
        self.battery: _WatchedBattery | None = None
        if stated := robot.battery:
            note = self.battery_log.note_point
            self.battery = _WatchedBattery(stated, fleet.chargers, lambda: self.world.now, stated.charge, note)

    def has_power(self) -> bool:
        """Whether its base and machines can run: it has no battery, or one that is not empty."""
        return self.battery is None or self.battery.charge > 0

    def boot(self) -> Runner:
        """Start a new runner, from the journal on the disk."""
        journal = Journal(self.disk, self.robot.name, self.robot.start)
        hardware = Hardware(self.base, self._handover, self.machines, simulated=True, battery=self.battery)
        return Runner(self.robot, self.site, hardware, journal, self, self.clock, self.fleet.pace, self._traffic)

    def tick(self, logic: Runner) -> float:
        """Tick the runner `logic`, and note the time that it loses. Return the seconds until the next tick."""
        due = logic.tick()
        if self._traffic:
            wants_to_drive = bool(self.last_status and self.last_status.goal)
            self.time_lost.note_base(self.base.poll(), self.world.now, wants_to_drive)
        if logic.power:
            could_work = logic.workload.has_work and HANDOVER not in logic.steps.running
            is_held = logic.power.must_charge and could_work
            self.battery_log.note_errand(self.world.now, is_held)
        return due

    def power_off(self) -> None:
        """Stop the base and the payloads, and unplug the battery, as a crash does."""
        self.base.close()
        if self.battery and self.robot.battery:
            self.battery.set_load(PowerUse(self.robot.battery.idle))
        for payload in (self._handover, *self.machines.values()):
            payload.close()

    def claim(self, claim: Claim, answer: Callable[[AcceptedClaim | None], None]) -> None:
        """Send `claim` to the queue over the simulated network. An `answer` of None is a refusal."""

        def decide(service: QueueService) -> AcceptedClaim | None:
            try:
                return service.claims.claim(claim)
            except (ConflictError, NotFoundError):
                return None

        self._request(decide, answer)

    def report(self, report: Report, answer: Callable[[Sequence[Verdict]], None]) -> None:
        """Send `report` to the queue over the simulated network; `answer` hears the verdicts."""
        self._request(lambda service: service.report(report), answer)

    def status(self, status: RobotStatus) -> None:
        """Send `status` to the planner over the simulated network."""
        self.last_status = status
        self.send(self.fleet.planner, lambda replanner: replanner.hear_robot(status))

    def event(self, event: Event) -> None:
        """Give `event` straight to the fleet, so that none is lost."""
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
        """Have the queue `serve` a request. The `answer` is lost if the robot has restarted meanwhile."""
        queue = self.fleet.queue
        asker = self.logic

        def respond(service: QueueService) -> None:
            with contextlib.suppress(UnavailableError):
                result = serve(service)
                queue.send(self, lambda runner: answer(result) if runner is asker else None)

        self.send(queue, respond)
