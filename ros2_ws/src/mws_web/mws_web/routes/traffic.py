"""Traffic control: its grants, its doors and lifts, and the removal of a dead robot."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from mws_core.fields import Model, Name
from mws_core.protocol import ConflictError
from mws_core.protocol.ways import PassageUse
from mws_web.refusals import documented
from mws_web.routes.controls import Done, Robot
from mws_web.routes.dependencies import OPERATOR, STAFF, Shared
from mws_web.views.traffic_view import PassageView, WayView

router = APIRouter(tags=["traffic"], dependencies=[STAFF])


class TrafficView(BaseModel):
    """Each robot's grant, and the doors and lifts that need a person or are out of service."""

    clearance: float | None = Field(description="In metres; null without traffic control.")
    ways: list[WayView]
    passages: list[PassageView] = []
    in_use: list[PassageUse] = Field([], description="The doors and lifts that are kept for robots.")


class PassageAnswer(Model):
    """A person's answer about a door or a lift that `GET /api/traffic` lists under `passages`."""

    kind: Literal["door", "lift"]
    name: Name
    robot: Name | None = Field(None, description="As in the question. Leave it out to have it tried again.")
    level: Name | None = Field(None, description="As in the question.")


@router.get("/traffic")
async def get_traffic(services: Shared) -> TrafficView:
    """Each robot's grant, and who waits for whom."""
    settings = services.scenario.traffic
    ways = [WayView.of(way) for way in services.mirror.traffic.ways]
    passages = [PassageView.of(passage) for passage in services.mirror.traffic.passages]
    in_use = list(services.mirror.traffic.in_use)
    return TrafficView(clearance=settings.clearance if settings else None, ways=ways, passages=passages, in_use=in_use)


@router.post("/traffic/passages", responses=documented(400, 404, 409, 413, 422))
def confirm_passage(services: Shared, body: PassageAnswer) -> Done:
    """A person has opened a door or a lift for a robot, or wants one that timed out to be tried again."""
    if services.scenario.traffic is None:
        raise ConflictError("the scenario has no `traffic`, so no door or lift is worked")
    return Done(message=services.client.confirm_passage(body.kind, body.name, body.robot, body.level))


@router.post("/robots/{name}/remove", dependencies=[OPERATOR], responses=documented(404, 409, 422))
def remove(services: Shared, robot: Robot) -> Done:
    """A person has taken the robot off the lanes. What it held is free, and only a rescue brings it back."""
    if services.scenario.traffic is None:
        raise ConflictError("the scenario has no `traffic`, so no robot holds a lane")
    return Done(message=services.client.remove_robot(robot))
