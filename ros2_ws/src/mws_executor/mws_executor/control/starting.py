"""Starts the steps of a robot's agenda as they become ready."""

import math
from collections.abc import Callable

from mws_core import Process, Site
from mws_core.runtime.clock import Clock
from mws_executor.control.late_start import LateStart
from mws_executor.driving.driver import Driver
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.power.manager import PowerManager


class StepStarter:
    """Starts each ready step, except a process that the battery cannot finish or whose item would go stale.

    Args:
        workload: Says which steps are ready.
        steps: Runs them.
        driver: Says where the base stands.
        power: None for a robot with no battery.
        claim: Asks the queue for the job with this id.
        clock: The robot's clock.
    """

    def __init__(
        self,
        *,
        workload: Workload,
        steps: StepExecutor,
        driver: Driver,
        power: PowerManager | None,
        claim: Callable[[str], None],
        clock: Clock,
    ) -> None:
        self._workload = workload
        self._steps = steps
        self._driver = driver
        self._power = power
        self._claim = claim
        self._clock = clock
        self._late_start = LateStart(workload, steps, driver)
        self._delayed_until = math.inf

    def start_one(self, agenda: list[Entry], site: Site) -> bool:
        """Start the first step of `agenda` that can start, and return whether there was one.

        A step whose job is not yet claimed asks for the claim instead. `site` has only the open lanes.
        """
        self._delayed_until = math.inf
        for entry in self._workload.ready(agenda, self._driver.stands_at):
            if self._must_wait(entry, agenda, site):
                continue
            job_id, key = entry
            held = self._steps.jobs.get(job_id)
            if held is None:
                self._claim(job_id)
                continue
            self._steps.start(held, key)
            if key in held.started:
                return True
        return False

    def next_due(self, agenda: list[Entry], now: float) -> float:
        """After a `start_one` that started nothing, the next moment at which time alone lets a step start."""
        dues = (self._workload.due(entry) for entry in self._workload.heads(agenda))
        first_due = min((due for due in dues if due > now), default=math.inf)
        return min(self._delayed_until, first_due)

    def _must_wait(self, entry: Entry, agenda: list[Entry], site: Site) -> bool:
        step = self._workload.step(entry)
        if not isinstance(step, Process):
            return False
        delay = self._late_start.delay(entry, agenda, site, self._clock())
        if delay:
            self._delayed_until = min(self._delayed_until, self._clock() + delay)
            return True
        job_id, _ = entry
        return self._power is not None and not self._power.allows(step, job_id, site)
