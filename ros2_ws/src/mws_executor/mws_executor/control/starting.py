"""Starts the steps of a robot's agenda as they become ready."""

import math
from collections.abc import Sequence

from mws_core import Process, Site
from mws_core.protocol.ways import WayStop
from mws_core.runtime.clock import Clock
from mws_executor.control.claiming import Claiming
from mws_executor.control.late_start import LateStart
from mws_executor.control.refilling import Refilling
from mws_executor.control.visits import Visits
from mws_executor.driving.driver import Driver
from mws_executor.driving.routes import Intent
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.power.manager import PowerManager


class StepStarter:
    """Starts each ready step, unless its stock or the battery would not last, or its item would go stale.

    Args:
        workload: Says which steps are ready.
        steps: Runs them.
        driver: Says where the base stands.
        power: None for a robot with no battery.
        refilling: Says whether the stock lasts, and whether a refill occupies the base.
        claiming: Asks the queue for jobs, and whether they are still wanted.
        visits: Starts each hand-over that waits for a person, with the others of its visit.
        clock: The robot's clock.
    """

    def __init__(
        self,
        *,
        workload: Workload,
        steps: StepExecutor,
        driver: Driver,
        power: PowerManager | None,
        refilling: Refilling,
        claiming: Claiming,
        visits: Visits,
        clock: Clock,
    ) -> None:
        self._workload = workload
        self._steps = steps
        self._driver = driver
        self._power = power
        self._refilling = refilling
        self._claiming = claiming
        self._visits = visits
        self._clock = clock
        self._late_start = LateStart(workload, steps, driver)
        self._delayed_until = math.inf
        self._by_timetable: list[Entry] = []
        self._visit: Entry | None = None

    def start_one(self, agenda: list[Entry], site: Site) -> bool:
        """Start the first step of `agenda` that can start, and return whether there was one.

        A step whose job is not yet claimed asks for the claim instead. `site` has only the open lanes. Under traffic
        control, a process whose item keeps only so long is left for `start_by_timetable`. A visit comes after the
        processes, as it may wait for their items.
        """
        self._delayed_until = math.inf
        self._by_timetable = []
        self._visit = None
        for entry in self._workload.ready(agenda, self._is_free_at):
            job_id, key = entry
            is_in_doubt = self._claiming.uplink.is_in_doubt(job_id) or self._steps.item_ages.is_age_unknown(job_id)
            if is_in_doubt or not self._refilling.allows(self._workload.step(entry).uses):
                continue
            if self._steps.waits_for_person(key):
                self._visit = entry
            elif self._late_start.needs_timetable(entry):
                if self._has_charge_for(entry, site):
                    self._by_timetable.append(entry)
            elif not self._is_delayed(entry, agenda, site, stops=()) and self._has_charge_for(entry, site):
                started = self._start(entry)
                if started:
                    self._visits.claim_the_rest(entry, agenda)
                    return True
        return not self._by_timetable and self._start_visit(agenda)

    def start_by_timetable(self, agenda: list[Entry], site: Site, intent: Intent) -> bool:
        """As `start_one`, for the processes that it has left. Call it once the base is steered, with the `intent`."""
        for entry in self._by_timetable:
            if not self._is_delayed(entry, agenda, site, intent.stops()):
                started = self._start(entry)
                if started:
                    return True
        return bool(self._by_timetable) and self._start_visit(agenda)

    def next_due(self, agenda: list[Entry], now: float) -> float:
        """When nothing more has started, the next moment at which time alone lets a step start."""
        dues = (self._workload.due(entry) for entry in self._workload.heads(agenda))
        first_due = min((due for due in dues if due > now), default=math.inf)
        return min(self._delayed_until, first_due)

    def _is_free_at(self, place: str) -> bool:
        return self._driver.stands_at(place) and not self._refilling.under_way

    def _start_visit(self, agenda: list[Entry]) -> bool:
        return self._visit is not None and self._visits.start(self._visit, agenda)

    def _start(self, entry: Entry) -> bool:
        job_id, key = entry
        held = self._steps.jobs.get(job_id)
        if held is None:
            self._claiming.claim(job_id)
            return False
        self._steps.start(held, key)
        return key in held.started

    def _is_delayed(self, entry: Entry, agenda: list[Entry], site: Site, stops: Sequence[WayStop]) -> bool:
        now = self._clock()
        delay = self._late_start.delay(entry, agenda, site, now, stops)
        if delay:
            self._delayed_until = min(self._delayed_until, now + delay)
        return delay > 0

    def _has_charge_for(self, entry: Entry, site: Site) -> bool:
        step = self._workload.step(entry)
        job_id, _ = entry
        return self._power is None or not isinstance(step, Process) or self._power.allows(step, job_id, site)
