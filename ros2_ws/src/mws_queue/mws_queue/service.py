"""The queue as a whole."""

import contextlib
import time
import uuid
from collections.abc import Callable, Sequence

from mws_core import Scenario
from mws_core.protocol import (
    FINISHED_STATES,
    ClosedLane,
    DayFigures,
    Event,
    FleetControls,
    JobQueue,
    JobStatus,
    Receipt,
    Submission,
    UnavailableError,
)
from mws_core.runtime.clock import Clock, Pace
from mws_core.runtime.storage import Database
from mws_queue.audit import audit
from mws_queue.claims import Claims
from mws_queue.controls import Controls
from mws_queue.history.alerts import Alerts
from mws_queue.history.figures import day_figures
from mws_queue.orders.changes import Changes
from mws_queue.orders.intake import Intake
from mws_queue.orders.recurring import Recurring
from mws_queue.roster import Roster
from mws_queue.storage.store import JobStore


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
        self._publish = emit
        self._zone = scenario.site.zone
        self._session = uuid.uuid4().hex[:16]
        roster = Roster(scenario.site, scenario.robots, clock, pace)
        self.store = JobStore(database, clock, pace.time_scale, utc)
        self.alerts = Alerts(self.store)
        self.claims = Claims(self.store, roster, self._emit)
        self.controls = Controls(self.store, scenario.site, roster, self._emit)
        self.changes = Changes(self.store, scenario, roster, self._emit)
        self._intake = Intake(self.store, scenario, roster)
        self.recurring = Recurring(self.store, scenario, self._intake, self._place_standing, self._emit)
        for warning in audit(self.store, self.controls, roster, self.recurring):
            self._emit(warning)
        orders = scenario.orders()
        new = [order for order in orders if not self._intake.is_stored(order)]
        if known := len(orders) - len(new):
            text = f"the database already has {known} of the scenario's jobs, which are not ordered again"
            emit(Event("queue", text, time=self.store.now()))
        self._place_standing([Submission(order) for order in new])

    def submit(self, submissions: Sequence[Submission]) -> list[str]:
        """Store all of the orders or none, and return their job ids, one for each item."""
        return list(self.place(submissions).job_ids)

    def place(self, submissions: Sequence[Submission]) -> Receipt:
        """As `submit`, but it also tells which jobs had been ordered before."""
        return self._announced(*self._intake.accept(submissions))

    def cancel_recurring(self, recurring_id: str, owner: str = "") -> str:
        self.recurring.remove(recurring_id, owner)
        queued = [s.job.id for s in self.store.open.values() if s.recurring == recurring_id and s.state == "queued"]
        self.claims.cancel_many(queued)
        ended = f"{recurring_id} is cancelled"
        self._emit(Event("queue", ended, time=self.store.now()))
        return f"{ended}, and with it {', '.join(queued)}" if queued else ended

    def figures(self, day: str = "") -> DayFigures:
        return day_figures(self.store, self.alerts, self._zone, day)

    def tick(self) -> None:
        """Do what the time of day calls for. Call it about once a second; what a full disk refuses is tried again."""
        self.recurring.fire()
        with contextlib.suppress(UnavailableError):
            self.changes.follow_wall_clock()
        self.alerts.save()

    def job_queue(self) -> JobQueue:
        store = self.store
        totals = *(store.finished[state] for state in FINISHED_STATES), store.stale
        jobs = *store.recent, *store.open.values()
        return JobQueue(self._session, store.revision, store.now(), jobs, *totals)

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
            home=tuple(sorted(self.controls.home)),
            timezone=self._zone.key,
        )

    def _place_standing(self, submissions: Sequence[Submission], recurring: str = "") -> Receipt:
        return self._announced(*self._intake.accept(submissions, standing=True, recurring=recurring))

    def _announced(self, receipt: Receipt, fresh: Sequence[JobStatus]) -> Receipt:
        for status in fresh:
            places = ", ".join(dict.fromkeys(step.location for step in status.job.deliver))
            self._emit(
                Event("queue", f"{status.job.id} is ordered to {places}", False, status.job.id, self.store.now())
            )
        return receipt

    def _emit(self, event: Event) -> None:
        self.alerts.hear(event)
        self._publish(event)


Desk = QueueService
"""The name in the first release."""
