"""The queue as a whole."""

import time
import uuid
from collections.abc import Callable, Sequence

from mws_core import Scenario
from mws_core.clock import Clock, Pace
from mws_core.protocol import ClosedLane, Event, FleetControls, JobQueue, Submission
from mws_core.storage import Database
from mws_planner.queue.audit import audit
from mws_planner.queue.claims import Claims
from mws_planner.queue.controls import Controls
from mws_planner.queue.intake import Intake
from mws_planner.queue.roster import Roster
from mws_planner.queue.store import JobStore


class QueueService:
    """Takes orders, grants claims and keeps the operators' settings. It never waits for planning."""

    def __init__(
        self,
        database: Database,
        scenario: Scenario,
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
        utc: Clock = time.time,
    ) -> None:
        self._pace = pace
        self._emit = emit
        self._session = uuid.uuid4().hex[:16]
        roster = Roster(scenario.site, scenario.robots, clock, pace)
        self.store = JobStore(database, clock, pace.time_scale, utc)
        self.claims = Claims(self.store, roster, emit)
        self.controls = Controls(self.store, scenario.site, roster, emit)
        self._intake = Intake(self.store, scenario, roster)
        for warning in audit(self.store, self.controls, roster):
            emit(warning)
        orders = scenario.orders()
        new = [order for order in orders if not self._intake.is_stored(order)]
        if known := len(orders) - len(new):
            text = f"the database already has {known} of the scenario's jobs, which are not ordered again"
            emit(Event("queue", text, time=self.store.now()))
        self.submit([Submission(order) for order in new])

    def submit(self, submissions: Sequence[Submission]) -> list[str]:
        """Store all of the orders or none, and return their job ids."""
        ids, fresh = self._intake.accept(submissions)
        for status in fresh:
            places = ", ".join(dict.fromkeys(step.location for step in status.job.deliver))
            self._emit(
                Event("queue", f"{status.job.id} is ordered to {places}", False, status.job.id, self.store.now())
            )
        return ids

    def job_queue(self) -> JobQueue:
        store = self.store
        totals = (store.finished[state] for state in ("delivered", "cancelled", "failed"))
        return JobQueue(self._session, store.revision, store.now(), (*store.recent, *store.open.values()), *totals)

    def fleet_controls(self) -> FleetControls:
        return FleetControls(
            self._session,
            self.controls.revision,
            self.store.database.identity,
            self.store.now(),
            self._pace.time_scale,
            self.store.clock_running,
            self.controls.stopped,
            tuple(sorted(self.controls.paused)),
            tuple(ClosedLane(*pair) for pair in sorted(self.controls.closed)),
        )


Desk = QueueService
"""The name in the first release."""
