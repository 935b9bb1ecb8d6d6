"""What changes only with a reload: the site, the products, and who is calling."""

from fastapi import APIRouter
from pydantic import Field

from mws_core import Lane, Location, Product
from mws_core.model.site import Wall
from mws_core.rules.caps import most_open
from mws_core.rules.destinations import destinations
from mws_core.rules.opening import Opening
from mws_web.auth.access import Caller
from mws_web.routes.dependencies import Calling, Shared
from mws_web.views.menu import MenuView

router = APIRouter(tags=["catalogue"])


class Catalogue(MenuView):
    """What can be ordered and where, and the site to draw. Coordinates are in metres."""

    products: dict[str, Product]
    hours: dict[str, tuple[str, ...] | None] = Field(
        description="By product, when both it and the stations that it needs are open; null for always."
    )
    locations: dict[str, Location]
    lanes: tuple[Lane, ...]
    walls: tuple[Wall, ...]
    destinations: list[str] = Field(
        description="The places to offer: the caller's own, or all but waypoints and docks."
    )
    timezone: str = Field(description="The site's, in which `deliver_at` is read.")
    max_open: int | None = Field(description="The most open orders of one customer.")
    max_ahead: float | None = Field(description="How many seconds ahead a customer may order.")
    public_url: str | None = Field(description="The page's address, where it is behind a proxy.")


@router.get("/catalogue")
def get_catalogue(services: Shared, caller: Calling) -> Catalogue:
    """The scenario's products and site. Nothing is delivered to a location that is a `waypoint`."""
    menu = services.menu.view()  # first, so that a reload in between leaves an edition that is too old, not too new
    scenario = services.scenario
    public_url = services.access.public_url
    return Catalogue(
        **menu.model_dump(),
        hours={name: Opening.of(scenario, product).hours.spans() for name, product in scenario.products.items()},
        products=scenario.products,
        locations=scenario.site.locations,
        lanes=scenario.site.lanes,
        walls=scenario.site.walls,
        destinations=[caller.only_orders_to] if caller.only_orders_to else destinations(scenario),
        timezone=scenario.site.zone.key,
        max_open=most_open(scenario.ordering.max_open, on_the_web=True),
        max_ahead=scenario.ordering.max_ahead,
        public_url=str(public_url) if public_url else None,
    )


@router.get("/me")
async def get_caller(caller: Calling) -> Caller:
    """Who is signed in."""
    return caller
