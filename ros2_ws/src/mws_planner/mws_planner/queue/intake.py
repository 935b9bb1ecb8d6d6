"""Turns orders into stored jobs."""

import hashlib
import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from pydantic import ValidationError

from mws_core import InputError, Job, Order, Scenario
from mws_core.errors import from_validation
from mws_core.protocol import ConflictError, JobStatus, Submission, UnavailableError
from mws_planner.queue.roster import Roster
from mws_planner.queue.store import JobStore, NewJob

MAX_OPEN_JOBS = 5000
MAX_LABEL = 300


@dataclass
class _Batch:
    """Orders on their way to being stored together, by job id and by request id."""

    ids: set[str]
    jobs: dict[str, NewJob] = field(default_factory=dict)
    requests: dict[str, NewJob] = field(default_factory=dict)


class Intake:
    def __init__(self, store: JobStore, scenario: Scenario, roster: Roster) -> None:
        self._store = store
        self._scenario = scenario
        self._roster = roster

    def accept(self, submissions: Sequence[Submission]) -> tuple[list[str], list[JobStatus]]:
        """Store all of the orders or none. Return the id of each, and the jobs that were not already there."""
        batch = _Batch({_given_id(submission.order) for submission in submissions})
        ids = []
        for number, submission in enumerate(submissions, 1):
            try:
                ids.append(self._admit(submission, batch))
            except InputError as error:
                if len(submissions) == 1:
                    raise
                raise type(error)(f"order {number} of {len(submissions)}: {error}", error.field) from None
        if batch.jobs:
            if len(self._store.open) + len(batch.jobs) > MAX_OPEN_JOBS:
                raise UnavailableError(f"the queue holds at most {MAX_OPEN_JOBS} open jobs")
            self._store.add(list(batch.jobs.values()))
        return ids, [new.status for new in batch.jobs.values()]

    def is_stored(self, order: Order) -> bool:
        return self._store.earlier(_given_id(order)) is not None

    def _admit(self, submission: Submission, batch: _Batch) -> str:
        order, request = submission.order, submission.request_id
        given, fingerprint = _given_id(order), _fingerprint(submission)
        twin = batch.jobs.get(given) or batch.requests.get(request)
        if earlier := (twin.status.job.id, twin.fingerprint) if twin else self._store.earlier(given, request):
            if earlier[1] != fingerprint:
                what, name = (f'the id "{given}"', "id") if earlier[0] == given else ("the request id", "request_id")
                raise ConflictError(f"{what} already belongs to a different job", name)
            return earlier[0]
        job = self._job(order, given or self._make_id(order, len(batch.jobs), batch.ids))
        status = JobStatus(
            job,
            product=order.product or "",
            owner=submission.owner,
            submitted_at=self._store.now(),
            submitted_utc=self._store.utc(),
        )
        batch.jobs[job.id] = NewJob(status, fingerprint, request, order.document)
        batch.ids.add(job.id)
        if request:
            batch.requests[request] = batch.jobs[job.id]
        return job.id

    def _make_id(self, order: Order, offset: int, taken: Collection[str]) -> str:
        names = (f"{(order.product or 'job')[:100]}-{n}" for n in itertools.count(self._store.next_number() + offset))
        return next(name for name in names if name not in taken and not self._store.earlier(name))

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


def _given_id(order: Order) -> str:
    given = order.job.id if order.job else order.id or ""
    return "" if given == Submission.UNNAMED else given


def _fingerprint(submission: Submission) -> str:
    if max(len(submission.owner), len(submission.request_id)) > MAX_LABEL:
        raise InputError(f"`owner` and `request_id` hold at most {MAX_LABEL} characters", "owner")
    # Defaults are left out, so that a field added to the model later does not change stored fingerprints.
    content = submission.order.model_dump_json(exclude={"document": True, "document_name": True}, exclude_defaults=True)
    return hashlib.sha256(f"{content}\0{submission.owner}\0".encode() + submission.order.document).hexdigest()
