"""Sends the base where the plan says, when the plan says."""

import math
from collections.abc import Sequence

from mws_core import Process, Robot, Site
from mws_core.rules.reachability import stated_parking
from mws_core.runtime.clock import Clock
from mws_executor.driving.driver import Driver
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.schedule import Leg, current_leg
from mws_executor.jobs.workload import Workload
from mws_executor.power.manager import PowerManager


class Steering:
    """Whatever the errand, the base is only ever sent to a place on the robot's own side of the site."""

    def __init__(
        self,
        robot: Robot,
        workload: Workload,
        screening: JobAcceptance,
        driver: Driver,
        clock: Clock,
        power: PowerManager | None = None,
    ) -> None:
        self._robot = robot
        self._workload = workload
        self._screening = screening
        self._driver = driver
        self._clock = clock
        self._power = power

    def steer(self, agenda: Sequence[Entry], site: Site) -> float:
        """Head for the first stop of `agenda`, or what the plan puts before it. Return the moment to steer again."""
        schedule = self._workload.schedule
        steps = ((entry, self._workload.job(entry[0]).steps[entry[1]]) for entry in agenda)
        stop, place = next(
            ((entry, step.location) for entry, step in steps if not isinstance(step, Process)), (None, "")
        )
        if self._power:
            if self._power.plug.docking:
                return math.inf
            if own := self._power.own_legs(self._workload.plan_id, schedule.charges_before(stop)):
                return self._follow(own, math.inf, site)
            if self._power.is_short and stop not in schedule.approaches and schedule.afterwards is not None:
                stop = None  # the planner has set its job aside, and it would stand there in the others' way
        if stop:
            return self._approach(stop, place, schedule.approaches.get(stop, []), site)
        if schedule.afterwards is None:
            self._head_for(stated_parking(self._robot, self._screening.side) or "", site)
            return math.inf
        return self._follow(schedule.afterwards, math.inf, site)

    def _approach(self, stop: Entry, place: str, legs: list[Leg], site: Site) -> float:
        driver, now = self._driver, self._clock()
        leave = self._workload.due(stop)
        if any(leg.has_own_end for leg in legs):
            return self._follow(legs, math.inf, site)
        # The plan has no move left that leads there, as when a person has put the robot elsewhere: leave in time.
        if leave > now and place != driver.goal:
            leave -= driver.report.time_to_place + sum(site.leg_times(site.route(driver.report.place, place)))
            if leave > now and not driver.stands_at(place):
                return self._follow(legs, leave, site)
        return now if self._head_for(place, site) else math.inf

    def _follow(self, legs: list[Leg], stop_due: float, site: Site) -> float:
        now = self._clock()
        leg, until = current_leg(legs, now, stop_due)
        place = leg.activity.location if leg else ""
        if leg and leg.activity.type == "charge":
            ends = self._charge(leg, site)
        else:
            self._head_for(place, site)
            ends = now if self._driver.stands_at(place) or place not in self._screening.side else math.inf
        if leg is None or not leg.has_own_end:
            return until
        if ends <= now:
            del legs[: legs.index(leg) + 1]
        return ends

    def _charge(self, leg: Leg, site: Site) -> float:
        """Return when the charge ends: at once, if the robot cannot charge there."""
        place = leg.activity.location
        if self._power:
            self._power.plug.refuse_unknown(place)
        if not (self._power and self._power.plug.can_use(place) and place in self._screening.side):
            self._head_for("", site)
            return self._clock()
        self._head_for(place, site, to_charge=True)
        return self._power.charge(leg) if self._driver.stands_at(place) else math.inf

    def _head_for(self, place: str, site: Site, to_charge: bool = False) -> bool:
        """Return whether that alone has brought the base there, as over a lane of no length."""
        if self._power:
            self._power.plug.want(place if to_charge else None)
        was_there = self._driver.stands_at(place)
        self._driver.head_for(place if place in self._screening.side else None, site)
        return self._driver.stands_at(place) and not was_there
