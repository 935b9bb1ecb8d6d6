"""Builds a robot's parts, and connects them."""

from collections.abc import Mapping
from dataclasses import dataclass

from mws_core import Robot, Site
from mws_core.model.own_site import site_for
from mws_core.model.rides import can_ride, ride_ends
from mws_core.protocol import Event
from mws_core.rules.charger_access import chargers_for
from mws_core.rules.reachability import home_of
from mws_core.runtime.clock import Clock, Pace
from mws_executor.bases.interface import Base
from mws_executor.control.claiming import Claiming
from mws_executor.control.controls import Controls
from mws_executor.control.evacuation import Evacuation
from mws_executor.control.refilling import Refilling
from mws_executor.control.starting import StepStarter
from mws_executor.control.steering import Steering
from mws_executor.control.visits import Visits
from mws_executor.control.waiting import Waiting
from mws_executor.driving.driver import Driver
from mws_executor.driving.resting import Resting
from mws_executor.driving.routes import ShortestRoutes
from mws_executor.driving.stopwatch import Stopwatch
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Journal
from mws_executor.link.announcer import Announcer
from mws_executor.link.uplink import Link, Uplink
from mws_executor.payloads.interface import Payload
from mws_executor.payloads.locks import Locks, SimulatedLocks
from mws_executor.power.alerts import BatteryAlerts
from mws_executor.power.fullness import Fullness
from mws_executor.power.gauge import Gauge
from mws_executor.power.manager import PowerManager
from mws_executor.power.own_charge import OwnCharge
from mws_executor.power.plug import Plug
from mws_executor.power.sensor import BatterySensor
from mws_executor.power.simulated import simulated_battery
from mws_executor.traffic.granted_base import GrantedBase
from mws_executor.traffic.granted_routes import GrantedRoutes, TrafficLink
from mws_executor.traffic.stops import Intentions


@dataclass(frozen=True)
class Hardware:
    """The drivers of a robot's devices. Whoever opens them also closes them.

    Attributes:
        base: What drives.
        handover: Decides when a fetch or a delivery has ended.
        machines: By the name of each machine, its driver.
        simulated: Whether every part is simulated, whatever the robot's settings name.
        battery: By default a simulated one, for a robot whose settings have a `battery`.
        locks: Likewise, for one whose settings have `compartments`.
    """

    base: Base
    handover: Payload
    machines: Mapping[str, Payload]
    simulated: bool = False
    battery: BatterySensor | None = None
    locks: Locks | None = None


@dataclass(frozen=True)
class Parts:
    """The parts of one running robot; each class says what it does. Only this folder sees them all.

    `power` is None for a robot with no battery.
    """

    robot: Robot
    journal: Journal
    announcer: Announcer
    controls: Controls
    uplink: Uplink
    acceptance: JobAcceptance
    workload: Workload
    steps: StepExecutor
    starter: StepStarter
    driver: Driver
    resting: Resting
    steering: Steering
    intentions: Intentions
    stopwatch: Stopwatch
    waiting: Waiting
    power: PowerManager | None
    evacuation: Evacuation
    refilling: Refilling


