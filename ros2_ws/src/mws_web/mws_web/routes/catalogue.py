"""What does not change while the fleet runs: the site, the products, and who is calling."""

from fastapi import APIRouter
from pydantic import BaseModel

from mws_core import Lane, Location, Product
from mws_core.site import Wall
from mws_web.access import Caller
from mws_web.services import Calling, Shared

router = APIRouter(tags=["catalogue"])


class Catalogue(BaseModel):
    products: dict[str, Product]
    locations: dict[str, Location]
    lanes: tuple[Lane, ...]
    walls: tuple[Wall, ...]


@router.get("/catalogue")
def get_catalogue(services: Shared) -> Catalogue:
    """The scenario's products and site. Nothing is delivered to a location that is a `waypoint`."""
    site = services.scenario.site
    return Catalogue(products=services.scenario.products, locations=site.locations, lanes=site.lanes, walls=site.walls)


@router.get("/me")
async def get_caller(caller: Calling) -> Caller:
    """Whose token this is."""
    return caller
