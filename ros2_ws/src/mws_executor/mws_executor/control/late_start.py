"""Delays a process whose item would go stale before the base can get to where it is needed.

The plan already starts such a process late. This is for the hold-ups that the planner has not heard of, or cannot.
The rule is the project's own:

    delay = seconds until the base is at the stop that uses the item - the process's duration - 0.9 * fresh_for

Example. A coffee takes 40 s to make and keeps for 100 s, and its customer is 200 s away. It waits for 70 s.

Under traffic control, those seconds are the timetable's, and the process waits until it has them. They can still grow
once the machine runs. So the process also uses its float, as in the critical path method: it waits for as long as
that delays no stop, until minutes of the `fresh_for` are to spare. The coffee then waits for 150 s.
Where it has no float, the rule above counts on a slow drive, and on a longer wait for any other robot.
"""

import math
from collections.abc import Mapping, Sequence

from mws_core import Process, Site
from mws_core.protocol.ways import WayStop
from mws_executor.control.stop_times import StopTimes
from mws_executor.driving.driver import Driver
from mws_executor.jobs.agenda import Entry, perishes
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload

_USED_SHARE = 0.9
"""Of a `fresh_for`. The planner uses less, so a robot that is on time delays nothing."""
_LEAST_SHARE = 0.1
"""Of a `fresh_for`. An item is ready so long before its stop, as the base may also come early."""
_SPARE = 300.0
"""The seconds of a `fresh_for` that are kept, where possible, for what the timetable does not foresee."""
_SHORTEST_DELAY = 0.1
"""In seconds, as is the next."""
_ROUNDING = 1e-3


class LateStart:
    """Says how long a process should wait, from the `workload`, the running `steps` and the `driver`'s progress.

    While the base stands idle, it may be waiting for this very process. So only float is used then.
    """

    def __init__(self, workload: Workload, steps: StepExecutor, driver: Driver) -> None:
        self._workload = workload
        self._steps = steps
        self._driver = driver
        self._stop_times = StopTimes(workload, steps, driver)

    def needs_timetable(self, entry: Entry) -> bool:
        """Whether the step `entry` is a process that starts by traffic control's timetable."""
        return self._driver.timetable is not None and perishes(self._workload.step(entry))

    def delay(
        self, entry: Entry, agenda: Sequence[Entry], site: Site, now: float, announced: Sequence[WayStop] = ()
    ) -> float:
        """The seconds for which a step should wait; infinite until the timetable has the stop that uses its item.

        Args:
            entry: The step. Only a process with a `fresh_for` ever waits.
            agenda: The steps still to start.
            site: The site with only its open lanes.
            now: The time on the robot's clock.
            announced: The stops that the robot tells traffic control of.
        """
        if not perishes(self._workload.step(entry)):
            return 0
        job_id, key = entry
        job = self._workload.job(job_id)
        duration = job.steps[key].duration
        fresh_for = job.fresh_for(key)
        by_timetable = self.needs_timetable(entry)
        delay = 0.0
        if self._driver.goal or self._driver.problem or HANDOVER in self._steps.running:
            slow = self._stop_times.starts(agenda, site, now, announced, cautious=by_timetable)
            delay = self._first_use(entry, slow) - duration - fresh_for * _USED_SHARE
        if by_timetable:
            latest = self._with_latest_starts(agenda, self._stop_times.starts(agenda, site, now, announced))
            age = max(fresh_for * _LEAST_SHARE, fresh_for - _SPARE)
            delay = max(delay, min(latest[entry], self._first_use(entry, latest) - duration - age))
        delay = min(delay, self._ingredients_keep_for(entry))
        return max(delay, _SHORTEST_DELAY) if delay > _ROUNDING else 0

    def _first_use(self, entry: Entry, starts: Mapping[Entry, float]) -> float:
        """The first of the `starts` of a step that needs `entry`; 0 if there is none."""
        job_id, maker = entry
        needs = self._workload.job(job_id).prerequisites
        users = ((job_id, key) for key, needed in needs.items() if maker in needed)
        return min((starts[user] for user in users if user in starts), default=0)

    def _with_latest_starts(self, agenda: Sequence[Entry], stops: Mapping[Entry, float]) -> dict[Entry, float]:
        """The starts of the `stops`, and for each process the latest start that delays none of them."""
        starts = dict(stops)
        needed_in: dict[str, float] = {}
        in_line = self._workload.in_line()
        without_space = in_line - {job_id for job_id, _ in self._workload.with_space(agenda)}
        next_opens_in = math.inf
        for entry in reversed(agenda):
            job_id, _ = entry
            step = self._workload.step(entry)
            if isinstance(step, Process):
                end = min(self._first_use(entry, starts), needed_in.get(step.machine, math.inf))
                starts[entry] = end - step.duration
                if job_id in in_line:
                    starts[entry] = min(starts[entry], next_opens_in)
                needed_in[step.machine] = starts[entry]
            if job_id in without_space and entry in starts:
                next_opens_in = min(next_opens_in, starts[entry])
        return starts

    def _ingredients_keep_for(self, entry: Entry) -> float:
        """The seconds within which a process must start, so that what it needs is still fresh."""
        job_id, key = entry
        held = self._steps.jobs.get(job_id)
        if held is None or held.stale:
            return math.inf
        job = held.job
        ages = self._steps.item_ages
        left = (job.fresh_for(maker) * _USED_SHARE - ages.age(held, maker) for maker in job.prerequisites[key])
        return min(left, default=math.inf)
