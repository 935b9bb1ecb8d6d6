"""A link and a QR code for each place, which open the page with that place chosen."""

from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field

from mws_core.rules.destinations import destinations
from mws_web.auth.proxy import PublicUrl
from mws_web.refusals import documented
from mws_web.routes.dependencies import OPERATOR, Shared
from mws_web.routes.paging import DEFAULT_LIMIT, Limit, Offset, Page

router = APIRouter(tags=["catalogue"])

_PAGE = Query(max_length=300, description="The page's address. By default `public_url`, or else this request's host.")


class PlaceLink(BaseModel):
    """A place, and a link that opens the page with that place chosen."""

    name: str
    level: str
    link: str
    qr: list[str] = Field(description="The rows of the link's QR code, 1 for dark. Leave a margin of four modules.")


class PlaceList(Page):
    """A page of the places that are offered for deliveries."""

    places: list[PlaceLink]


@router.get("/places", dependencies=[OPERATOR], responses=documented(422))
def list_places(
    request: Request,
    services: Shared,
    page: Annotated[str | None, _PAGE] = None,
    offset: Offset = 0,
    limit: Limit = DEFAULT_LIMIT,
) -> PlaceList:
    """The places that are offered for deliveries."""
    if page is not None:
        base = str(PublicUrl.parse(page, "`page`"))
    else:
        base = str(services.access.public_url or request.base_url)
    names = destinations(services.scenario)
    places = []
    for name in names[offset : offset + limit]:
        link = f"{base}#/to/{quote(name, safe='')}"
        level = services.scenario.site.locations[name].level
        places.append(PlaceLink(name=name, level=level, link=link, qr=_qr_rows(link)))
    return PlaceList(places=places, total=len(names), offset=offset, limit=limit, now=services.mirror.now())


def _qr_rows(link: str) -> list[str]:
    import segno  # few nodes ever print a sheet

    # Only the lowest level of error correction fits the longest name. segno raises it wherever the code gets no larger.
    code = segno.make_qr(link, error="M" if len(link) < 1000 else "L")
    return ["".join(map(str, row)) for row in code.matrix]
