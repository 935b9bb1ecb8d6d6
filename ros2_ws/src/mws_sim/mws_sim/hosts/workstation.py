"""What the simulated computers of robots and of stations share: their link, and the record of their steps."""

import contextlib
import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from mws_core import Scenario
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
from mws_core.runtime.clock import Pace
from mws_executor.journal import JOURNAL
from mws_executor.payloads.interface import Task, TaskReport
from mws_executor.payloads.simulated import SimulatedPayload
from mws_executor.power.simulated import SimulatedChargers
from mws_executor.runner import Runner, StationRunner
from mws_planner.online.replanner import Replanner
from mws_queue.service import QueueService
from mws_sim.hosts.host import Disk, Host
from mws_sim.hosts.traffic import TrafficHost
from mws_sim.world import World

T = TypeVar("T")
R = TypeVar("R", bound=Runner | StationRunner)


@dataclass
class Effort:
    """A step as it happened in the simulated world, whatever any node believes.

    Attributes:
        robot: The name of the robot or station that did it.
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
    """What a simulated workstation needs of its fleet.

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


class WatchedPayload(SimulatedPayload):
    """Notes each step as an Effort, and waits for the people who are absent. It belongs to `host`."""

    def __init__(self, host: "WorkstationHost[Any]") -> None:
        super().__init__(lambda: host.world.now)
        self.has_power = host.has_power
        self._host = host
        self._effort: Effort | None = None
        self._absence = 0.0

    def start(self, task: Task) -> None:
        """Begin `task`, for as long as it really takes."""
        host = self._host
        host.may_crash()
        self._effort = Effort(host.name, task, host.place(), host.world.now)
        host.fleet.efforts.append(self._effort)
        self._absence = host.fleet.absence(task)
        duration = host.fleet.real_duration(task) + self._absence
        super().start(dataclasses.replace(task, duration=duration))

    def poll(self) -> TaskReport:
        """As a simulated payload's, but `waiting` while a person is absent."""
        report = super().poll()
        if report.state == "done" and self._effort:
            self._effort.completed = True
            self.abort()
        elif report.state == "running" and self._absence:
            # Like a real hand-over, it does not know when the person will come.
            return TaskReport("waiting", max(0, report.remaining - self._absence), "a simulated person is absent")
        return report

    def abort(self) -> None:
        """End the task and its effort."""
        if self._effort:
            self._effort.end = self._host.world.now
            self._effort = None
        super().abort()


class WorkstationHost(Host[R]):
    """The computer of the workstation of this `name` in a simulated `fleet`. It is also its runner's `Link`.

    The devices and the disk belong to the host, so they outlive a crash of the runner.

    Attributes:
        disk: Holds its journal.
        machines: Its simulated payloads, by the name of each of its `machines`.
        last_status: What it last told of itself, whether or not that was heard.
    """

    def __init__(self, fleet: Surroundings, name: str, machines: Sequence[str]) -> None:
        super().__init__(fleet.world)
        self.fleet = fleet
        self.name = name
        self.disk = Disk(JOURNAL, self.world, self.may_crash)
        self.machines = {machine: WatchedPayload(self) for machine in machines}
        self.last_status: RobotStatus | None = None

    def place(self) -> str:
        """Where it stands; empty if at no place."""
        raise NotImplementedError

    def has_power(self) -> bool:
        """Whether its machines can run."""
        return True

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

    def _request(self, serve: Callable[[QueueService], T], answer: Callable[[T], None]) -> None:
        """Have the queue `serve` a request. The `answer` is lost if the robot has restarted meanwhile."""
        queue = self.fleet.queue
        asker = self.logic

        def respond(service: QueueService) -> None:
            with contextlib.suppress(UnavailableError):
                result = serve(service)
                queue.send(self, lambda runner: answer(result) if runner is asker else None)

        self.send(queue, respond)
