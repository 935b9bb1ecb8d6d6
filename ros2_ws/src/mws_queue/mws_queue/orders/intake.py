"""Turns orders into stored jobs.

Ordering is idempotent. Each job is stored with its id, its request id and a fingerprint of its order. An order that has
the same id or request id adds nothing if the fingerprints match, and is refused if they do not.
"""

import hashlib
import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pydantic import ValidationError

from mws_core import InputError, Job, Order, Robot, Scenario
from mws_core.errors import from_validation
from mws_core.limits import MAX_DOCUMENT_BYTES_PER_FILE
from mws_core.protocol import ConflictError, DeadlineSource, JobStatus, Receipt, Submission, UnavailableError
from mws_core.rules.booking import released_for_basket, require_not_past, timed, wanted_at
from mws_core.rules.load import comes_at_once
from mws_core.rules.opening import Opening
from mws_core.rules.spelling import Spelling
from mws_core.text.control_characters import id_fault
from mws_queue.alarm import Alarm
from mws_queue.orders.caps import check_ahead, check_open
from mws_queue.roster import Roster
from mws_queue.storage.store import Identity, JobStore, NewJob

MAX_OPEN_JOBS = 5000
KEPT_FOR_CUSTOMERS = 500
"""So many more are taken only from customers on the web, so that a program with no cap cannot shut them out."""
MAX_LABEL = 300
"""The most characters in an owner, a request id, or the id of a recurring order."""


@dataclass
class _Batch:
    """Orders on their way to being stored together, by job id and by request id."""

    ids: set[str]
    """Those that its orders give or have been given, which a made-up id must avoid."""
    standing: bool
    keeps_hours: bool
    """False only for the scenario's own jobs, which must not keep a fleet from starting at night."""
    jobs: dict[str, NewJob] = field(default_factory=dict)
    requests: dict[str, NewJob] = field(default_factory=dict)
    repeated: list[str] = field(default_factory=list)
    baskets: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """The job ids, by owner and label."""
    capped: Counter[tuple[str, bool]] = field(default_factory=Counter)
    """The items that count against a cap, by customer and whether they order on the web."""
    document_bytes: int = 0


