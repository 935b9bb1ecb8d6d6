"""What an operator does to robots, lanes, doors, lifts and the whole fleet."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field

from mws_core.fields import Name
from mws_core.protocol import NotFoundError
from mws_web.refusals import documented, require_known
from mws_web.routes.bodies import AlarmState, Charge, Home, LaneState, PassageState, Paused, Rescue, Stopped, TakeBack
from mws_web.routes.dependencies import OPERATOR, QUEUE, Shared

router = APIRouter(tags=["controls"], dependencies=[OPERATOR], responses=documented(400, 404, 409, 413, 422))


class Done(BaseModel):
    """The answer to a command that was carried out."""

    message: str = Field(description="What happened, for people.")


async def _known_robot(services: Shared, name: Name) -> str:
    known = [robot.name for robot in services.scenario.robots] + [robot.name for robot in services.mirror.fleet.robots]
    require_known(name, known, "robot", "name", NotFoundError)
    return name


Robot = Annotated[str, Depends(_known_robot)]
"""An argument of this type gets the `name` in the path. An unknown robot is refused with 404."""


async def _known_workstation(services: Shared, name: Name) -> str:
    is_station = any(station.name == name for station in services.scenario.stations)
    return name if is_station else await _known_robot(services, name)


Workstation = Annotated[str, Depends(_known_workstation)]
"""As `Robot`, but a station's name will do too."""


@router.put("/fleet/stopped")  # tried even where the queue seems silent
async def set_stopped(services: Shared, body: Stopped) -> Done:
    """Halt every base and machine, or let them go on. Not an emergency stop: it needs the network."""
    # Not on the threads that the other routes share, all of which may be busy.
    return Done(message=await asyncio.to_thread(services.client.set_stopped, body.stopped))


@router.put("/fleet/alarm")  # likewise
async def set_alarm(services: Shared, body: AlarmState) -> Done:
    """Switch the machines off, get the robots out of the way, and refuse orders. No certified safety function."""
    return Done(message=await asyncio.to_thread(services.client.set_alarm, body.alarm, body.force))


@router.put("/fleet/passages", dependencies=[QUEUE])
def set_passage(services: Shared, body: PassageState) -> Done:
    """Close a door or a lift to robots, or reopen it."""
    return Done(message=services.client.set_passage(body.kind, body.name, body.closed))


@router.put("/fleet/lanes", dependencies=[QUEUE])
def set_lane(services: Shared, body: LaneState) -> Done:
    """Close or reopen the lanes between two places."""
    require_known(body.source, services.scenario.site.locations, "place", "from")
    require_known(body.target, services.scenario.site.locations, "place", "to")
    return Done(message=services.client.set_lane(body.source, body.target, body.closed))


@router.put("/robots/{name}/paused", dependencies=[QUEUE])
def set_paused(services: Shared, robot: Workstation, body: Paused) -> Done:
    """A paused robot stands still. It lets its running steps end and starts no other, as does a paused station."""
    return Done(message=services.client.set_paused(robot, body.paused))


@router.put("/robots/{name}/home", dependencies=[QUEUE])
def set_home(services: Shared, robot: Robot, body: Home) -> Done:
    """A robot that is sent home finishes what it holds, takes no new job, and parks until it is released."""
    return Done(message=services.client.set_home(robot, body.home))


@router.put("/robots/{name}/charge", dependencies=[QUEUE])
def set_charge(services: Shared, robot: Robot, body: Charge) -> Done:
    """A robot that is sent to charge finishes what it holds, and takes no new job until it is full."""
    return Done(message=services.client.set_charge(robot, body.charge))


@router.post("/robots/{name}/rescue")
def rescue(services: Shared, robot: Robot, body: Rescue) -> Done:
    """A person has put the robot at a place. It goes on from there with what it has on board."""
    require_known(body.place, services.scenario.site.locations, "place", "place")
    return Done(message=services.client.rescue(robot, body.place))


@router.post("/robots/{name}/take-back", dependencies=[QUEUE])
def take_back(services: Shared, robot: Workstation, body: TakeBack) -> Done:
    """Void the claims of a lost, stuck or paused robot or station. Its jobs start again from their first steps."""
    return Done(message=services.client.take_back(robot, body.fail))
