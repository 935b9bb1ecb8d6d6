"""Puts the routes, the guard and the page together."""

from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from pydantic.json_schema import models_json_schema
from starlette.routing import compile_path

from mws_web.auth.guard import Guard
from mws_web.limits import RateLimit
from mws_web.refusals import REFUSED, documented, response_for
from mws_web.routes import (
    catalogue,
    controls,
    fleet,
    handovers,
    history,
    jobs,
    monitoring,
    places,
    recurring,
    stations,
    stock,
    submit,
    traffic,
)
from mws_web.routes.bodies import Basket, ProductOrder, WrappedJob
from mws_web.services import Services

_STATIC = Path(__file__).parent / "static"


def make_app(services: Services, rate: RateLimit) -> FastAPI:
    """The whole site as an ASGI app. Its routes work with the `services`, and each caller is held to the `rate`."""
    app = FastAPI(
        title="mws",
        summary="Order from and operate a fleet of mobile workstations.",
        version="1",
        lifespan=services.live.running,
        docs_url=None,  # FastAPI's two viewers load their scripts from the internet
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.services = services
    for module in (
        submit,
        jobs,
        handovers,
        recurring,
        fleet,
        controls,
        stations,
        stock,
        history,
        catalogue,
        places,
        traffic,
    ):
        app.include_router(module.router, prefix="/api", responses=documented(401, 403, 429, 503))
    app.include_router(monitoring.router)
    app.add_api_route("/", _page, methods=["GET", "HEAD"], include_in_schema=False)
    # colcon's --symlink-install links each file into the install space.
    app.mount("/static", StaticFiles(directory=_STATIC, follow_symlink=True))
    for kind in REFUSED:
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(Guard, access=services.access, rate=rate)
    _complete(app.openapi())
    return app


async def _page() -> Response:
    return FileResponse(_STATIC / "index.html")


async def _refuse(request: Request, error: Exception) -> Response:
    response = response_for(error)
    if response.status_code == 405:  # Starlette names only the methods of the first route with this path
        for template, operations in request.app.openapi()["paths"].items():
            if compile_path(template)[0].match(request.url.path):
                response.headers["Allow"] = ", ".join(map(str.upper, operations))
    return response


def _complete(spec: dict[str, Any]) -> None:
    """Add what FastAPI cannot see: the bodies that the ordering routes read themselves, and the guard's tokens."""
    models = [(ProductOrder, "validation"), (WrappedJob, "validation"), (Basket, "validation")]
    _, bodies = models_json_schema(models, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
    spec["components"]["schemas"] |= bodies["$defs"]
    spec["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    spec["security"] = [{"token": []}, {}]  # the second: a server on loopback has no login
