"""Sends the base where the plan says, when the plan says."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mws_core import Site
from mws_core.runtime.clock import Clock
from mws_executor.control.refilling import Refilling
from mws_executor.driving.driver import Driver
from mws_executor.driving.resting import Goal, Resting
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.schedule import Leg, current_leg
from mws_executor.jobs.workload import Stop, Workload
from mws_executor.power.manager import PowerManager


class _Context(NamedTuple):
    """What stays the same throughout one call of `steer`."""

    site: Site
    first_stop: str | None


class Steering:
    """Chooses the driver's goal. The base is only ever sent to a place on the robot's side of the site, or home.

    Args:
        workload: The plan's schedule, and the jobs.
        acceptance: Knows the robot's side.
        resting: The fallback for when the plan names no place that the robot can use.
        driver: What it steers.
        power: None for a robot with no battery.
        refilling: Times the refills.
        clock: The robot's clock.

    Attributes:
        goal: Where the base was last sent.
    """

    def __init__(
        self,
        *,
        workload: Workload,
        acceptance: JobAcceptance,
        resting: Resting,
        driver: Driver,
        power: PowerManager | None,
        refilling: Refilling,
        clock: Clock,
    ) -> None:
        self._workload = workload
        self._acceptance = acceptance
        self._resting = resting
        self._driver = driver
        self._power = power
        self._refilling = refilling
        self._clock = clock
        self.goal = Goal(None, is_stop=False)

    def steer(self, agenda: Sequence[Entry], site: Site) -> float:
        """Head for the first stop of `agenda`, or what the plan puts before it, on the open lanes of `site`.

        Return the moment at which to steer again, on the robot's clock; infinite if time alone changes nothing.
        """
        schedule = self._workload.schedule
        stop = self._workload.first_stop(agenda)
        context = _Context(site, stop.place if stop else None)
        if refill := self._refilling.under_way:
            return self._refill(refill, context)
        if self._power:
            if self._power.plug.docking:
                return math.inf
            entry = stop.entry if stop else None
            own_legs = self._power.own_legs(self._workload.plan_id, schedule.charges_before(entry), site)
            if own_legs:
                schedule.give_up_standby()
                return self._follow(own_legs, math.inf, context)
            is_set_aside = entry not in schedule.approaches and schedule.afterwards is not None
            if self._power.is_short and is_set_aside:
                stop = None  # the planner has set its job aside, and it would stand there in the others' way
        if own_refills := self._refilling.own_legs(self._acceptance.side, site):
            return self._follow(own_refills, math.inf, context)
        if stop:
            return self._approach(stop, schedule.approaches.get(stop.entry, []), context)
        if schedule.afterwards is None:
            self._head_for(None, context)
            return math.inf
        return self._follow(schedule.afterwards, math.inf, context)

    def _approach(self, stop: Stop, legs: list[Leg], context: _Context) -> float:
        """Follow the `legs` before a stop, and then drive to it. Return the moment at which to steer again."""
        if any(leg.has_own_end for leg in legs):
            return self._follow(legs, math.inf, context)
        driver = self._driver
        now = self._clock()
        due = self._workload.due(stop.entry)
        # The plan has no move left that leads there, as when a person has put the robot elsewhere: leave in time.
        if due > now and stop.place != driver.goal:
            route = context.site.route(driver.report.place, stop.place)
            travel = driver.report.time_to_place + sum(context.site.leg_times(route))
            leave = due - travel
            if leave > now and not driver.stands_at(stop.place):
                return self._follow(legs, leave, context)
        was_there = driver.stands_at(stop.place)
        self._head_for(stop.place, context)
        has_just_arrived = driver.stands_at(stop.place) and not was_there  # as over a lane of no length
        return now if has_just_arrived else math.inf

    def _follow(self, legs: list[Leg], stop_due: float, context: _Context) -> float:
        """Do the leg that is due, and remove it from `legs` once it ends. Return the moment at which to steer again."""
        now = self._clock()
        leg, until = current_leg(legs, now, stop_due)
        if leg is None:
            self._head_for("", context)
            return until
        if leg.activity.type == "charge":
            ends = self._charge(leg, context)
        elif leg.activity.type == "refill":
            ends = self._refill(leg, context)
        else:
            place = leg.activity.location
            self._head_for(place, context)
            self.goal = self.goal._replace(standby=leg.activity.standby)
            is_over = self._driver.stands_at(place) or place not in self._acceptance.side
            ends = now if is_over else math.inf
        if not leg.has_own_end:
            return until
        if ends <= now:
            del legs[: legs.index(leg) + 1]
        return ends

    def _charge(self, leg: Leg, context: _Context) -> float:
        """Return when the charge ends: at once, if the robot cannot charge there."""
        place = leg.activity.location
        power = self._power
        if power:
            power.plug.refuse_unknown(place)
        if power is None or not power.plug.can_use(place) or place not in self._acceptance.side:
            self._head_for("", context)
            return self._clock()
        self._head_for(place, context, to_charge=True)
        return power.charge(leg) if self._driver.stands_at(place) else math.inf

    def _refill(self, leg: Leg, context: _Context) -> float:
        """Return when the refill ends: at once, if it is needless or the robot cannot refill there."""
        place = leg.activity.location
        if self._refilling.is_settled(leg, context.site) or place not in self._acceptance.side:
            self._refilling.interrupt()
            return self._clock()
        self._head_for(place, context)
        return self._refilling.refill(leg, context.site) if self._driver.stands_at(place) else math.inf

    def _head_for(self, planned: str | None, context: _Context, to_charge: bool = False) -> None:
        """`planned` is as `Resting.goal` takes it."""
        if self._power:
            self._power.plug.want(planned if to_charge else None)
        self.goal = self._resting.goal(
            planned,
            place=self._driver.report.place,
            side=self._acceptance.side,
            first_stop=context.first_stop,
            site=context.site,
        )
        self._driver.head_for(self.goal.place, context.site)