class PartsBuilder:
    """Builds the parts of one robot. It takes the arguments of `Runner`."""

    def __init__(
        self,
        *,
        robot: Robot,
        site: Site,
        hardware: Hardware,
        journal: Journal,
        link: Link,
        clock: Clock,
        pace: Pace,
        traffic: TrafficLink | None,
    ) -> None:
        # Traffic control takes the homes from the whole site, whichever lanes a robot may take.
        self._held_parking = home_of(robot, site) if traffic else None
        self._fleet_site = site
        if not can_ride(robot, has_traffic=traffic is not None) and ride_ends(site):
            robot = robot.model_copy(update={"uses_lifts": False})
        site = site_for(robot, site)
        self._robot = robot
        self._site = site
        self._home = self._held_parking or home_of(robot, site)
        self._hardware = hardware
        self._journal = journal
        self._link = link
        self._clock = clock
        self._pace = pace
        self._traffic = traffic
        self._announcer = Announcer(robot.name, clock, link.event)

    def build(self) -> Parts:
        """Make each part, with what the journal remembers of the last run. Nothing moves yet."""
        robot = self._robot
        journal = self._journal
        clock = self._clock
        driver = self._driver()
        driver.stuck = journal.memory.stuck
        stopwatch = Stopwatch(self._site, driver.report, clock)
        steps = self._steps(stopwatch)
        # Whether the charge will do is the planner's to say, and is checked as each process starts.
        acceptance = JobAcceptance(robot.model_copy(update={"battery": None}), self._site, self._home)
        workload = Workload(robot=robot, acceptance=acceptance, steps=steps, clock=clock)
        power = self._power(driver, steps)
        refilling = Refilling(steps=steps, driver=driver, announcer=self._announcer, clock=clock, pace=self._pace)
        resting = Resting(robot, self._held_parking)
        claiming = Claiming(
            journal=journal, workload=workload, steps=steps, link=self._link, clock=clock, pace=self._pace
        )
        controls = Controls(
            site=self._site,
            journal=journal,
            item_ages=steps.item_ages,
            announcer=self._announcer,
            pace=self._pace,
            fleet_site=self._fleet_site,
        )
        starter = StepStarter(
            workload=workload,
            steps=steps,
            driver=driver,
            power=power,
            refilling=refilling,
            claiming=claiming,
            visits=Visits(workload=workload, steps=steps, claiming=claiming, clock=clock),
            clock=clock,
        )
        steering = Steering(
            workload=workload,
            acceptance=acceptance,
            resting=resting,
            driver=driver,
            power=power,
            refilling=refilling,
            clock=clock,
        )
        waiting = Waiting(
            journal=journal, steps=steps, workload=workload, driver=driver, uplink=claiming.uplink, clock=clock
        )
        evacuation = Evacuation(
            site=self._fleet_site,
            own_site=self._site,
            home=self._home,
            driver=driver,
            steps=steps,
            power=power,
            announcer=self._announcer,
            clock=clock,
        )
        return Parts(
            robot=robot,
            journal=journal,
            announcer=self._announcer,
            controls=controls,
            uplink=claiming.uplink,
            acceptance=acceptance,
            workload=workload,
            steps=steps,
            starter=starter,
            driver=driver,
            resting=resting,
            steering=steering,
            intentions=Intentions(
                workload=workload,
                steps=steps,
                driver=driver,
                clock=clock,
                must_charge_at=lambda place: bool(power and power.is_low_on_its_way_to(place)),
            ),
            stopwatch=stopwatch,
            waiting=waiting,
            power=power,
            evacuation=evacuation,
            refilling=refilling,
        )

    def _driver(self) -> Driver:
        """The one place that chooses a source of routes."""
        if self._traffic is None:
            self._journal.memory.point = None  # nothing keeps it up to date now
            shortest = ShortestRoutes(self._site, self._home)
            return Driver(self._hardware.base, self._robot, self._clock, self._link.event, shortest)
        base = GrantedBase(self._hardware.base, self._traffic.cells, self._journal, self._robot.speed)
        routes = GrantedRoutes(
            base=base,
            link=self._traffic,
            parking=self._home,
            journal=self._journal,
            clock=self._clock,
            pace=self._pace,
            mobility=self._robot.mobility,
        )
        return Driver(base, self._robot, self._clock, self._link.event, routes)

    def _steps(self, stopwatch: Stopwatch) -> StepExecutor:
        def time_and_emit(event: Event) -> None:
            for action in event.done:
                stopwatch.note_step(self._journal.memory.jobs[action.job].job, action)
            self._link.event(event)

        payloads = {HANDOVER: self._hardware.handover, **self._hardware.machines}
        return StepExecutor(
            journal=self._journal,
            payloads=payloads,
            clock=self._clock,
            emit=time_and_emit,
            slots=self._robot.slots,
            stock=self._robot.stock,
            locks=self._hardware.locks or self._simulated_locks(),
            return_to=self._robot.handover.return_to or "",
        )

    def _simulated_locks(self) -> Locks | None:
        settings = self._robot.compartments
        if settings is None:
            return None
        return SimulatedLocks(tuple(settings.locks), self._pace.real(settings.open_for), self._clock)

    def _power(self, driver: Driver, steps: StepExecutor) -> PowerManager | None:
        battery = self._robot.battery
        if battery is None:
            return None
        clock = self._clock
        announcer = self._announcer
        sensor = self._hardware.battery or simulated_battery(battery, self._site, self._journal, clock)
        gauge = Gauge(battery, self._site.chargers, sensor, self._journal, clock)
        plug = Plug(
            robot=self._robot,
            base=self._hardware.base,
            gauge=gauge,
            chargers=self._site.chargers,
            private=self._private_chargers(),
            clock=clock,
            warn=announcer.warn,
        )
        alerts = BatteryAlerts(gauge=gauge, announcer=announcer, clock=clock, pace=self._pace)
        own_charge = OwnCharge(
            battery=battery, plug=plug, driver=driver, announcer=announcer, clock=clock, pace=self._pace
        )
        return PowerManager(
            machines=self._robot.machines,
            gauge=gauge,
            plug=plug,
            alerts=alerts,
            own_charge=own_charge,
            fullness=Fullness(clock),
            driver=driver,
            steps=steps,
        )

    def _private_chargers(self) -> set[str]:
        """The chargers that this robot leaves to those that park there."""
        site = self._site
        own = chargers_for(self._home, self._traffic.parkings, site) if self._traffic else site.chargers
        return site.chargers.keys() - own
