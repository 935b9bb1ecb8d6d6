"""When a robot expects to begin each of its next fetches and deliveries."""

import math
from collections.abc import Sequence

from mws_core import Process, Site
from mws_core.protocol.ways import WayStop
from mws_core.rules.booking import SLOW_DRIVE
from mws_executor.driving.driver import Arrival, Driver
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.running import task_kind
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload

_UNFORESEEN = 60.0
"""The seconds by which a wait for another robot may outlast the timetable, as when that one is given more to do."""
_LEAST_WAIT = 3.0
"""Seconds. Less than this between the timetable and the robot's own reckoning is no wait."""


class StopTimes:
    """Estimates the stops of the `workload` from the running `steps`, and the `driver`'s progress and timetable.

    Each time is the later of the robot's own reckoning and the timetable's. No wait for a process is counted, so a
    process can be timed by the result.
    """

    def __init__(self, workload: Workload, steps: StepExecutor, driver: Driver) -> None:
        self._workload = workload
        self._steps = steps
        self._driver = driver

    def starts(
        self, agenda: Sequence[Entry], site: Site, now: float, announced: Sequence[WayStop], cautious: bool = False
    ) -> dict[Entry, float]:
        """By stop of `agenda`, the least seconds from `now` until it begins, on the open lanes of `site`.

        That is infinite from the first of the `announced` stops that the timetable does not yet have. The stops from
        the first to which no way leads are left out. If `cautious`, drives and waits for others are as long as they
        may well become.
        """
        report = self._driver.report
        timetable = list(self._driver.timetable or ())
        asked_for = {stop.place for stop in announced}
        place = report.place
        is_there = self._driver.stands_at(place) and not self._driver.goal
        slowness = SLOW_DRIVE if cautious else 1
        unforeseen = _UNFORESEEN if cautious else 0
        seconds = report.time_to_place + self._hold_up(now)
        allowance = unforeseen if max(self._driver.held_back, self._driver.held_up) > _LEAST_WAIT else 0
        allowance += (slowness - 1) * report.time_to_place
        starts = {}
        visit_starts: dict[str, float] = {}
        for entry in agenda:
            step = self._workload.step(entry)
            if isinstance(step, Process):
                continue
            travel = site.travel(place, step.location)
            if travel == math.inf:
                break
            seconds = self._departure(entry, seconds, now) + travel
            allowance += (slowness - 1) * travel
            if step.location != place or not is_there:
                arrival = _take(timetable, step.location)
                if arrival is not None:
                    allowance += unforeseen if arrival.time - now > seconds + _LEAST_WAIT else 0
                    seconds = max(seconds, arrival.time - now)
                elif step.location in asked_for:
                    seconds = math.inf
            asked_for.discard(step.location)
            starts[entry] = max(seconds + allowance, self._workload.due(entry) - now)
            allowance = 0
            seconds = starts[entry] + step.duration
            _, key = entry
            if step.location != place:
                visit_starts.clear()
            if self._steps.waits_for_person(key):  # it may well be one visit with those before it
                together = visit_starts.setdefault(task_kind(key), starts[entry])
                starts[entry] = max(together, self._workload.earliest(entry) - now)
            place = step.location
            is_there = True
        return starts

    def _departure(self, stop: Entry, free_in: float, now: float) -> float:
        """The seconds until the base leaves for a `stop`, if it is free in so many: the plan may park it till later."""
        legs = self._workload.schedule.approaches.get(stop, ())
        return max([free_in, *(leg.due - now for leg in legs if leg.activity.type == "move")])

    def _hold_up(self, now: float) -> float:
        """The seconds that the base will still lose.

        A wait of unknown length is taken to last as long again. One for another robot is known from the timetable.
        """
        if handover := self._steps.running.get(HANDOVER):
            return handover.time_left(now)
        if self._driver.waits_its_turn:
            return self._driver.held_back
        return max(self._driver.held_back, self._driver.held_up)


def _take(timetable: list[Arrival], place: str) -> Arrival | None:
    """Remove the first arrival at `place` and those before it, and return that arrival. None if there is none."""
    for index, arrival in enumerate(timetable):
        if arrival.place == place:
            del timetable[: index + 1]
            return arrival
    return None
