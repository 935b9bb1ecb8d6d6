"""The queue as a whole."""

import contextlib
import time
import uuid
from collections.abc import Callable, Sequence

from mws_core import Scenario
from mws_core.protocol import (
    ClosedLane,
    DayFigures,
    Event,
    FleetControls,
    JobQueue,
    JobStatus,
    Receipt,
    Report,
    Submission,
    UnavailableError,
    Verdict,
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
from mws_queue.orders.reordering import same_order
from mws_queue.orders.returns import Returns
from mws_queue.roster import Roster
from mws_queue.storage.store import JobStore


class QueueService:
    """The whole queue without ROS: it takes orders, accepts claims and keeps the operators' settings.

    It never waits for planning. Making one warns of what no longer fits the scenario, and orders those of the
    scenario's own jobs that the database does not have yet.

    Args:
        database: The open job database.
        scenario: The site, robots and products that orders are checked against.
        clock: Tells fleet seconds, from any origin.
        pace: The time scale, and the silence after which a robot is lost.
        emit: Takes each event that the queue logs.
        utc: Tells the Unix time.
    """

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
        self._roster = roster = Roster(scenario.site, scenario.robots, clock, pace, scenario.stations)
        self.store = JobStore(database, clock, pace.time_scale, utc)
        self.alerts = Alerts(self.store)
        self.claims = Claims(self.store, roster, self._emit, scenario.products)
        self._returns = Returns(self.store, self.claims.cancel, self._emit)
        self.controls = Controls(self.store, scenario.site, roster, self._emit)
        self._offer(scenario)
        self._misfits: set[str] = set()
        self._warn_of_new_misfits(scenario)
        orders = scenario.orders()
        new = [order for order in orders if not self.intake.is_stored(order)]
        if known := len(orders) - len(new):
            text = f"the database already has {known} of the scenario's jobs, which are not ordered again"
            emit(Event("queue", text, time=self.store.now()))
        self._place_standing([Submission(order) for order in new])

    def take(self, scenario: Scenario, changes: Sequence[str] = ()) -> list[str]:
        """Go on with a reloaded `scenario`, in which nothing needs a restart. Open jobs stay as they were ordered.

        It logs the `changes`. It warns of whatever is stored and no longer fits, and returns those warnings.
        """
        self._roster.take(scenario.site, scenario.robots, scenario.stations)
        self.controls.take(scenario.site)
        self._offer(scenario)
        self._emit(Event("queue", f"the scenario is reloaded: {'; '.join(changes)}", time=self.store.now()))
        return self._warn_of_new_misfits(scenario)

    def is_in_touch(self, name: str) -> bool:
        """Whether the robot of this `name` has reported lately, be it in the scenario or not."""
        return self._roster.journal(name) is not None and self._roster.mode(name) != "lost"

    def submit(self, submissions: Sequence[Submission]) -> list[str]:
        """Store all of the orders or none, and return their job ids, one for each item."""
        return list(self.place(submissions).job_ids)

    def place(self, submissions: Sequence[Submission]) -> Receipt:
        """As `submit`, but it also tells which jobs had been ordered before."""
        receipt, added = self.intake.accept(submissions)
        self._announce(added)
        return receipt

    def reorder(self, job_id: str, document: bytes = b"", request_id: str = "") -> str:
        """Place the order of a finished job again, for the same customer, and return the new job's id.

        Args:
            job_id: The finished job. One that has failed is retried only once, so two operators cannot double it.
            document: Its PDF, if it had one.
            request_id: Optional and unique. It makes a repeated request harmless.
        """
        status = self.store.require(job_id)
        retry_of = job_id if status.state == "failed" else ""
        if retry_of:
            request_id = f"retry/{job_id}/{status.submitted_utc}"  # a deleted job's id may be used again
        if earlier := self.store.earlier("", request_id):
            return earlier.id
        order = same_order(status, self._products, document, self.store.utc())
        submission = Submission(order, status.owner, request_id, capped=False, client=status.client)
        receipt, added = self.intake.accept([submission], retry_of=retry_of)
        self._announce(added)
        return receipt.job_ids[0]

    def report(self, report: Report) -> list[Verdict]:
        """Take in a robot's `report`, and return the verdicts on its jobs. Raises InputError and UnavailableError."""
        self.controls.hear(report)
        verdicts = self.claims.report(report)
        self._returns.hear(report)
        return verdicts

    def warn(self, text: str) -> None:
        """Tell operators of something, and keep it as an alert."""
        self._emit(Event("queue", text, warning=True, time=self.store.now()))

    def cancel_recurring(self, recurring_id: str, owner: str = "") -> str:
        """End a recurring order, cancel its jobs that are still queued, and return a sentence that says so.

        With an `owner`, it must be theirs. Raises NotFoundError.
        """
        self.recurring.remove(recurring_id, owner)
        queued = [s.job.id for s in self.store.open.values() if s.recurring == recurring_id and s.state == "queued"]
        self.claims.cancel_many(queued)
        ended = f"{recurring_id} is cancelled"
        self._emit(Event("queue", ended, time=self.store.now()))
        return f"{ended}, and with it {', '.join(queued)}" if queued else ended

    def figures(self, day: str = "") -> DayFigures:
        """The figures of a `day` such as "2031-05-24" or "yesterday"; by default today's. Raises InputError."""
        return day_figures(self.store, self.alerts, self._zone, day)

    def tick(self) -> None:
        """Do what the time of day calls for. Call it about once a second; what a full disk refuses is tried again."""
        self.recurring.fire()
        with contextlib.suppress(UnavailableError):
            self.controls.alarm.save()
            self.changes.follow_wall_clock()
            self.claims.check_freshness()
        self.alerts.save()

    def job_queue(self) -> JobQueue:
        """The jobs that finished last, every open job, and the totals, ready to be published."""
        store = self.store
        return JobQueue(
            session=self._session,
            revision=store.revision,
            now=store.now(),
            jobs=(*store.recent, *store.open.values()),
            delivered=store.finished["delivered"],
            cancelled=store.finished["cancelled"],
            failed=store.finished["failed"],
            stale=store.stale,
        )

    def fleet_controls(self) -> FleetControls:
        """The operators' settings and the fleet clock, ready to be published."""
        return FleetControls(
            session=self._session,
            revision=self.controls.revision,
            fleet_id=self.store.database.identity,
            now=self.store.now(),
            time_scale=self._pace.time_scale,
            clock_running=self.store.clock_running,
            stopped=self.controls.stopped,
            paused=tuple(sorted(self.controls.paused)),
            closed_lanes=tuple(ClosedLane(*pair) for pair in sorted(self.controls.closed)),
            home=tuple(sorted(self.controls.home)),
            timezone=self._zone.key,
            alarm=self.controls.alarm.is_on,
            alarm_sources=tuple(sorted(self.controls.alarm.sources)),
            closed_passages=self.controls.passage_closures(),
            charging=tuple(sorted(self.controls.charging)),
        )

    def _offer(self, scenario: Scenario) -> None:
        """Make the parts that check orders against the `scenario`. All that they remember is in the database."""
        self._products = self.claims.products = scenario.products
        self.changes = Changes(self.store, scenario, self._roster, self._emit)
        self.intake = Intake(self.store, scenario, self._roster, self.controls.alarm)
        self.recurring = Recurring(self.store, scenario, self.intake, self._place_standing, self._emit)

    def _warn_of_new_misfits(self, scenario: Scenario) -> list[str]:
        """Emit the warnings of the audit that the last one did not have, and return their texts."""
        warnings = list(audit(self.store, scenario, self.controls, self._roster, self.recurring))
        new = [warning for warning in warnings if warning.text not in self._misfits]
        self._misfits = {warning.text for warning in warnings}
        for warning in new:
            self._emit(warning)
        return [warning.text for warning in new]

    def _place_standing(self, submissions: Sequence[Submission], recurring: str = "") -> Receipt:
        receipt, added = self.intake.accept(submissions, standing=True, recurring=recurring)
        self._announce(added)
        return receipt

    def _announce(self, added: Sequence[JobStatus]) -> None:
        for status in added:
            places = dict.fromkeys(step.location for step in status.job.deliver)
            origin = "" if status.ordered_for in (*places, "") else f"from {status.ordered_for} "
            text = f"{status.job.id} is ordered {origin}to {', '.join(places) or 'a station'}"
            self._emit(Event("queue", text, job=status.job.id, time=self.store.now()))

    def _emit(self, event: Event) -> None:
        self.alerts.hear(event)
        self._publish(event)


Desk = QueueService
"""The name in the first release."""
