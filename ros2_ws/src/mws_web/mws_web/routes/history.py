"""Looking back: past alerts, and a day's figures."""

from typing import Annotated

from fastapi import APIRouter, Query

from mws_core.protocol import Alert, DayFigures
from mws_web.refusals import documented
from mws_web.routes.dependencies import OPERATOR, QUEUE, Shared
from mws_web.routes.paging import DEFAULT_LIMIT, Limit, Offset, Page

router = APIRouter(tags=["history"], dependencies=[OPERATOR, QUEUE], responses=documented(422))

_DAY = Query(pattern=r"^\d{4}-\d\d-\d\d$", description="As 2031-12-31, in the site's time zone. By default today.")


class AlertList(Page):
    """A page of the fleet's warnings."""

    alerts: list[Alert]


@router.get("/alerts")
def list_alerts(services: Shared, offset: Offset = 0, limit: Limit = DEFAULT_LIMIT) -> AlertList:
    """The fleet's warnings, newest first."""
    page = services.client.alerts(limit, offset)
    return AlertList(alerts=list(page.alerts), total=page.total, offset=offset, limit=limit, now=services.mirror.now())


@router.get("/figures")
def get_figures(services: Shared, day: Annotated[str | None, _DAY] = None) -> DayFigures:
    """What was ordered and delivered on one day, and how long people waited."""
    return services.client.figures(day or "")
