"""Correcting the count of a robot's stock."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field, Strict

from mws_core.fields import MAX_NUMBER, Model, Name
from mws_web.refusals import documented
from mws_web.routes.controls import Done, Robot
from mws_web.routes.dependencies import STAFF, Calling, Shared
from mws_web.routes.presence import require_presence

router = APIRouter(tags=["controls"], dependencies=[STAFF], responses=documented(400, 404, 413, 422))


class Counted(Model):
    """What a person has counted of one stock."""

    stock: Name
    left: Annotated[float, Strict(), Field(ge=0, le=MAX_NUMBER, description="At most what the robot holds when full.")]


@router.put("/robots/{name}/stock")
def set_stock(services: Shared, caller: Calling, robot: Robot, body: Counted) -> Done:
    """A person has counted one of the robot's stocks, or has filled it. The plan follows the new count."""
    require_presence(services, caller, robot)
    return Done(message=services.client.set_stock(robot, body.stock, body.left))
