"""Turns orders into stored jobs."""

import hashlib
import itertools
from collections.abc import Collection, Sequence

from pydantic import ValidationError

from mws_core import InputError, Job, Order, Scenario
from mws_core.admission import check_job
from mws_core.errors import from_validation
from mws_core.protocol import ConflictError, JobStatus, Submission, UnavailableError
from mws_planner.fleet.reach import Reach
from mws_planner.queue.roster import Roster
from mws_planner.queue.store import JobStore, NewJob

MAX_OPEN_JOBS = 5000
MAX_LABEL = 300


class Intake:
    def __init__(self, store: JobStore, scenario: Scenario, roster: Roster) -> None:
        self._store, self._scenario, self._roster = store, scenario, roster
        self._reach = Reach(scenario.site)

    def accept(self, submissions: Sequence[Submission]) -> tuple[list[str], list[JobStatus]]:
        """Store all of the orders or none. Return the id of each, and the jobs that were not already there."""
        ids: list[str] = []
        fresh: dict[str, NewJob] = {}
        requests: dict[str, tuple[str, str]] = {}
        taken = {_given_id(submission.order) for submission in submissions}
        for submission in submissions:
            given, fingerprint = _given_id(submission.order), _fingerprint(submission)
            earlier = (given, fresh[given].fingerprint) if given in fresh else requests.get(submission.request_id)
            if earlier := earlier or self._store.earlier(given, submission.request_id):
                if earlier[1] != fingerprint:
                    what, field = (
                        (f'the id "{given}"', "id") if earlier[0] == given else ("the request id", "request_id")
                    )
                    raise ConflictError(f"{what} already belongs to a different job", field)
                ids.append(earlier[0])
                continue
            job = self._job(submission.order, given or self._make_id(submission.order, len(fresh), taken))
            status = JobStatus(
                job,
                product=submission.order.product or "",
                owner=submission.owner,
                submitted_at=self._store.now(),
                submitted_utc=self._store.utc(),
            )
            fresh[job.id] = NewJob(status, fingerprint, submission.request_id, submission.order.document)
            if submission.request_id:
                requests[submission.request_id] = job.id, fingerprint
            taken.add(job.id)
            ids.append(job.id)
        if fresh:
            if len(self._store.open) + len(fresh) > MAX_OPEN_JOBS:
                raise UnavailableError(f"the queue holds at most {MAX_OPEN_JOBS} open jobs")
            self._store.add(list(fresh.values()))
        return ids, [new.status for new in fresh.values()]

    def is_stored(self, order: Order) -> bool:
        return self._store.earlier(_given_id(order)) is not None

    def _make_id(self, order: Order, offset: int, taken: Collection[str]) -> str:
        names = (f"{(order.product or 'job')[:100]}-{n}" for n in itertools.count(self._store.next_number() + offset))
        return next(name for name in names if name not in taken and not self._store.earlier(name))

    def _job(self, order: Order, job_id: str) -> Job:
        site, robots = self._scenario.site, list(self._roster.robots.values())
        try:
            job = order.to_job(self._scenario.products, job_id).model_copy(update={"id": job_id})
            check_job(job, site, robots)
            able = [robot for robot in robots if robot.can_make(job)]
            if all(outside := [job.locations - self._reach.home(robot.start) for robot in able]):
                raise InputError(
                    f'job {job.id} would strand {able[0].name}: no way leads back from "{min(outside[0])}"'
                )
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
