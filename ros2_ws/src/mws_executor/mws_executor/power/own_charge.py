"""The charge that a robot decides on by itself, once it has stood short for a while and no plan has helped."""

from mws_core import Site
from mws_core.model.battery import JOULES_PER_WH, Battery
from mws_core.protocol import Activity
from mws_core.runtime.clock import Clock, Pace
from mws_executor.driving.driver import Driver
from mws_executor.jobs.schedule import Leg, patience
from mws_executor.link.announcer import Announcer
from mws_executor.power.budget import Outlook, shortfall
from mws_executor.power.plug import Plug

_SPARE = 0.1
"""The share of its capacity that a robot then charges by itself, beyond what it lacks."""
_LEAST_SPARE = 0.01
"""An idle robot that hears the queue leaves charging to the planner until it has only this share to spare."""


class OwnCharge:
    """Plans one charge at the nearest usable charger, when the planner does not.

    Args:
        battery: The robot's stated battery.
        plug: Knows which chargers it can use.
        driver: Says where the base is, and whether it is on its way somewhere.
        announcer: Warns people of the decision.
        clock: The robot's clock.
        pace: For the time that a plan takes to come.
    """

    def __init__(
        self, *, battery: Battery, plug: Plug, driver: Driver, announcer: Announcer, clock: Clock, pace: Pace
    ) -> None:
        self._battery = battery
        self._plug = plug
        self._driver = driver
        self._announcer = announcer
        self._clock = clock
        self._patience = patience(pace)
        self._short_since: float | None = None
        self._plan_id = 0
        """Of the plan that the robot had when it decided."""
        self.legs: list[Leg] = []
        """The charge, or nothing. Whoever follows it removes it when it has ended."""

    def give_way_to_plan(self, plan_id: int, *, plan_charges: bool, is_short: bool) -> None:
        """Drop the charge for a plan that has one, or for any newer plan unless a process `is_short` of charge."""
        if plan_charges or (plan_id != self._plan_id and not is_short):
            self.legs.clear()
        if plan_charges:
            self._short_since = None

    def lack_of_spare(self, outlook: Outlook, in_touch: bool) -> float:
        """The joules that the robot lacks to wait for a plan, and then reach a charger with some to spare.

        One that is not `in_touch` with the fleet expects no plan, and keeps more to spare.
        """
        battery = self._battery
        spare = _LEAST_SPARE if in_touch else _SPARE / 2
        meanwhile = battery.idle * self._patience / (battery.capacity * JOULES_PER_WH)
        return shortfall(battery, outlook._replace(charge=outlook.charge - spare - meanwhile))

    def consider(self, lacking: float, plan_id: int, site: Site) -> None:
        """Add the charge to `legs` if the robot has stood `lacking` joules for long enough. `site` has the open lanes.

        `plan_id` is that of its present plan.
        """
        now = self._clock()
        if not lacking or self._driver.goal or self._plug.wanted:
            self._short_since = None
            return
        if self._short_since is None:
            self._short_since = now
        here = self._driver.report.place
        usable = [place for place in self._plug.reachable_from(here, site) if self._plug.can_use(place)]
        if not usable or now - self._short_since < self._patience:
            return
        self._short_since = None
        place = min(usable, key=lambda charger: site.travel(here, charger))
        joules = lacking + _SPARE * self._battery.capacity * JOULES_PER_WH
        name = self._announcer.name
        self._announcer.warn(f"{name} is short of charge and has no plan for that, so it charges at {place}")
        self.legs.append(Leg(Activity("charge", location=place, duration=joules / site.chargers[place]), now))
        self._plan_id = plan_id
