"""All that a runner does about its battery."""

import math
from collections.abc import Callable, Collection

from mws_core import Action, Process, Robot, Site
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.protocol import Activity, BatteryStatus, Event
from mws_core.runtime.clock import Clock, Pace
from mws_executor.bases.interface import Base
from mws_executor.driving.driver import Driver
from mws_executor.jobs.schedule import Leg
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.journal import Journal
from mws_executor.power.budget import Outlook, shortfall
from mws_executor.power.gauge import Gauge
from mws_executor.power.plug import Plug
from mws_executor.power.sensor import BatterySensor, PowerUse

_PATIENCE = 30.0
"""Seconds for which a robot that is short of charge waits for a plan that mends that, on top of a few heartbeats."""
_SPARE = 0.1
"""The share of its capacity that a robot then charges by itself, beyond what it lacks."""
_LEAST_SPARE = 0.01
"""An idle robot that hears the queue leaves charging to the planner until it has only this share to spare."""
_FIRST_CURRENT = 1.0
"""Seconds between two looks at whether a charger has begun to give."""
_RECOVERED = 0.01
"""The share above its reserve from which a battery no longer counts as under it."""


class PowerManager:
    """Call `update` at the start of a tick, and `settle` at its end."""

    def __init__(
        self,
        robot: Robot,
        battery: Battery,
        site: Site,
        hardware: tuple[Base, BatterySensor],
        work: tuple[Journal, Driver, StepExecutor],
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
        barred: Collection[str] = (),
    ) -> None:
        """The robot never goes to a `barred` charger."""
        self._robot = robot
        self._battery = battery
        self._site = site
        base, self._sensor = hardware
        self._journal, self._driver, self._steps = work
        self._clock = clock
        self._pace = pace
        self._patience = _PATIENCE + 3 * pace.heartbeat
        self._emit = emit
        self._machine_watts = tuple(battery.machines.get(machine, 0) for machine in robot.machines)
        self.gauge = Gauge(battery, site.chargers, self._sensor, self._journal, clock)
        self._its_chargers = {place: watts for place, watts in site.chargers.items() if place not in barred}
        self.plug = Plug(robot, battery, self._its_chargers, (base, self.gauge), clock, self._warn)
        self._started = clock()
        self._silent = False
        self._under_reserve = False
        self._charging: Action | None = None
        self._leg: Leg | None = None
        self._leg_ends: float | None = None
        self._lacking = 0.0
        """The joules that a process was refused for, in this tick."""
        self._short_since: float | None = None
        self._in_touch = True
        self._has_work = False
        self._own: list[Leg] = []
        self._own_since_plan = 0
        self.wait: str | None = None
        """What the robot waits for in this tick, if that is about charge."""
        self.must_charge = False
        """Whether a charge stands between the base and its next stop."""

    def update(self, site: Site, in_touch: bool, has_work: bool) -> None:
        """`site` has the open lanes. A robot is `in_touch` while it has a plan and hears the fleet."""
        self._in_touch = in_touch
        self._has_work = has_work
        self._site = site
        self._lacking = 0.0
        self.wait = None
        self.must_charge = False
        report = self._driver.report
        self.gauge.update(may_be_fed=report.place in site.chargers and not report.between)
        self.plug.poll()
        self._notice_trouble()

    def settle(self, halted: bool) -> None:
        plug = self.plug
        if HANDOVER in self._steps.running:
            plug.want(None)
        elif (halted and plug.docking) or (
            plug.charger and (self._driver.goal or self._driver.report.place != plug.charger)
        ):
            plug.disconnect()
        watts = self._battery.idle + (self._battery.driving if self._driver.goal else 0)
        if not self._journal.memory.stopped:
            watts += sum(self._battery.machines.get(machine, 0) for machine in self._steps.running)
        self.gauge.set_load(PowerUse(watts, plug.charger))
        self._announce_charge()

    def allows(self, process: Process, job_id: str) -> bool:
        """Whether the battery can finish `process`, and still reach a charger."""
        if not self.gauge.measured and not self._silent and self.gauge.measured_at == -math.inf:
            self.wait = "the first word of its battery sensor"
            return False
        if lacking := shortfall(self._battery, self._outlook(), process):
            self._lacking = max(self._lacking, lacking)
            self.wait = f"enough charge to run its {process.machine} for {job_id}, and still reach a charger"
        return not lacking

    @property
    def is_short(self) -> bool:
        """Whether a process has been refused for lack of charge in this tick."""
        return self._lacking > 0

    def next_look(self) -> float:
        """The seconds until a process that waits for the charger to give is worth another try."""
        return _FIRST_CURRENT if self._lacking and self.plug.charger and not self.plug.gives else math.inf

    def charge(self, leg: Leg) -> float:
        """Charge for a `leg` at whose place the robot stands. Return when that ends, which may be never."""
        self.plug.connect()
        if leg is not self._leg or self.plug.since is None:
            self._leg = leg
            self._leg_ends = None
        if self.plug.since is None or not leg.activity.duration:
            return math.inf
        if self._leg_ends is None:
            self._leg_ends = self._clock() + leg.activity.duration
        self.wait = self.wait or f"its battery to charge at {leg.activity.location}"
        return self._leg_ends

    def own_legs(self, plan_id: int, plan_charges: bool) -> list[Leg]:
        """The charge that a robot decides on by itself, once it has stood short for a while with none planned.

        The caller removes it when it has ended. A newer plan replaces it, unless that leaves the robot as short.
        """
        if plan_charges or (plan_id != self._own_since_plan and not self._lacking):
            self._own.clear()
        if plan_charges:
            self._short_since = None
        elif not self._own and (leg := self._own_charge()):
            self._own.append(leg)
            self._own_since_plan = plan_id
        self.must_charge = plan_charges or bool(self._own)
        return self._own

    def _own_charge(self) -> Leg | None:
        now = self._clock()
        lacking = self._lacking or self._lack_of_spare()
        if not lacking or self._driver.goal or self.plug.wanted:
            self._short_since = None
            return None
        if self._short_since is None:
            self._short_since = now
        usable = [place for place in self._chargers() if self.plug.can_use(place)]
        if not usable or now - self._short_since < self._patience:
            return None
        self._short_since = None
        place = min(usable, key=lambda charger: self._site.travel(self._driver.report.place, charger))
        joules = lacking + _SPARE * self._battery.capacity * JOULES_PER_WH
        self._warn(f"{self._robot.name} is short of charge and has no plan for that, so it charges at {place}")
        return Leg(Activity("charge", location=place, duration=joules / self._site.chargers[place]), now)

    def forget_drain(self) -> str:
        self.gauge.forget_drain()
        return f"{self._robot.name} has forgotten its battery's drain, and learns it afresh"

    def status(self) -> BatteryStatus:
        battery = self._battery
        gauge = self.gauge
        return BatteryStatus(
            charge=gauge.charge,
            measured=gauge.measured,
            simulated=self._sensor.simulated,
            power=gauge.power,
            drain=gauge.drain,
            drain_known=gauge.drain_known,
            charger=self.plug.wanted or "",
            plugged_in=self.plug.since is not None or self.plug.docking,
            docking=self.plug.docking,
            trouble="; ".join(self._troubles()),
            faults=self.plug.faults,
            capacity=battery.capacity,
            reserve=battery.reserve,
            idle=battery.idle,
            driving=battery.driving,
            machines=self._machine_watts,
        )

    def _lack_of_spare(self) -> float:
        """A robot cannot tell whether the planner lives, only whether the queue does."""
        if self._in_touch and self._has_work:
            return 0
        spare = _LEAST_SPARE if self._in_touch else _SPARE / 2
        meanwhile = self._battery.idle * self._patience / (self._battery.capacity * JOULES_PER_WH)
        outlook = self._outlook()
        return shortfall(self._battery, outlook._replace(charge=outlook.charge - spare - meanwhile))

    def _chargers(self) -> list[str]:
        return [place for place in self._its_chargers if self._site.reaches(self._driver.report.place, place)]

    def _outlook(self) -> Outlook:
        report = self._driver.report
        chargers = self._chargers()
        chargers = list(filter(self.plug.can_use, chargers)) or chargers
        way = min((report.time_to_place + self._site.travel(report.place, place) for place in chargers), default=0)
        running = {name: max(0, run.report.remaining) for name, run in self._steps.running.items() if name != HANDOVER}
        outlook = Outlook(self.gauge.charge, self.gauge.drain, running, way)
        if (place := self.plug.charger) and self.plug.gives and self._leg_ends:
            seconds = max(0, self._leg_ends - self._clock())
            return outlook._replace(supply=self._site.chargers[place], supply_for=seconds)
        return outlook

    def _troubles(self) -> list[str]:
        name = self._robot.name
        troubles = []
        if self._silent:
            troubles.append(f"the battery sensor of {name} is silent, so its charge is an estimate")
        if self._under_reserve:
            troubles.append(f"the battery of {name} is under its reserve of {self._battery.reserve:.0%}")
        return troubles

    def _notice_trouble(self) -> None:
        gauge = self.gauge
        before = self._troubles()
        was_silent = self._silent
        heard_before = gauge.measured_at > -math.inf
        self._silent = not gauge.measured and (heard_before or self._clock() - self._started > self._pace.silence)
        limit = self._battery.reserve + (_RECOVERED if self._under_reserve else -1e-4)
        self._under_reserve = (gauge.measured or self._silent) and gauge.charge < limit
        for trouble in self._troubles():
            if trouble not in before:
                self._warn(trouble)
        if was_silent and not self._silent:
            self._say(f"has its battery sensor back, at {gauge.charge:.0%}")

    def _announce_charge(self) -> None:
        now = self._clock()
        place = self.plug.charger
        if self._charging and self._charging.location != place:
            begun = self._charging
            self._charging = None
            done = Action(begun.robot, "charge", begun.start, now - begun.start, location=begun.location)
            self._say(f"stops charging, at {self.gauge.charge:.0%}", done)
        if place and not self._charging:
            self._charging = Action(self._robot.name, "charge", now, 0, location=place)
            self._say(f"charges at {place}, from {self.gauge.charge:.0%}")

    def _say(self, text: str, *done: Action) -> None:
        self._emit(Event(self._robot.name, f"{self._robot.name} {text}", time=self._clock(), done=done))

    def _warn(self, text: str) -> None:
        self._emit(Event(self._robot.name, text, warning=True, time=self._clock()))
