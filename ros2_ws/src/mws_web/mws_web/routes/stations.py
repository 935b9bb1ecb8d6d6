"""Stations: what each is to make, and saying that a ticket is ready."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from mws_core.fields import Model, Name
from mws_core.limits import MAX_STEPS
from mws_core.protocol import NotFoundError
from mws_web.refusals import documented, require_known
from mws_web.routes.controls import Done
from mws_web.routes.dependencies import PLANNER, STAFF, Calling, Shared
from mws_web.routes.presence import require_presence
from mws_web.views.station_view import StationView

router = APIRouter(tags=["stations"], dependencies=[STAFF])


class StationList(BaseModel):
    """Every station, in the scenario's order."""

    stations: list[StationView]
    now: float = Field(description="The fleet clock.")


class ReadyTicket(Model):
    """One ticket, as the station's `tickets` name it."""

    job: Name
    index: int = Field(0, ge=0, lt=MAX_STEPS, description="Which of the job's processes it is.")


@router.get("/stations", dependencies=[PLANNER])
async def list_stations(services: Shared) -> StationList:
    """Each station with its tickets in the planned order, and the robots that are to come."""
    mirror = services.mirror
    scenario = services.scenario
    views = [StationView.of(station, mirror, scenario.site, scenario.stations) for station in mirror.fleet.stations]
    return StationList(stations=views, now=mirror.now())


@router.post("/stations/{name}/ready", responses=documented(400, 404, 409, 413, 422))
def finish_ticket(services: Shared, caller: Calling, name: Name, body: ReadyTicket) -> Done:
    """A person has done a ticket that is in hand, or ahead of its turn. Sending it again never ends another."""
    stations = [station.name for station in services.scenario.stations if station.machines]
    require_known(name, stations, "station with machines", "name", NotFoundError)
    require_presence(services, caller, name)
    return Done(message=services.client.finish_ticket(name, body.job, body.index))
