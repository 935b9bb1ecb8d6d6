"""Reading jobs and acting on them. To a customer, other people's jobs do not exist.

Each route for one job is there twice: as /jobs/ID, and as /job?id=ID for an id such as `..`, which no path can carry.
"""

import dataclasses
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Response
from pydantic import BaseModel

from mws_core.errors import suggestion
from mws_core.fields import Name
from mws_core.protocol import OPEN_STATES, Cancellation, ConflictError, JobFilter, JobState, JobStatus, NotFoundError
from mws_core.rules.handovers import as_told_to_customer
from mws_core.rules.job_search import is_found, terms_of
from mws_web.auth.access import Caller
from mws_web.export import jobs_csv
from mws_web.limits import MAX_PAGE
from mws_web.refusals import documented
from mws_web.routes.bodies import Amendment, Decision, JobIds
from mws_web.routes.controls import Done
from mws_web.routes.dependencies import OPERATOR, QUEUE, STAFF, Calling, Shared
from mws_web.routes.idempotency import request_id_of
from mws_web.routes.paging import DEFAULT_LIMIT, Limit, Offset, Page
from mws_web.services import Services
from mws_web.views.job_view import JobView
from mws_web.wording import explanation

router = APIRouter(tags=["jobs"], responses=documented(422))

_CHANGE_REFUSALS = documented(400, 404, 409, 413)
_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {}}}}

States = Annotated[list[JobState], Query(default_factory=list, max_length=5, description="Repeat it for several.")]
Ids = Annotated[list[Name], Query(default_factory=list, max_length=100, description="Repeat it for several.")]
Text = Annotated[
    str, Query(max_length=200, description="Words that must all be in the job's id, items, places, people or note.")
]
OrderKey = Annotated[str, Query(max_length=200, description="The Idempotency-Key with which the caller ordered it.")]
UnixTime = Annotated[float, Query(ge=0, le=1e11, description="A bound on the Unix time of ordering.")]


class JobList(Page):
    """A page of jobs."""

    jobs: list[JobView]


class FoundJobs(BaseModel):
    """The jobs that a search has found."""

    ids: list[str]


class Cancellations(BaseModel):
    """For each job that was to be cancelled, whether it was."""

    results: list[Cancellation]


async def _search(
    caller: Calling,
    state: States,
    q: Text = "",
    robot: Name | None = None,
    product: Name | None = None,
    place: Name | None = None,
    owner: Name | None = None,
    basket: Name | None = None,
    since: UnixTime = 0,
    until: UnixTime = 0,
    recurring: Name | None = None,
    key: OrderKey = "",
) -> JobFilter:
    return JobFilter(
        states=tuple(state),
        owner=caller.only_orders_of or owner or "",
        text=_printable(q),
        robot=robot or "",
        product=product or "",
        place=place or "",
        basket=basket or "",
        since_utc=since,
        until_utc=until,
        recurring=recurring or "",
        request_id=request_id_of(caller, key),
    )


def _printable(text: str) -> str:
    return " ".join("".join(filter(str.isprintable, word)) for word in text.split())


Search = Annotated[JobFilter, Depends(_search)]


@router.get("/jobs", dependencies=[QUEUE])
def list_jobs(
    services: Shared,
    caller: Calling,
    search: Search,
    id: Ids,
    order: Literal["oldest", "newest"] = "oldest",
    offset: Offset = 0,
    limit: Limit = DEFAULT_LIMIT,
) -> JobList:
    """A page of jobs, in the order of submission."""
    wanted = dataclasses.replace(search, ids=tuple(id), newest_first=order == "newest", offset=offset, limit=limit)
    page = services.client.list_jobs(wanted)
    jobs = list(map(services.job_views(caller).of, page.jobs))
    return JobList(jobs=jobs, total=page.total, offset=offset, limit=limit, now=page.now)


@router.get("/queue", dependencies=[STAFF, QUEUE])
def search_queue(services: Shared, caller: Calling, q: Text = "") -> FoundJobs:
    """The open jobs that `q` finds. Until a robot claims a job, the one in the plan counts as its robot."""
    views = services.job_views(caller)
    terms = terms_of(_printable(q))
    open_jobs = (views.as_listed(status) for status in services.mirror.queue.jobs if status.state in OPEN_STATES)
    return FoundJobs(ids=[status.job.id for status in open_jobs if is_found(status, terms)])


@router.get("/jobs.csv", dependencies=[QUEUE], response_class=Response, responses=_CSV)
def export_jobs(
    services: Shared, caller: Calling, search: Search, order: Literal["oldest", "newest"] = "oldest"
) -> Response:
    """Every job that matches, for a spreadsheet. Times are the site's."""
    # Fetched oldest first, so that a job that is ordered meanwhile does not shift the pages.
    statuses = list(services.client.all_jobs(search))
    return _csv(services, caller, reversed(statuses) if order == "newest" else statuses)


