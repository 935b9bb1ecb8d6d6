"""What a runner does about its battery in each tick."""

import math
from collections.abc import Sequence

from mws_core import Process, Site
from mws_core.protocol import BatteryStatus
from mws_executor.driving.driver import Driver
from mws_executor.jobs.schedule import Leg
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.power.alerts import BatteryAlerts
from mws_executor.power.budget import Outlook, shortfall
from mws_executor.power.fullness import Fullness
from mws_executor.power.gauge import Gauge
from mws_executor.power.own_charge import OwnCharge
from mws_executor.power.plug import Plug
from mws_executor.power.sensor import PowerUse

_FIRST_CURRENT = 1.0
"""Seconds between two looks at whether a charger has begun to give."""

_LOW = 0.3
"""The share above its reserve from which a robot has the right of way to its charger."""


class PowerManager:
    """Decides what the battery allows. Call `update` at the start of a tick, and `settle` at its end.

    Wherever a method takes a `site`, that has only the open lanes.

    Args:
        machines: The robot's machines, in the order of its status.
        gauge: Knows the charge and the drain.
        plug: Docks, and knows which chargers work.
        alerts: Tells people.
        own_charge: Plans a charge when the planner does not.
        driver: Says where the base is, and whether it drives.
        steps: Says which machines run.
        fullness: Says whether a charger could add more.

    Attributes:
        wait: What the robot waits for in this tick, if that is about charge.
        must_charge: Whether a charge stands between the base and its next stop.
    """

    def __init__(
        self,
        *,
        machines: Sequence[str],
        gauge: Gauge,
        plug: Plug,
        alerts: BatteryAlerts,
        own_charge: OwnCharge,
        driver: Driver,
        steps: StepExecutor,
        fullness: Fullness,
    ) -> None:
        self.gauge = gauge
        self.plug = plug
        self._fullness = fullness
        self._battery = gauge.battery
        self._machine_watts = tuple(gauge.battery.machines.get(machine, 0) for machine in machines)
        self._alerts = alerts
        self._own_charge = own_charge
        self._driver = driver
        self._steps = steps
        self._lacking = 0.0
        """The joules that a process was refused for, in this tick."""
        self._in_touch = True
        self._has_work = False
        self.wait: str | None = None
        self.must_charge = False

    def update(self, site: Site, in_touch: bool, has_work: bool) -> None:
        """Read the sensor, and follow any docking.

        A robot is `in_touch` while it has a plan and hears the queue; it cannot tell whether the planner lives. It
        `has_work` while a job is on board or due.
        """
        self._in_touch = in_touch
        self._has_work = has_work
        self._lacking = 0.0
        self.wait = None
        self.must_charge = False
        report = self._driver.report
        self.gauge.update(may_be_fed=report.place in site.chargers and not report.between)
        self.plug.poll()
        self._fullness.update(self.gauge.charge, self.plug.charger is not None, self.plug.nearly_full)
        if not report.outage:  # which silences a base's own sensor, and has its own warning
            self._alerts.check()

    def settle(self, *, halted: bool, stopped: bool) -> None:
        """Unplug if the robot has other things to do, and tell the gauge what it draws from now on.

        A `halted` robot gives up docking. While the fleet is `stopped`, the machines draw nothing too.
        """
        plug = self.plug
        driver = self._driver
        is_leaving = plug.charger and (driver.goal or driver.report.place != plug.charger)
        if HANDOVER in self._steps.running:
            plug.want(None)
        elif is_leaving or (halted and plug.docking):
            plug.disconnect()
        watts = self._battery.idle
        if driver.goal and driver.report.state != "waiting":
            watts += self._battery.driving
        if not stopped:
            watts += sum(self._battery.machines.get(machine, 0) for machine in self._steps.running)
        self.gauge.set_load(PowerUse(watts, plug.charger))
        self._alerts.note_charger(plug.charger)

    def allows(self, process: Process, job_id: str, site: Site) -> bool:
        """Whether the battery can finish `process`, and still reach a charger. If not, `wait` says so of `job_id`."""
        if self._alerts.awaits_first_reading:
            self.wait = "the first word of its battery sensor"
            return False
        lacking = shortfall(self._battery, self._outlook(site), process)
        if lacking:
            self._lacking = max(self._lacking, lacking)
            self.wait = f"enough charge to run its {process.machine} for {job_id}, and still reach a charger"
        return not lacking

    @property
    def is_short(self) -> bool:
        """Whether a process has been refused for lack of charge in this tick."""
        return self._lacking > 0

    @property
    def is_full(self) -> bool:
        """Whether a charger could add no more. The charge that is assumed until a first reading does not count."""
        return self._fullness.is_full and not self._alerts.awaits_first_reading

    def is_low_on_its_way_to(self, place: str) -> bool:
        """Whether `place` is the charger that it wants, and a detour to let others pass could cost it its reserve."""
        return self.plug.wanted == place and self.gauge.charge < self._battery.reserve + _LOW

    def next_look(self) -> float:
        """The seconds until a process that waits for the charger to give is worth another try."""
        awaits_current = self.is_short and self.plug.charger and not self.plug.gives
        return _FIRST_CURRENT if awaits_current else math.inf

    def charge(self, leg: Leg) -> float:
        """Charge for a `leg` at whose place the robot stands. Return the moment it ends; infinite if not yet known."""
        ends = self.plug.connect_for(leg)
        if ends is None:
            return math.inf
        self.wait = self.wait or f"its battery to charge at {leg.activity.location}"
        return ends

    def own_legs(self, plan_id: int, plan_charges: bool, site: Site) -> list[Leg]:
        """The charge that the robot has decided on by itself, if any. The caller removes it when it has ended.

        `plan_charges` says whether the present plan, `plan_id`, has a charge before the next stop.
        """
        own = self._own_charge
        if not (own.legs and self._runs_on_the_charger(site)):
            own.give_way_to_plan(plan_id, plan_charges=plan_charges, is_short=self.is_short)
        if not plan_charges and not own.legs:
            own.consider(self._lack(site), plan_id, site)
        self.must_charge = plan_charges or bool(own.legs)
        return own.legs

    def status(self) -> BatteryStatus:
        """The battery's part of the robot's status."""
        battery = self._battery
        gauge = self.gauge
        return BatteryStatus(
            charge=gauge.charge,
            measured=gauge.measured,
            simulated=gauge.simulated,
            power=gauge.power,
            drain=gauge.drain,
            drain_known=gauge.drain_known,
            charger=self.plug.wanted or "",
            plugged_in=self.plug.since is not None or self.plug.docking,
            docking=self.plug.docking,
            trouble="; ".join(self._alerts.troubles()),
            faults=self.plug.faults,
            capacity=battery.capacity,
            reserve=battery.reserve,
            idle=battery.idle,
            driving=battery.driving,
            machines=self._machine_watts,
        )

    def _runs_on_the_charger(self, site: Site) -> bool:
        """Whether a process is under way that the battery could not finish without the rest of the present charge."""
        outlook = self._outlook(site)
        is_fed = bool(outlook.running and outlook.supply_for)
        return is_fed and shortfall(self._battery, outlook._replace(supply=0)) > 0

    def _lack(self, site: Site) -> float:
        """The joules that the robot is short of: for a process, or else for going on standing where it is."""
        if self.is_short:
            return self._lacking
        if self._in_touch and self._has_work:
            return 0
        return self._own_charge.lack_of_spare(self._outlook(site), self._in_touch)

    def _outlook(self, site: Site) -> Outlook:
        report = self._driver.report
        reachable = self.plug.reachable_from(report.place, site)
        usable = [place for place in reachable if self.plug.can_use(place)]
        ways = (report.time_to_place + site.travel(report.place, place) for place in usable or reachable)
        running = {name: max(0, run.report.remaining) for name, run in self._steps.running.items() if name != HANDOVER}
        supply = self.plug.supply
        return Outlook(
            charge=self.gauge.charge,
            drain=self.gauge.drain,
            running=running,
            way=min(ways, default=0),
            supply=supply.watts,
            supply_for=supply.seconds,
        )
