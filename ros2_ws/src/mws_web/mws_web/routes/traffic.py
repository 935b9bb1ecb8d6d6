"""Traffic control: its grants, and the removal of a dead robot."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from mws_core.protocol import ConflictError
from mws_web.refusals import documented
from mws_web.routes.controls import Done, Robot
from mws_web.services import OPERATOR, Shared
from mws_web.traffic_view import WayView

router = APIRouter(tags=["traffic"], dependencies=[OPERATOR])


class TrafficView(BaseModel):
    clearance: float | None = Field(description="In metres; null without traffic control.")
    ways: list[WayView]


@router.get("/traffic")
async def get_traffic(services: Shared) -> TrafficView:
    """Each robot's grant, and who waits for whom."""
    settings = services.scenario.traffic
    ways = [WayView.of(way) for way in services.mirror.traffic.ways]
    return TrafficView(clearance=settings.clearance if settings else None, ways=ways)


@router.post("/robots/{name}/remove", responses=documented(404, 409, 422))
def remove(services: Shared, robot: Robot) -> Done:
    """A person has taken the robot off the lanes. What it held is free, and only a rescue brings it back."""
    if services.scenario.traffic is None:
        raise ConflictError("the scenario has no `traffic`, so no robot holds a lane")
    return Done(message=services.client.remove_robot(robot))
