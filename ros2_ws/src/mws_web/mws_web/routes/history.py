"""Looking back: past alerts, and a day's figures."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query

from mws_core.protocol import Alert, DayFigures
from mws_web.refusals import documented
from mws_web.routes.dependencies import OPERATOR, QUEUE, Shared
from mws_web.routes.paging import DEFAULT_LIMIT, Limit, Offset, Page

router = APIRouter(tags=["history"], dependencies=[OPERATOR, QUEUE], responses=documented(422))

_DATE = r"^\d{4}-\d\d-\d\d$"
_DAY = Query(pattern=_DATE, description="As 2031-12-31, in the site's time zone. By default today.")
_ANY_DAY = Query(pattern=_DATE, description="As 2031-12-31, in the site's time zone. By default every day.")


class AlertList(Page):
    """A page of the fleet's warnings."""

    alerts: list[Alert]


@router.get("/alerts")
def list_alerts(
    services: Shared, offset: Offset = 0, limit: Limit = DEFAULT_LIMIT, day: Annotated[str | None, _ANY_DAY] = None
) -> AlertList:
    """The fleet's warnings, newest first."""
    zone = services.scenario.site.zone
    kept = services.client.alerts(limit=0).alerts
    found = [alert for alert in kept if day in (None, datetime.fromtimestamp(alert.utc, zone).date().isoformat())]
    alerts = found[offset : offset + limit]
    return AlertList(alerts=alerts, total=len(found), offset=offset, limit=limit, now=services.mirror.now())


@router.get("/figures")
def get_figures(services: Shared, day: Annotated[str | None, _DAY] = None) -> DayFigures:
    """What was ordered and delivered on one day, and how long people waited."""
    return services.client.figures(day or "")