class Intake:
    """Checks orders against the `scenario` and the robots of the `roster`, and adds their jobs to the `store`.

    During an `alarm` it takes only standing orders, which were accepted earlier, and then wait for its end.
    """

    def __init__(self, store: JobStore, scenario: Scenario, roster: Roster, alarm: Alarm) -> None:
        self._store = store
        self._scenario = scenario
        self._roster = roster
        self.alarm = alarm
        self._spelling = Spelling(scenario)

    def accept(
        self, submissions: Sequence[Submission], standing: bool = False, recurring: str = "", retry_of: str = ""
    ) -> tuple[Receipt, list[JobStatus]]:
        """Store all of the orders or none. Return their receipt, and the jobs that were not already there.

        Raises InputError, or UnavailableError if the queue or the disk is full.

        Args:
            submissions: The orders.
            standing: They were written down earlier, in the scenario or as a recurring order. Their ids are then taken
                as they are, and a time that has passed means at once.
            recurring: The id of the recurring order that they come from, if any.
            retry_of: The id of the failed job that they replace, if any.
        """
        given_ids = {_given_id(submission.order) for submission in submissions}
        batch = _Batch(given_ids, standing, keeps_hours=not standing or bool(recurring))
        ids = []
        for number, submission in enumerate(submissions, 1):
            try:
                ids += self._admit_items(submission, number, batch)
            except InputError as error:
                if len(submissions) == 1:
                    raise
                raise type(error)(f"order {number} of {len(submissions)}: {error}", error.field) from None
        for (customer, on_the_web), wanted in batch.capped.items():
            held = sum(status.customer == customer for status in self._store.open.values())
            check_open(self._scenario.ordering, held, wanted, on_the_web=on_the_web)
        for job_ids in batch.baskets.values():
            if len(job_ids) > 1:
                _make_basket(job_ids, batch.jobs, self._scenario.robots)
        jobs = [
            replace(new, status=replace(new.status, recurring=recurring, retry_of=retry_of))
            for new in batch.jobs.values()
        ]
        if jobs:
            self._store.add(jobs)
        return Receipt(tuple(ids), tuple(batch.repeated)), [new.status for new in jobs]

    def is_stored(self, order: Order) -> bool:
        """Whether the database has a job with the id that `order` gives, whatever its content."""
        return self._store.earlier(_given_id(order)) is not None

    def contradicts_open_job(self, order: Order) -> bool:
        """Whether an open job has the id that `order` gives, but was ordered otherwise. `order` has no owner."""
        given = _given_id(order)
        earlier = self._store.earlier(given) if given in self._store.open else None
        return earlier is not None and not _repeats(earlier, self.spelt(order), owner="")

    def spelt(self, order: Order) -> Order:
        """The order with its product and places as the scenario writes them."""
        return self._spelling.of(order)

    def draft(self, order: Order) -> tuple[Order, Job]:
        """The order in the scenario's spelling, and a job of it. Raises InputError unless the fleet can do it."""
        order = self.spelt(order)
        return order, self._job(order, order.product or "job")

    def _admit_items(self, submission: Submission, number: int, batch: _Batch) -> list[str]:
        """Add each item of the `number`th order to `batch`, unless it repeats a job. Return the ids of all of them."""
        if max(len(submission.owner), len(submission.client), len(submission.request_id)) > MAX_LABEL:
            raise InputError(f"`owner`, `client` and `request_id` hold at most {MAX_LABEL} characters", "owner")
        order = self._spelling.of(submission.order)
        ids = []
        # This basket's label cannot clash with a caller's, as theirs can hold no line break.
        for i, item in enumerate(order.items(f"\n{number}")):
            request = f"{submission.request_id}#{i}" if i and submission.request_id else submission.request_id
            one = replace(submission, order=item, request_id=request)
            # Items with ids of their own (x-1, x-2) are compared one by one. Without ids, the fingerprint is of the
            # whole order, so that the same request id with another quantity is refused.
            content = item if _given_id(item) else order
            ids.append(self._earlier(one, content, batch) or self._admit(one, content, batch))
        return ids

    def _earlier(self, submission: Submission, content: Order, batch: _Batch) -> str | None:
        """The id of the job that this order repeats. Raises ConflictError if it only shares a name with one."""
        given = _given_id(submission.order)
        twin = batch.jobs.get(given) or batch.requests.get(submission.request_id)
        earlier = twin.identity if twin else self._store.earlier(given, submission.request_id)
        if earlier is None:
            return None
        if not _repeats(earlier, content, submission.owner):
            if earlier.id == given:
                raise ConflictError(f'the id "{given}" already belongs to a different job', "id")
            raise ConflictError("the request id already belongs to a different job", "request_id")
        # A client sends a request again if the answer is slow, and that is still the first time of ordering.
        if not submission.request_id or submission.request_id != earlier.request_id:
            batch.repeated.append(earlier.id)
        return earlier.id

    def _admit(self, submission: Submission, content: Order, batch: _Batch) -> str:
        """Add one new item to `batch`, and return its job's id. `content` is the order that its fingerprint is of."""
        order = submission.order
        given = _given_id(order)
        if not batch.standing:
            self.alarm.refuse_orders()
            if fault := id_fault(given):
                raise InputError(fault, "id")
            require_not_past(order, self._scenario, self._store.utc())
        self._check_limits(submission, batch)
        job_id = given or self._make_id(order, batch)
        status = self._status(submission, self._job(order, job_id))
        if batch.keeps_hours:
            self._require_open(order, status)
        if status.customer and submission.capped:
            self._check_ahead(order, status)
            batch.capped[status.customer, bool(submission.client)] += 1
        fingerprint = _fingerprint(content, submission.owner)
        batch.jobs[job_id] = NewJob(status, fingerprint, submission.request_id, order.document)
        batch.ids.add(job_id)
        if submission.request_id:
            batch.requests[submission.request_id] = batch.jobs[job_id]
        if order.basket:
            batch.baskets.setdefault((submission.owner, order.basket), []).append(job_id)
        return job_id

    def _check_limits(self, submission: Submission, batch: _Batch) -> None:
        order = submission.order
        most = MAX_OPEN_JOBS + (KEPT_FOR_CUSTOMERS if submission.client and submission.capped else 0)
        if len(self._store.open) + len(batch.jobs) >= most:
            raise UnavailableError(f"the queue holds at most {most} open jobs")
        if order.basket:  # Each item has its own copy of the document.
            batch.document_bytes += len(order.document)
        if batch.document_bytes > MAX_DOCUMENT_BYTES_PER_FILE:
            limit = MAX_DOCUMENT_BYTES_PER_FILE // 1_000_000
            raise InputError(f"the copies of the document are over {limit} MB together; order fewer", "quantity")

    def _require_open(self, order: Order, status: JobStatus) -> None:
        job = status.job
        now = status.submitted_utc
        scale = self._store.time_scale
        work_starts = now + job.release / scale
        wanted = max(work_starts, status.deliver_at_utc or now + (order.deliver_in or 0) / scale)
        opening = Opening.of(self._scenario, self._scenario.products.get(status.product), job)
        field = "deliver_at" if order.deliver_at else "product"
        opening.require(status.product or f"the station of job {job.id}", now, wanted, wanted - work_starts, field)

    def _check_ahead(self, order: Order, status: JobStatus) -> None:
        caps = self._scenario.ordering
        if order.deliver_at:
            check_ahead(caps, status.deliver_at_utc - status.submitted_utc, "deliver_at")
        elif order.deliver_in is not None:
            check_ahead(caps, order.deliver_in, "deliver_in")
        else:
            check_ahead(caps, status.job.release, "release")

    def _status(self, submission: Submission, untimed: Job) -> JobStatus:
        order = submission.order
        utc = self._store.utc()
        job = timed(untimed, order, self._scenario, utc, self._store.time_scale)
        deadline_from: DeadlineSource = "order"
        if (job.release, job.deadline) != (untimed.release, untimed.deadline):
            deadline_from = "booking"
        elif order.product and order.deadline is None and job.deadline is not None:
            deadline_from = "product"
        return JobStatus(
            job,
            product=order.product or "",
            owner=submission.owner,
            client=submission.client,
            submitted_at=self._store.now(),
            submitted_utc=utc,
            note=order.note or "",
            recipient=order.recipient or "",
            deliver_at_utc=wanted_at(order, self._scenario, utc) or 0,
            deadline_from=deadline_from,
            place=order.deliver_to or "",
        )

    def _make_id(self, order: Order, batch: _Batch) -> str:
        numbers = itertools.count(self._store.next_number() + len(batch.jobs))
        names = (f"{(order.product or 'job')[:100]}-{n}" for n in numbers)
        return next(name for name in names if name not in batch.ids and not self._store.earlier(name))

    def _job(self, order: Order, job_id: str) -> Job:
        try:
            job = order.to_job(self._scenario.products, job_id).model_copy(update={"id": job_id})
            self._roster.admit(job)
        except ValidationError as error:
            raise from_validation(error, f"job {job_id}") from None
        except InputError as error:
            if order.deliver_to and f'"{order.deliver_to}"' in str(error):
                error.field = "deliver_to"
            raise
        return job