@router.post("/jobs.csv", dependencies=[STAFF, QUEUE], response_class=Response, responses=_CSV | documented(400, 413))
def export_chosen_jobs(services: Shared, caller: Calling, body: JobIds) -> Response:
    """The jobs with these ids, in this order, for a spreadsheet."""
    pages = (JobFilter(ids=body.ids[start : start + MAX_PAGE]) for start in range(0, len(body.ids), MAX_PAGE))
    found = {status.job.id: status for page in pages for status in services.client.all_jobs(page)}
    return _csv(services, caller, (found[job_id] for job_id in body.ids if job_id in found))


@router.post("/cancellations", dependencies=[QUEUE], responses=documented(400, 413))
def cancel_jobs(services: Shared, caller: Calling, body: JobIds) -> Cancellations:
    """Cancel many jobs. Each is judged alone: one that has finished does not keep the others open."""
    ids = tuple(dict.fromkeys(body.ids))
    if caller.is_operator:
        return Cancellations(results=list(services.client.cancel_many(ids)))
    own = [status.job.id for status in services.client.all_jobs(JobFilter(ids=ids, owner=caller.name))]
    of_whom = " of yours" if caller.is_staff else ""
    results = {job_id: Cancellation(job_id, False, f'there is no job "{job_id}"{of_whom}') for job_id in ids}
    if own:
        results |= {result.job: result for result in services.client.cancel_many(own)}
    return Cancellations(results=list(results.values()))


# An id may hold a slash, hence `:path`.
@router.get("/job", name="get_job_by_query", dependencies=[QUEUE], responses=documented(404))
@router.get("/jobs/{id:path}", dependencies=[QUEUE], responses=documented(404))
def get_job(services: Shared, caller: Calling, id: Name) -> JobView:
    """One job, open or finished. A customer finds only their own."""
    return services.job_views(caller).of(status_for(services, caller, id))


@router.delete("/job", name="cancel_job_by_query", dependencies=[QUEUE], responses=documented(404, 409))
@router.delete("/jobs/{id:path}", dependencies=[QUEUE], responses=documented(404, 409))
def cancel_job(services: Shared, caller: Calling, id: Name) -> JobView:
    """A queued job is cancelled at once. An active one is `cancelling` until its robot has stopped."""
    status = status_for(services, caller, id)
    if caller.may_change_orders_of not in ("", status.owner):
        raise HTTPException(403, "only an operator may cancel somebody else's order")
    services.client.cancel(id)
    return get_job(services, caller, id)


@router.patch("/job", name="amend_job_by_query", dependencies=[OPERATOR, QUEUE], responses=_CHANGE_REFUSALS)
@router.patch("/jobs/{id}", dependencies=[OPERATOR, QUEUE], responses=_CHANGE_REFUSALS)
def amend_job(services: Shared, caller: Calling, id: Name, body: Amendment) -> JobView:
    """Change a queued job's priority, or name its robot."""
    status_for(services, caller, id)
    if "robot" in body.model_fields_set:  # first, as it is the one that may be refused
        services.client.set_robot(id, body.robot)
    if body.priority is not None:
        services.client.set_priority(id, body.priority)
    return get_job(services, caller, id)


@router.post("/job/decide", name="decide_step_by_query", dependencies=[OPERATOR, QUEUE], responses=_CHANGE_REFUSALS)
@router.post("/jobs/{id:path}/decide", dependencies=[OPERATOR, QUEUE], responses=_CHANGE_REFUSALS)
def decide_step(services: Shared, caller: Calling, id: Name, body: Decision) -> Done:
    """Settle the steps of a job whose outcome is unknown."""
    return Done(message=services.client.decide(robot_of(status_for(services, caller, id)), id, body.decision))


def _csv(services: Services, caller: Caller, statuses: Iterable[JobStatus]) -> Response:
    statuses = map(services.job_views(caller).as_listed, statuses)
    if not caller.is_staff:
        statuses = map(as_told_to_customer, statuses)
        statuses = (dataclasses.replace(status, reason=explanation(status, "") or "") for status in statuses)
    headers = {"Content-Disposition": 'attachment; filename="jobs.csv"'}
    return Response(jobs_csv(statuses, services.scenario.site.zone), media_type="text/csv", headers=headers)


def status_for(services: Services, caller: Caller, job_id: str) -> JobStatus:
    """The job, as the queue has it now. Raises NotFoundError if there is none that the `caller` may see."""
    owner = caller.only_orders_of
    if found := services.client.list_jobs(JobFilter(ids=(job_id,), owner=owner)).jobs:
        return found[0]
    recent = [status.job.id for status in services.mirror.queue.jobs if owner in ("", status.owner)]
    raise NotFoundError(f'there is no job "{job_id}"{suggestion(job_id, recent)}', "id")


def robot_of(status: JobStatus) -> str:
    """The robot that works on a job. Raises ConflictError if none does."""
    if status.state != "active":
        raise ConflictError(f"job {status.job.id} is {status.state}, so no robot is working on it", "id")
    if status.is_unclaimed:
        raise ConflictError(f"job {status.job.id} lies at {status.station}, and nobody is working on it", "id")
    return status.robot
