"""A whole simulated fleet: the hosts of its nodes, wired to each other as ROS would wire them."""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from mws_core import InputError, Order, Scenario
from mws_core.protocol import Event, JobStatus, RobotPlan, Submission, TemporalPlan, UnavailableError
from mws_core.runtime.clock import Pace
from mws_executor.payloads.interface import Task
from mws_executor.power.simulated import SimulatedChargers
from mws_executor.runner import Runner, StationRunner
from mws_planner.online.cost.policy import Policy
from mws_planner.online.dispatch.chargers import Charging
from mws_planner.online.replanner import Replanner, Round
from mws_planner.online.standby.demand import LEARNT_DEMAND, Demand
from mws_planner.online.standby.placement import Standby
from mws_planner.online.state.learning import LEARNT_TIMES, Learning
from mws_queue.service import QueueService
from mws_queue.storage.store import JOB_DATABASE, JobStore
from mws_sim.hosts.host import Disk, Host
from mws_sim.hosts.robot import RobotHost
from mws_sim.hosts.station import StationHost
from mws_sim.hosts.traffic import TrafficHost
from mws_sim.hosts.workstation import Effort, WorkstationHost
from mws_sim.world import Faults, World


class SimulatedFleet:
    """The nodes of a fleet on simulated computers, all started. Times are simulated seconds.

    Reach a node through its host, as in `fleet.queue.call(lambda queue: ...)`, and let time pass with `world.run`.

    Args:
        scenario: The site, the robots, the products, and the jobs that the queue begins with.
        policy: How the planner replans. By default a search takes 200 iterations.
        pace: A larger `time_scale` stretches heartbeats and polls, which makes a long day cheaper to simulate.
        seed: For the world's chances and the hosts' clocks.
        latency: The seconds that a message takes. By default 5 ms, stretched by the time scale.
        learns: Whether the planner learns how long things really take, or keeps to the stated times.
    """

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy | None = None,
        pace: Pace | None = None,
        seed: int = 0,
        latency: float | None = None,
        learns: bool = False,
    ) -> None:
        self.scenario = scenario
        self.pace = pace or Pace()
        self.latency = self.pace.real(0.005) if latency is None else latency
        self.policy = policy or Policy(search_iterations=200)
        self.world = World(seed, Faults(), self.latency)
        self.events: list[tuple[float, Event]] = []
        """What the nodes have told, each with the world's time."""
        self.efforts: list[Effort] = []
        """Every step that a robot or a station has really begun."""
        self.plan = TemporalPlan()
        """The planner's latest."""
        self.on_round: Callable[[Round], None] = lambda _: None
        """Hears each round of planning once it has been computed, whether or not its plan is adopted."""
        self.on_plan: Callable[[TemporalPlan], None] = lambda _: None
        """Hears each plan that the planner publishes."""
        self.chargers = SimulatedChargers(scenario.site.chargers)
        self.charging = Charging()
        self.learns = learns
        self.real_duration: Callable[[Task], float] = lambda task: task.duration
        """The seconds that a step really takes."""
        self.real_lane_time: Callable[[str, str, float], float] = lambda _source, _target, stated: stated
        """The seconds that a drive really takes, given the lane's ends and its stated seconds."""
        self.absence: Callable[[Task], float] = lambda _: 0
        """The seconds for which a step must wait for a person."""
        self.queue = _QueueHost(self)
        self.planner = _PlannerHost(self)
        self.traffic = TrafficHost(self) if scenario.traffic else None
        self.robots = {robot.name: RobotHost(self, robot) for robot in scenario.robots}
        self.stations = {station.name: StationHost(self, station) for station in scenario.stations if station.machines}
        """A shelf has no computer."""
        self.hosts: list[Host[Any]] = [self.queue, self.planner, *self.workstations.values()]
        if self.traffic:
            self.hosts.append(self.traffic)
        for host in self.hosts:
            host.start()

    @property
    def workstations(self) -> dict[str, WorkstationHost[Any]]:
        """The robots and the stations, by name."""
        return {**self.robots, **self.stations}

    def tell(self, event: Event) -> None:
        """Record a node's `event` in `events`."""
        self.events.append((self.world.now, event))

    def submit(self, order: Order) -> str | None:
        """Place `order` now, and return its job's id, or None if the queue is down. A refusal is raised."""
        return self.queue.call(lambda service: service.submit([Submission(order)])[0])

    def job(self, job_id: str) -> JobStatus | None:
        """What the queue's database holds on a job, whether or not the queue is up. None for an unknown id."""
        return self._store().get(job_id)

    def set_charging(self, charging: Charging) -> None:
        """Have the planner share out the chargers by `charging`, from now on and after its restarts."""
        self.charging = charging
        self.planner.call(lambda replanner: replanner.set_charging(charging))

    def finish(self, seconds: float = 1e5) -> bool:
        """Run until no job is open, for at most `seconds`, and return whether that came in time."""
        return self.world.run(seconds, lambda: self.queue.logic is not None and not self.queue.logic.store.open)

    def _store(self) -> JobStore:
        return self.queue.logic.store if self.queue.logic else JobStore(self.queue.disk, self.queue.clock)


