"""A simulated robot's computer, with the real runner on it."""

from mws_core import Robot
from mws_core.model.own_site import at_speed, site_for
from mws_core.protocol.ways import WayRequest
from mws_core.rules.reachability import homes_of
from mws_executor.bases.simulated import SimulatedBase, TrackPoint
from mws_executor.jobs.steps import HANDOVER
from mws_executor.journal import Journal
from mws_executor.power.sensor import PowerUse
from mws_executor.power.simulated import SimulatedBattery
from mws_executor.runner import Hardware, Runner
from mws_executor.traffic.granted_routes import TrafficLink
from mws_sim.hosts.battery_log import BatteryLog
from mws_sim.hosts.time_lost import TimeLost
from mws_sim.hosts.workstation import Effort as Effort
from mws_sim.hosts.workstation import Surroundings, WatchedPayload, WorkstationHost


class _WatchedBattery(SimulatedBattery):
    def catch_up(self) -> None:
        """Tell of the moment at which it became empty or full, which otherwise waits for the next change of load."""
        self._advance()


class RobotHost(WorkstationHost[Runner]):
    """The computer of one `robot` in a simulated `fleet`.

    Attributes:
        track: The points that its base has really passed, with their times.
        site: The robot's own copy, as its executor reads it at each start.
        time_lost: What traffic control has cost it.
        base: Its simulated base.
        battery: Its simulated battery, if its settings have one.
        battery_log: That battery's charge over time.
    """

    def __init__(self, fleet: Surroundings, robot: Robot) -> None:
        super().__init__(fleet, robot.name, robot.machines)
        self.robot = robot
        self.track: list[TrackPoint] = []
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
        self._handover = WatchedPayload(self)
        self.battery_log = BatteryLog(robot.name)
        self.battery: _WatchedBattery | None = None
        if stated := robot.battery:
            note = self.battery_log.note_point
            self.battery = _WatchedBattery(stated, fleet.chargers, lambda: self.world.now, stated.charge, note)

    def place(self) -> str:
        """Where its base stands; empty if at no place."""
        base = self.base.poll()
        return base.place if base.state == "standing" and not base.between else ""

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
