"""Holds back a process whose item would go stale before the base can get to where it is needed.

The plan has such a start late already. This is for the hold-ups that the planner has not heard of, or cannot.
"""

import math
from collections.abc import Callable, Sequence

from mws_core import Process, Site
from mws_executor.driving.driver import Driver
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload

_USED_SHARE = 0.9
"""Of a `fresh_for`. The planner uses less, so a robot that is on time is not held back."""
_SHORTEST_DELAY = 0.1
_ROUNDING = 1e-3


class LateStart:
    """It holds nothing back for a base that stands and waits, which may be for this very process."""

    def __init__(self, workload: Workload, steps: StepExecutor, driver: Driver, held_back: Callable[[], float]) -> None:
        self._workload = workload
        self._steps = steps
        self._driver = driver
        self._held_back = held_back

    def delay(self, entry: Entry, agenda: Sequence[Entry], site: Site, now: float) -> float:
        """The seconds for which the process `entry` should still wait."""
        job = self._workload.job(entry[0])
        keeps = job.fresh_for(entry[1])
        if keeps == math.inf or not (self._driver.goal or self._driver.problem or HANDOVER in self._steps.running):
            return 0
        users = {(job.id, key) for key, needed in job.prerequisites.items() if entry[1] in needed}
        arrival = self._arrival(users, agenda, site, now)
        delay = arrival - job.steps[entry[1]].duration - keeps * _USED_SHARE
        return max(delay, _SHORTEST_DELAY) if delay > _ROUNDING else 0

    def _arrival(self, users: set[Entry], agenda: Sequence[Entry], site: Site, now: float) -> float:
        """The least seconds until the base is at the first stop among `users`; 0 if there is none."""
        place = self._driver.report.place
        seconds = self._driver.report.time_to_place + self._hold_up(now)
        for entry in agenda:
            step = self._workload.job(entry[0]).steps[entry[1]]
            if isinstance(step, Process):
                continue
            seconds += site.travel(place, step.location)
            if entry in users:
                return seconds if seconds < math.inf else 0
            seconds += step.duration
            place = step.location
        return 0

    def _hold_up(self, now: float) -> float:
        """A wait of unknown length is taken to last as long again as it has."""
        if run := self._steps.running.get(HANDOVER):
            overdue = now - run.since - run.held.job.steps[run.key].duration
            return max(run.report.remaining, overdue)
        return max(self._held_back(), self._driver.held_up)
