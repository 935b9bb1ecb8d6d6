"""Reading jobs and acting on one. To a customer, other people's jobs do not exist."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from mws_core.errors import suggestion
from mws_core.fields import Name
from mws_core.protocol import ConflictError, JobFilter, JobState, JobStatus, NotFoundError
from mws_web.access import Caller
from mws_web.bodies import Decision
from mws_web.export import jobs_csv
from mws_web.job_view import JobView, JobViews
from mws_web.refusals import documented
from mws_web.routes.controls import Done
from mws_web.routes.paging import DEFAULT_LIMIT, Limit, Offset, Page
from mws_web.services import OPERATOR, QUEUE, Calling, Services, Shared

router = APIRouter(tags=["jobs"], responses=documented(422))

States = Annotated[list[JobState], Query(default_factory=list, max_length=5, description="Repeat it for several.")]
Ids = Annotated[list[Name], Query(default_factory=list, max_length=100, description="Repeat it for several.")]


class JobList(Page):
    jobs: list[JobView]


@router.get("/jobs", dependencies=[QUEUE])
def list_jobs(
    services: Shared,
    caller: Calling,
    state: States,
    id: Ids,
    order: Literal["oldest", "newest"] = "oldest",
    offset: Offset = 0,
    limit: Limit = DEFAULT_LIMIT,
) -> JobList:
    """A page of jobs, in the order of submission."""
    wanted = JobFilter(tuple(id), tuple(state), caller.only_orders_of, order == "newest", offset, limit)
    page = services.client.list_jobs(wanted)
    jobs = list(map(JobViews(services.mirror).of, page.jobs))
    return JobList(jobs=jobs, total=page.total, offset=offset, limit=limit, now=page.now)


@router.get("/jobs.csv", dependencies=[QUEUE], response_class=Response, responses={200: {"content": {"text/csv": {}}}})
def export_jobs(services: Shared, caller: Calling, state: States) -> Response:
    """Every job, for a spreadsheet."""
    statuses = services.client.all_jobs(JobFilter(states=tuple(state), owner=caller.only_orders_of))
    headers = {"Content-Disposition": 'attachment; filename="jobs.csv"'}
    return Response(jobs_csv(statuses), media_type="text/csv", headers=headers)


# An id may hold a slash, hence `:path`.
@router.get("/jobs/{id:path}", dependencies=[QUEUE], responses=documented(404))
def get_job(services: Shared, caller: Calling, id: Name) -> JobView:
    return JobViews(services.mirror).of(_status(services, caller, id))


@router.delete("/jobs/{id:path}", dependencies=[QUEUE], responses=documented(404, 409))
def cancel_job(services: Shared, caller: Calling, id: Name) -> JobView:
    """A queued job is cancelled at once. An active one is `cancelling` until its robot has stopped."""
    _status(services, caller, id)
    services.client.cancel(id)
    return get_job(services, caller, id)


@router.post("/jobs/{id:path}/confirm", dependencies=[QUEUE], responses=documented(404, 409))
def confirm_step(services: Shared, caller: Calling, id: Name) -> Done:
    """A person has loaded or taken the item that the robot waits for."""
    return Done(message=services.client.confirm(_robot_of(services, caller, id), id))


@router.post("/jobs/{id:path}/decide", dependencies=[OPERATOR, QUEUE], responses=documented(400, 404, 409, 413))
def decide_step(services: Shared, caller: Calling, id: Name, body: Decision) -> Done:
    """Settle the steps of a job whose outcome is unknown."""
    return Done(message=services.client.decide(_robot_of(services, caller, id), id, body.decision))


def _status(services: Services, caller: Caller, job_id: str) -> JobStatus:
    owner = caller.only_orders_of
    if found := services.client.list_jobs(JobFilter(ids=(job_id,), owner=owner)).jobs:
        return found[0]
    recent = [status.job.id for status in services.mirror.queue.jobs if owner in ("", status.owner)]
    raise NotFoundError(f'there is no job "{job_id}"{suggestion(job_id, recent)}', "id")


def _robot_of(services: Services, caller: Caller, job_id: str) -> str:
    status = _status(services, caller, job_id)
    if status.state != "active":
        raise ConflictError(f"job {job_id} is {status.state}, so no robot is working on it", "id")
    return status.robot
