"""What a robot waits for, as its status tells the planner and people."""

import math
from typing import NamedTuple

from mws_core.protocol import WaitKind
from mws_core.runtime.clock import Clock
from mws_executor.driving.driver import Driver
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Journal
from mws_executor.link.uplink import Uplink

_HELD_UP = 5.0
"""Seconds without progress from which a drive counts as held up. A base may turn on the spot for less."""
_LESS_THAN_CHARGE = ("", "machine", "time")
"""The kinds of wait that a wait for charge or stock is reported in place of."""


class Wait(NamedTuple):
    """A wait: its `kind` (empty for none), a `detail` for people, and the `seconds` that it has lasted."""

    kind: WaitKind = ""
    detail: str = ""
    seconds: float = 0


class Waiting:
    """Names the wait that holds up most: one that stops the whole robot, else the base, else a machine.

    It only reads the parts that it is given.
    """

    def __init__(
        self, *, journal: Journal, steps: StepExecutor, workload: Workload, driver: Driver, uplink: Uplink, clock: Clock
    ) -> None:
        self._journal = journal
        self._steps = steps
        self._workload = workload
        self._driver = driver
        self._uplink = uplink
        self._clock = clock
        self._last = Wait()
        self._since = clock()

    def update(
        self, halted: bool, next_due: float, for_charge: str | None = None, for_stock: str | None = None
    ) -> Wait:
        """Return the present wait. Call it in every tick, as it times the wait.

        Args:
            halted: Whether the robot is stuck, paused or stopped. It then waits for nothing.
            next_due: The moment at which its next activity may start; infinite if it does not wait for that.
            for_charge: What it waits for, if that is about its battery.
            for_stock: The same, if that is about a stock.
        """
        wait = Wait() if halted else self._present(next_due)
        if for_charge and wait.kind in _LESS_THAN_CHARGE and not halted:
            wait = Wait("charge", for_charge)
        if for_stock and wait.kind in _LESS_THAN_CHARGE and not halted:
            wait = Wait("stock", for_stock)
        if wait.kind != self._last.kind or wait.detail != self._last.detail:
            self._since = self._clock()
        self._last = wait
        if wait.kind and not wait.seconds:
            return wait._replace(seconds=self._clock() - self._since)
        return wait

    def _present(self, next_due: float) -> Wait:
        driver = self._driver
        uplink = self._uplink
        running = self._steps.running
        if self._journal.error:
            return Wait("disk", self._journal.error)
        if uplink.claim_is_overdue or (self._workload.offers and not uplink.online):
            return Wait("queue", "the queue does not answer", uplink.unanswered_for)
        if driver.held_up > _HELD_UP or driver.report.state == "waiting":
            return Wait("way", driver.report.detail or driver.problem or "the base gets no further", driver.held_up)
        handover_first = sorted(running, key=lambda resource: resource != HANDOVER)
        for resource in handover_first:
            run = running[resource]
            if run.report.state == "waiting":
                return Wait("person", f"{run.held.job.id}: {run.report.detail}")
        for job_id, held in self._steps.jobs.items():
            if self._steps.unknown(held):
                return Wait("person", f"{job_id}: a person must decide how a step ended")
        if driver.goal or HANDOVER in running:
            return Wait()
        offer = self._workload.awaited_at(driver.report.place)
        if offer and offer.stay and offer.stay.collect:
            return Wait("machine", f"{offer.job.id} to be ready at {offer.stay.collect.station}")
        if running:
            return Wait("machine", f"its {' and '.join(running)} to finish")
        if next_due < math.inf:
            return Wait("time", "the time of its next activity")
        return Wait()
