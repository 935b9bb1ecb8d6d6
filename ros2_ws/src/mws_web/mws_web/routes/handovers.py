"""What people do at a robot: loading it, taking an order from it, and clearing what is left."""

from fastapi import APIRouter, HTTPException

from mws_core.fields import Name
from mws_core.protocol import JobStatus
from mws_core.rules.handovers import Person
from mws_web.auth.access import Caller
from mws_web.refusals import documented
from mws_web.routes.bodies import Cleared, Opened
from mws_web.routes.controls import Done, Robot
from mws_web.routes.dependencies import QUEUE, STAFF, Calling, Shared
from mws_web.routes.jobs import robot_of, status_for
from mws_web.routes.presence import person_of, require_presence
from mws_web.services import Services

router = APIRouter(tags=["hand-overs"], responses=documented(404, 409, 422))


@router.post("/job/confirm", name="confirm_step_by_query", dependencies=[QUEUE])
@router.post("/jobs/{id:path}/confirm", dependencies=[QUEUE])
def confirm_step(services: Shared, caller: Calling, id: Name) -> Done:
    """A person has loaded or taken all that the robot waits with in this job's visit. Only staff say it is loaded."""
    status = status_for(services, caller, id)
    return Done(message=services.client.confirm(robot_of(status), id, _person_for(services, caller, status)))


@router.post("/job/open", name="open_compartment_by_query", dependencies=[QUEUE])
@router.post("/jobs/{id:path}/open", dependencies=[QUEUE])
def open_compartment(services: Shared, caller: Calling, id: Name) -> Done:
    """Unlock the job's compartment for a few seconds. A customer can only while the robot waits for them."""
    status = status_for(services, caller, id)
    return Done(message=services.client.open_compartment(robot_of(status), id, _person_for(services, caller, status)))


@router.post("/robots/{name}/open", dependencies=[STAFF], responses=documented(400, 413))
def open_on_robot(services: Shared, caller: Calling, robot: Robot, body: Opened) -> Done:
    """Unlock a compartment of a robot that stands, also one with what a cancelled or failed job has left."""
    require_presence(services, caller, robot)
    return Done(message=services.client.open_compartment(robot, body.job, person_of(caller)))


@router.post("/robots/{name}/clear", dependencies=[STAFF], responses=documented(400, 413))
def clear(services: Shared, caller: Calling, robot: Robot, body: Cleared) -> Done:
    """A person has taken out what cancelled or failed jobs left on board. That frees their slots."""
    require_presence(services, caller, robot)
    return Done(message=services.client.clear_leftovers(robot, body.job or ""))


def _person_for(services: Services, caller: Caller, status: JobStatus) -> Person:
    """The `caller` as a robot knows people. Raises HTTPException if it is seen to wait with this job for another.

    The robot decides by the same rule, as it may have gone on since it was last heard.
    """
    require_presence(services, caller, robot_of(status))
    person = person_of(caller)
    fleet = services.mirror.fleet
    holders = (holder for holder in (*fleet.robots, *fleet.stations) if holder.name == status.robot)
    steps = (step for holder in holders for job in holder.jobs if job.id == status.job.id for step in job.steps)
    refusals = [person.refusal(step) for step in steps if step.confirmable]
    if refusals and all(refusals):
        raise HTTPException(403, refusals[0])
    return person