class _QueueHost(Host[QueueService]):
    def __init__(self, fleet: SimulatedFleet) -> None:
        super().__init__(fleet.world)
        self._fleet = fleet
        self.disk = Disk(JOB_DATABASE, self.world, self.may_crash)
        self._sent_jobs: object = None
        self._sent_controls: object = None
        self._next_beat = -math.inf

    def boot(self) -> QueueService:
        self._next_beat = -math.inf
        fleet = self._fleet
        return QueueService(
            self.disk,
            fleet.scenario,
            self.clock,
            fleet.pace,
            fleet.tell,
            lambda: self.world.now / fleet.pace.time_scale,
        )

    def tick(self, logic: QueueService) -> float:
        """Publish on each change, and again with each heartbeat, in place of the resending that DDS does."""
        fleet = self._fleet
        is_heartbeat = self.world.now >= self._next_beat - 0.001 * fleet.pace.heartbeat
        if is_heartbeat:
            self._next_beat = self.world.now + fleet.pace.heartbeat
            if fleet.scenario.stations:
                with contextlib.suppress(UnavailableError):
                    logic.claims.check_freshness()
        settings = logic.controls.revision, logic.store.clock_running
        if is_heartbeat or settings != self._sent_controls:
            self._sent_controls = settings
            controls = logic.fleet_controls()
            self.send(fleet.planner, lambda replanner: replanner.hear_controls(controls))
            if fleet.traffic:
                self.send(fleet.traffic, lambda controller: controller.hear_controls(controls))
            for workstation in fleet.workstations.values():
                self.send(workstation, lambda runner: runner.apply_controls(controls))
        if is_heartbeat or logic.store.revision != self._sent_jobs:
            self._sent_jobs = logic.store.revision
            queue = logic.job_queue()
            self.send(fleet.planner, lambda replanner: replanner.hear_queue(queue))
        return self._next_beat - self.world.now


class _PlannerHost(Host[Replanner]):
    def __init__(self, fleet: SimulatedFleet) -> None:
        super().__init__(fleet.world)
        self._fleet = fleet
        self.disk = Disk(LEARNT_TIMES, self.world, self.may_crash) if fleet.learns else None
        self.demand_disk = Disk(LEARNT_DEMAND, self.world, self.may_crash)
        self._round: Round | None = None
        """The one that seems to be under way. It was computed as it began."""

    def boot(self) -> Replanner:
        fleet = self._fleet
        scenario = fleet.scenario
        self._round = None
        standby = None
        if scenario.dispatch.standby:
            demand = Demand(self.demand_disk, scenario, self.clock, lambda: self.world.now)
            standby = Standby(scenario, demand, self.clock)
        replanner = Replanner(
            scenario.site,
            scenario.robots,
            fleet.policy,
            self.clock,
            fleet.pace,
            fleet.tell,
            scenario.traffic is not None,
            Learning(self.disk, scenario.site, self.clock) if self.disk else None,
            standby,
            scenario.stations,
            lambda: self.world.now / fleet.pace.time_scale,
        )
        replanner.set_charging(fleet.charging)
        return replanner

    def tick(self, logic: Replanner) -> float:
        fleet = self._fleet
        for name in logic.dispatcher.due():
            self.send(fleet.workstations[name], partial(_offer, logic.dispatcher.plan_for(name)))
        if self._round and self._round.search_seed is not None and self._round.interrupt.is_set():
            self.world.after(fleet.latency, partial(self._end, self._round))
        if due := logic.next_round():
            self._round = due
            due.run()
            fleet.on_round(due)
            took = 2 * fleet.latency if due.search_seed is None else fleet.pace.real(fleet.policy.search_time)
            self.world.after(took, partial(self._end, due))
        return fleet.pace.heartbeat / 2

    def _end(self, done: Round) -> None:
        if done is self._round:  # or else it was interrupted, or the planner has crashed
            self._round = None
            self.call(partial(self._finish, done))

    def _finish(self, done: Round, replanner: Replanner) -> None:
        if plan := replanner.finish(done):
            self._fleet.plan = plan
            self._fleet.on_plan(plan)
            self.send(self._fleet.queue, lambda service: service.store.start_clock())


def _offer(plan: RobotPlan, runner: Runner | StationRunner) -> None:
    with contextlib.suppress(InputError):  # an older or impossible plan
        runner.follow(plan)
