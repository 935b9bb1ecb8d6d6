"""Sends the base where the plan says, when the plan says."""

import math
from collections.abc import Sequence

from mws_core import Process, Robot, Site
from mws_core.clock import Clock
from mws_core.sides import resting_place
from mws_executor.agenda import Entry
from mws_executor.driver import Driver
from mws_executor.schedule import Leg, current_leg
from mws_executor.screening import Screening
from mws_executor.workload import Workload


class Steering:
    """Whatever the errand, the base is only ever sent to a place on the robot's own side of the site."""

    def __init__(self, robot: Robot, workload: Workload, screening: Screening, driver: Driver, clock: Clock) -> None:
        self._robot = robot
        self._workload = workload
        self._screening = screening
        self._driver = driver
        self._clock = clock

    def steer(self, agenda: Sequence[Entry], site: Site) -> float:
        """Head for the first stop of `agenda`, or what the plan puts before it. Return the moment to steer again."""
        schedule = self._workload.schedule
        for entry in agenda:
            step = self._workload.job(entry[0]).steps[entry[1]]
            if not isinstance(step, Process):
                return self._approach(entry, step.location, schedule.approaches.get(entry, []), site)
        if schedule.afterwards is None:
            self._head_for(self._own_resting_place(site), site)
            return math.inf
        return self._follow(schedule.afterwards, math.inf, site)

    def _approach(self, stop: Entry, place: str, legs: list[Leg], site: Site) -> float:
        driver, now = self._driver, self._clock()
        leave = self._workload.due(stop)
        if any(leg.activity.type == "move" for leg in legs):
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
        self._head_for(place, site)
        if leg and leg.activity.type == "move" and (self._driver.stands_at(place) or place not in self._screening.side):
            del legs[: legs.index(leg) + 1]
            return now
        return until

    def _head_for(self, place: str, site: Site) -> bool:
        """Return whether that alone has brought the base there, as over a lane of no length."""
        was_there = self._driver.stands_at(place)
        self._driver.head_for(place if place in self._screening.side else None, site)
        return self._driver.stands_at(place) and not was_there

    def _own_resting_place(self, site: Site) -> str:
        driver = self._driver
        place = resting_place(self._robot, driver.report.place, self._screening.side, site)
        return place if place in (self._robot.parking, self._robot.end) else ""
