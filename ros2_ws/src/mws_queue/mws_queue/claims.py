"""Who holds which job: claims, the robots' reports, cancellation and taking back.

Invariant: for each attempt of a job, at most one robot journal holds its claim. A claim is a compare-and-set from
queued to active, which is on disk before the robot hears yes. Its token names the database and the attempt, so it works
as a fencing token: taking a job back raises the attempt, and so voids the earlier claims. Only a delivery still counts
under such a claim, as the customer then has the item. `custody` extends this to jobs that pass through stations.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from mws_core import InputError, Product
from mws_core.protocol import (
    AcceptedClaim,
    Cancellation,
    Claim,
    ConflictError,
    Event,
    Handover,
    JobReport,
    JobStatus,
    Report,
    StepEnd,
    StepId,
    Verdict,
    is_namespace,
)
from mws_core.rules.handovers import customer_steps, party_of
from mws_queue.custody import cancelled_where_it_is, passed_on, stale_item, to_be_remade
from mws_queue.roster import Roster
from mws_queue.storage.store import JobStore

MAX_CANCELLED = 5000


class Claims:
    """Decides every change of a job's holder and state, stores it, and passes an event to `emit` where one is due.

    Every request may arrive late, twice or out of order. A finished job never changes again. The scenario's `products`
    tell which hand-overs of a job are its customer's.
    """

    def __init__(
        self,
        store: JobStore,
        roster: Roster,
        emit: Callable[[Event], None],
        products: Mapping[str, Product] | None = None,
    ) -> None:
        self._store = store
        self._roster = roster
        self._emit = emit
        self.products = products or {}

    def claim(self, claim: Claim) -> AcceptedClaim:
        """Give a job to a robot or a station, unless another has it. This is what keeps a job from being made twice.

        The holder may repeat its claim, and gets the same token. Raises InputError, or UnavailableError on a full disk.
        """
        _require_sender(claim)
        status = self._store.require(claim.job_id)
        if not self._is_free_for(status, claim):
            where = f" on {status.robot}" if status.robot else ""
            raise ConflictError(f"job {claim.job_id} is {status.state}{where}")
        if status.is_unclaimed:
            _require_access(status, claim)
            self._store.start_clock()
            station = claim.robot if claim.is_station else status.station
            status = replace(status, state="active", robot=claim.robot, journal=claim.journal, station=station)
            self._store.update([status])
        document = b"" if claim.without_document else self._store.document(claim.job_id)
        return AcceptedClaim(
            claim=self._token(status.attempt),
            job=status.job,
            document=document,
            cancelling=status.cancelling,
            station=status.station,
            earlier=status.earlier,
            party=party_of(status),
            customer_steps=tuple(StepId(*key) for key in customer_steps(status, self.products)),
            basket=status.basket,
            leftover=status.leftover,
        )

    def report(self, report: Report) -> list[Verdict]:
        """Store what a robot has done, and tell it what to drop, cancel or claim again."""
        _require_sender(report)
        self._roster.hear(report)
        held = {status.job.id: status for status in self._held_by(report.robot) if status.journal == report.journal}
        changed: dict[str, JobStatus] = {}
        verdicts = []
        for job in report.jobs:
            if job.id in held and job.claim == self._token(held[job.id].attempt):
                status = held.pop(job.id)
                updated = _with_report(self._with_handovers(status, job), job, self._store.now())
                if updated != status:
                    changed[job.id] = updated
                if job.outcome:
                    verdicts.append(Verdict(job.id, job.claim, status.attempt, "forget"))
                elif status.cancelling:
                    verdicts.append(Verdict(job.id, job.claim, status.attempt, "cancel"))
                continue
            verdicts.append(Verdict(job.id, job.claim, 0, "forget"))
            if job.outcome == "delivered" and self._was_taken_back(job):
                # The customer has it after all, so any second making stops.
                status = replace(self._store.open[job.id], robot=report.robot, steps_done=(), handovers=())
                changed[job.id] = _with_report(self._with_handovers(status, job), job, self._store.now())
                held.pop(job.id, None)
        self._update(list(changed.values()))
        # The robot holds the rest but did not report them, so the answers to those claims may have been lost.
        return verdicts + [Verdict(status.job.id, "", status.attempt, "claim") for status in held.values()]

    def cancel(self, job_id: str) -> str:
        """Cancel a job, and return a sentence that says so. Raises InputError if it is unknown, delivered or failed.

        One that nobody holds ends at once. A claimed one is `cancelling` until its holder reports that it has stopped.
        """
        changed: dict[str, JobStatus] = {}
        message = self._cancel(job_id, changed)
        self._update(list(changed.values()))
        return message

    def cancel_many(self, job_ids: Sequence[str]) -> list[Cancellation]:
        """Cancel each of the jobs, in one write. One that cannot be cancelled does not hold up the others."""
        if len(job_ids) > MAX_CANCELLED:
            raise InputError(f"cancel at most {MAX_CANCELLED} jobs at once", "job_ids")
        changed: dict[str, JobStatus] = {}
        results = []
        for job_id in dict.fromkeys(job_ids):
            try:
                results.append(Cancellation(job_id, True, self._cancel(job_id, changed)))
            except InputError as error:
                results.append(Cancellation(job_id, False, str(error)))
        self._update(list(changed.values()))
        return results

    def take_back(self, robot: str, fail: bool = False) -> list[str]:
        """Void the claims of `robot`, as an operator asks, and return the ids of their jobs.

        The jobs go back into the queue to start afresh or, with `fail`, end as failed. One that was being cancelled
        ends as cancelled. Raises ConflictError if the robot could still be working on them.
        """
        held = self._held_by(robot)
        if not held:
            self._roster.require_workstation(robot)
        elif (mode := self._roster.mode(robot)) not in ("lost", "stuck", "paused"):
            # It would go on making what it knows of. Claims of a journal that it no longer has are free to take.
            held = [status for status in held if self._roster.journal(robot) not in (None, status.journal)]
            if not held:
                raise ConflictError(f"{robot} is {mode}; pause it before taking its jobs back", "robot")
        reason = f"taken back from {robot}; {self._what_stays(robot, 'had')}"
        self._update([_taken_back(status, fail, reason) for status in held])
        return [status.job.id for status in held]

    def check_freshness(self) -> None:
        """Warn of each unclaimed job of which an item has gone stale at a station. Have that made again, or flag it."""
        now = self._store.now()
        lying = [status for status in self._store.open.values() if status.earlier and status.is_unclaimed]
        for status in lying:
            if not status.stale and (step := stale_item(status, now)):
                self._replace_or_flag(status, step)

    def _replace_or_flag(self, status: JobStatus, stale: StepEnd) -> None:
        job = status.job
        again = to_be_remade(status, stale) if self._roster.has_machines_at_work(job) else None
        self._store.update([again or replace(status, stale=True)])
        item = job.steps[stale.key].item or "item"
        remedy = ", so it is made again; clear the old one away" if again else ""
        keeps = f"it keeps for {job.fresh_for(stale.key):g} s{remedy}"
        text = f"the {item} for {job.id} has gone stale at {status.station}: {keeps}"
        self._emit(Event("queue", text, warning=True, job=job.id, time=self._store.now()))

    def _cancel(self, job_id: str, changed: dict[str, JobStatus]) -> str:
        status = self._store.require(job_id)
        if status.state in ("delivered", "failed"):
            raise ConflictError(f"job {job_id} is already {status.state}")
        if status.is_unclaimed:
            changed[job_id] = cancelled_where_it_is(status)
            return "; ".join(filter(None, [f"job {job_id} is cancelled", changed[job_id].reason]))
        if status.state != "active":
            return f"job {job_id} is cancelled"
        if not status.cancelling:
            changed[job_id] = replace(status, cancelling=True)
        return (
            f"job {job_id} will be cancelled as soon as {status.robot} hears; {self._what_stays(status.robot, 'has')}"
        )

    def _what_stays(self, holder: str, has: str) -> str:
        if holder in self._roster.stations:
            return f"what it {has} made stays there"
        return f"what it {has} fetched stays on board"

    def _with_handovers(self, status: JobStatus, report: JobReport) -> JobStatus:
        """`status` with a record of each fetch and delivery that `report` newly shows as done.

        A robot says when a person confirmed, as its report may come much later. Any other step counts as done now.
        """
        confirmed = {handover.key: handover for handover in report.handovers}
        stops = (step.key for step in report.steps_done if step.type != "process" and step not in status.steps_done)
        new = [confirmed.get(key) or Handover(*key) for key in stops if key in status.job.steps]
        # A collect is no step of the job. Each stay has at most one, and an attempt of its own.
        collects = (replace(done, index=status.attempt) for done in report.handovers if done.type == "collect")
        new += [done for done in collects if all(done.key != known.key for known in status.handovers)]
        store = self._store
        added = []
        for handover in new:
            time = handover.time if status.submitted_at < handover.time < store.now() else store.now()
            added.append(replace(handover, time=time, utc=store.utc() - (store.now() - time) / store.time_scale))
        return replace(status, handovers=(*status.handovers, *added)) if added else status

    def _is_free_for(self, status: JobStatus, claim: Claim) -> bool:
        same_holder = status.state == "active" and (status.robot, status.journal) == (claim.robot, claim.journal)
        return status.attempt == claim.attempt and (status.is_unclaimed or same_holder)

    def _was_taken_back(self, job: JobReport) -> bool:
        status = self._store.open.get(job.id)
        return status is not None and job.claim in map(self._token, range(1, status.attempt))

    def _token(self, attempt: int) -> str:
        return f"{self._store.database.identity}-{attempt}"

    def _held_by(self, robot: str) -> list[JobStatus]:
        return [status for status in self._store.open.values() if status.robot == robot and not status.is_unclaimed]

    def _update(self, changed: list[JobStatus]) -> None:
        self._store.update(changed)
        for status in changed:
            if status.state != "active":
                what = {"queued": "is back in the queue", "failed": "failed"}.get(status.state, f"is {status.state}")
                text = f"{status.job.id} {what}: {status.reason}" if status.reason else f"{status.job.id} {what}"
                self._emit(Event("queue", text, warning=bool(status.reason), job=status.job.id, time=self._store.now()))


def _require_sender(request: Claim | Report) -> None:
    if not (is_namespace(request.robot) and request.journal):
        raise InputError("an executor must give its robot's name and its journal's identity", "robot")


def _require_access(status: JobStatus, claim: Claim) -> None:
    """A job's `robot` binds only robots. A station takes only what lies there, or has not begun."""
    if claim.is_station and status.station not in ("", claim.robot):
        raise ConflictError(f"job {claim.job_id} lies at {status.station}")
    if not claim.is_station and status.job.robot not in (None, claim.robot):
        raise ConflictError(f"job {claim.job_id} is only for {status.job.robot}")


def _taken_back(status: JobStatus, fail: bool, reason: str) -> JobStatus:
    if status.cancelling:
        return replace(status, state="cancelled", cancelling=False, reason=reason)
    if fail:
        return replace(status, state="failed", reason=reason)
    afresh = replace(status, steps_done=(), handovers=(), stale=False, station="", earlier=())
    return replace(afresh, state="queued", robot="", journal="", attempt=status.attempt + 1)


def _with_report(status: JobStatus, report: JobReport, now: float) -> JobStatus:
    """`status` with the progress of `report`. Steps are only ever added, so a late report undoes nothing."""
    done = {*status.steps_done, *(step for step in report.steps_done if step.key in status.job.steps)}
    status = replace(status, steps_done=tuple(sorted(done)), stale=status.stale or report.stale)
    if not report.outcome:
        return status if report.station else replace(status, station="")
    if report.outcome == "passed":
        return passed_on(status, report, now)
    return replace(status, state=report.outcome, reason=report.reason, cancelling=False, station=report.station)
