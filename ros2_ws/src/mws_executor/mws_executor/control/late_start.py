"""Delays a process whose item would go stale before the base can get to where it is needed.

The plan already starts such a process late. This is for the hold-ups that the planner has not heard of, or cannot.
The rule is the project's own:

    delay = seconds until the base is at the stop that uses the item - the process's duration - 0.9 * fresh_for

Example. A coffee takes 40 s to make and keeps for 100 s, and its customer is 200 s away. It waits for 70 s.
"""

import math
from collections.abc import Sequence

from mws_core import Process, Site
from mws_executor.driving.driver import Driver
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload

_USED_SHARE = 0.9
"""Of a `fresh_for`. The planner uses less, so a robot that is on time delays nothing."""
_SHORTEST_DELAY = 0.1
"""In seconds, as is the next."""
_ROUNDING = 1e-3


class LateStart:
    """Says how long a process should wait, from the `workload`, the running `steps` and the `driver`'s progress.

    Nothing is delayed while the base stands idle, as it may be waiting for this very process.
    """

    def __init__(self, workload: Workload, steps: StepExecutor, driver: Driver) -> None:
        self._workload = workload
        self._steps = steps
        self._driver = driver

    def delay(self, entry: Entry, agenda: Sequence[Entry], site: Site, now: float) -> float:
        """The seconds from `now` for which the process `entry` of `agenda` should wait. `site` has the open lanes."""
        job_id, process = entry
        job = self._workload.job(job_id)
        fresh_for = job.fresh_for(process)
        base_is_busy = self._driver.goal or self._driver.problem or HANDOVER in self._steps.running
        if fresh_for == math.inf or not base_is_busy:
            return 0
        users = {(job_id, key) for key, needed in job.prerequisites.items() if process in needed}
        arrival = self._arrival(users, agenda, site, now)
        delay = arrival - job.steps[process].duration - fresh_for * _USED_SHARE
        return max(delay, _SHORTEST_DELAY) if delay > _ROUNDING else 0

    def _arrival(self, users: set[Entry], agenda: Sequence[Entry], site: Site, now: float) -> float:
        """The least seconds until the base is at the first stop among `users`; 0 if there is none."""
        place = self._driver.report.place
        seconds = self._driver.report.time_to_place + self._hold_up(now)
        for entry in agenda:
            step = self._workload.step(entry)
            if isinstance(step, Process):
                continue
            seconds += site.travel(place, step.location)
            if entry in users:
                return seconds if seconds < math.inf else 0
            seconds += step.duration
            place = step.location
        return 0

    def _hold_up(self, now: float) -> float:
        """The seconds that the base will still lose. A wait of unknown length is taken to last as long again."""
        if handover := self._steps.running.get(HANDOVER):
            return handover.time_left(now)
        return max(self._driver.held_back, self._driver.held_up)
