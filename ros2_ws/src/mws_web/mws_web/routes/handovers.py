"""What people do at a robot: loading it, taking an order from it, and clearing what is left."""

from fastapi import APIRouter, HTTPException

from mws_core import Process, StepKey
from mws_core.fields import Name
from mws_core.protocol import JobStatus
from mws_core.rules.handovers import customer_steps
from mws_core.rules.stays import COLLECT, DROP
from mws_web.auth.access import Caller
from mws_web.refusals import documented
from mws_web.routes.bodies import Cleared
from mws_web.routes.controls import Done, Robot
from mws_web.routes.dependencies import QUEUE, STAFF, Calling, Shared
from mws_web.routes.jobs import robot_of, status_for
from mws_web.services import Services

router = APIRouter(tags=["hand-overs"], responses=documented(404, 409, 422))


@router.post("/job/confirm", name="confirm_step_by_query", dependencies=[QUEUE])
@router.post("/jobs/{id:path}/confirm", dependencies=[QUEUE])
def confirm_step(services: Shared, caller: Calling, id: Name) -> Done:
    """A person has loaded or taken the item that the robot waits for. Only staff say that it is loaded."""
    status = status_for(services, caller, id)
    robot = robot_of(status)
    _require_own_step(services, caller, status)
    return Done(message=services.client.confirm(robot, id))


@router.post("/robots/{name}/clear", dependencies=[STAFF], responses=documented(400, 413))
def clear(services: Shared, robot: Robot, body: Cleared) -> Done:
    """A person has taken out what cancelled or failed jobs left on board. That frees their slots."""
    return Done(message=services.client.clear_leftovers(robot, body.job or ""))


def _require_own_step(services: Services, caller: Caller, status: JobStatus) -> None:
    """Raise HTTPException if the robot waits at a step of the job that is not the `caller`'s to confirm."""
    _, progress = services.job_views(caller).live_facts(status)
    waiting = {key for key, (_, _, confirmable) in progress.items() if confirmable}
    if waiting and waiting.isdisjoint(_steps_of(services, caller, status)):
        where = f"at {caller.place}" if caller.is_staff else "what is handed to you; staff say when it is loaded"
        raise HTTPException(403, f"you may confirm only {where}")


def _steps_of(services: Services, caller: Caller, status: JobStatus) -> list[StepKey]:
    """The steps of a job that the `caller` may confirm."""
    if not caller.is_staff:
        return customer_steps(status, services.scenario.products)
    steps = status.job.steps.items()
    own = [key for key, step in steps if isinstance(step, Process) or caller.place in ("", step.location)]
    return [*own, COLLECT, DROP]  # the robot checks where those are
