"""What a robot waits for, as its status tells the planner and people."""

import math
from typing import NamedTuple

from mws_core.protocol import WaitKind
from mws_core.runtime.clock import Clock, Pace
from mws_executor.driving.driver import Driver
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Journal
from mws_executor.link.uplink import Uplink

_HELD_UP = 5.0
"""Seconds without progress from which a drive counts as held up. A base may turn on the spot for less."""


class Wait(NamedTuple):
    kind: WaitKind = ""
    detail: str = ""
    seconds: float = 0


class Waiting:
    """Names the wait that holds up most: one that stops the whole robot, else the base, else a machine."""

    def __init__(
        self,
        journal: Journal,
        steps: StepExecutor,
        workload: Workload,
        driver: Driver,
        uplink: Uplink,
        clock: Clock,
        pace: Pace,
    ) -> None:
        self._journal = journal
        self._steps = steps
        self._workload = workload
        self._driver = driver
        self._uplink = uplink
        self._clock = clock
        self._pace = pace
        self._last = Wait()
        self._since = clock()

    def update(self, halted: bool, next_due: float, for_charge: str | None = None) -> Wait:
        """`next_due` is when the next activity may start, if the robot waits for that."""
        wait = Wait() if halted else self._present(next_due)
        if for_charge and wait.kind in ("", "machine", "time") and not halted:
            wait = Wait("charge", for_charge)
        if wait[:2] != self._last[:2]:
            self._since = self._clock()
        self._last = wait
        return wait._replace(seconds=wait.seconds or self._clock() - self._since) if wait.kind else wait

    def _present(self, next_due: float) -> Wait:
        driver, running = self._driver, self._steps.running
        if self._journal.error:
            return Wait("disk", self._journal.error)
        unanswered = self._uplink.unanswered_for
        if unanswered > self._pace.heartbeat or (self._workload.offers and not self._uplink.online):
            return Wait("queue", "the queue does not answer", unanswered)
        if driver.held_up > _HELD_UP or driver.report.state == "waiting":
            return Wait("way", driver.report.detail or driver.problem or "the base gets no further", driver.held_up)
        for resource in sorted(running, key=lambda resource: resource != HANDOVER):
            if running[resource].report.state == "waiting":
                return Wait("person", f"{running[resource].held.job.id}: {running[resource].report.detail}")
        for job_id, held in self._steps.jobs.items():
            if self._steps.unknown(held):
                return Wait("person", f"{job_id}: a person must decide how a step ended")
        if driver.goal or HANDOVER in running:
            return Wait()
        if running:
            return Wait("machine", f"its {' and '.join(running)} to finish")
        return Wait("time", "the time of its next activity") if next_due < math.inf else Wait()