def _make_basket(job_ids: list[str], jobs: dict[str, NewJob], robots: Sequence[Robot]) -> None:
    """Mark these of the `jobs` as one basket. If a robot can bring them together, release its bookings earlier."""
    items = [jobs[job_id].status.job for job_id in job_ids]
    together = items if comes_at_once(items, robots) else []
    for job_id in job_ids:
        status = jobs[job_id].status
        job = released_for_basket(status.job, together) if status.deadline_from == "booking" else status.job
        jobs[job_id] = replace(jobs[job_id], status=replace(status, job=job, basket=job_ids[0]))


def _given_id(order: Order) -> str:
    given = order.given_id or ""
    return "" if given == Submission.UNNAMED else given


def _repeats(earlier: Identity, order: Order, owner: str) -> bool:
    # The first release dropped a sheet's notes, so its jobs are repeated by orders that have one.
    forms = order, order.model_copy(update={"note": None})
    return any(_fingerprint(form, owner) == earlier.fingerprint for form in forms)


def _fingerprint(order: Order, owner: str) -> str:
    # Defaults are left out, so that a field added to the model later does not change stored fingerprints.
    # A basket's label is left out because a file's labels follow from the positions of its rows.
    content = order.model_dump_json(exclude={"document", "document_name", "basket"}, exclude_defaults=True)
    return hashlib.sha256(f"{content}\0{owner}\0".encode() + order.document).hexdigest()
