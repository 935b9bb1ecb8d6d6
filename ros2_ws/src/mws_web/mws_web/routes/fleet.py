"""Watching the fleet."""

from fastapi import APIRouter, WebSocket

from mws_web.auth.guard import peer_of, token_of
from mws_web.refusals import documented
from mws_web.routes.dependencies import PLANNER, QUEUE, STAFF, Calling, Shared
from mws_web.routes.paging import DEFAULT_LIMIT, Limit, Offset, Page
from mws_web.views.fleet_view import FleetView, PlanView, RobotView

router = APIRouter(tags=["fleet"])


class RobotList(Page):
    """A page of robots."""

    robots: list[RobotView]


@router.get("/fleet", dependencies=[QUEUE])
async def get_fleet(services: Shared) -> FleetView:
    """What operators have set."""
    return FleetView.of(services.mirror)


@router.get("/robots", dependencies=[STAFF, PLANNER], responses=documented(422))
async def list_robots(services: Shared, offset: Offset = 0, limit: Limit = DEFAULT_LIMIT) -> RobotList:
    """A page of robots, by name."""
    mirror = services.mirror
    robots = sorted(mirror.fleet.robots, key=lambda robot: robot.name)
    closed = mirror.controls.barred_lanes
    ways = mirror.ways
    views = [services.robot_views.of(robot, closed, ways.get(robot.name)) for robot in robots[offset : offset + limit]]
    return RobotList(robots=views, total=len(robots), offset=offset, limit=limit, now=mirror.now())


@router.get("/plan", dependencies=[STAFF, PLANNER], response_model_exclude_none=True)
def get_plan(services: Shared) -> PlanView:
    """What the fleet is doing and will do."""
    return PlanView.of(services.mirror.plan, services.mirror.now())


@router.websocket("/live")
async def watch(socket: WebSocket, services: Shared, caller: Calling) -> None:
    """Push the fleet's state to a page as it changes. `views.board` describes the messages."""
    token = token_of(socket)
    peer = peer_of(socket)
    await services.live.serve(socket, caller, lambda: services.access.identify(token, peer, socket.headers))
