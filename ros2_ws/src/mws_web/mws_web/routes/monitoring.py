"""Routes for supervisors and Prometheus."""

from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from pydantic import BaseModel

from mws_web.refusals import documented
from mws_web.routes.dependencies import OPERATOR, Shared

router = APIRouter(tags=["monitoring"], responses=documented(403, 429, 503))


class Health(BaseModel):
    """The answer while all is well. Otherwise the status code is 503."""

    status: Literal["ok"]


@router.get("/healthz", openapi_extra={"security": []})
async def get_health(services: Shared) -> Health:
    """Whether the queue, the planner and any traffic control are heard. Needs no token."""
    for part in services.mirror.parts:
        await services.require(part)
    return Health(status="ok")


@router.get("/metrics", dependencies=[OPERATOR], response_class=PlainTextResponse, responses=documented(401))
def get_metrics(services: Shared) -> Response:
    """Prometheus's text format."""
    return Response(generate_latest(services.metrics.registry), media_type="text/plain; version=0.0.4")
