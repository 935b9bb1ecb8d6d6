"""FastAPI dependencies: what a route may ask for as an argument, and what it may require before it runs."""

from typing import Annotated, NamedTuple

from fastapi import Depends, Header, HTTPException
from starlette.requests import HTTPConnection

from mws_web.auth.access import Caller
from mws_web.services import Services


# These are coroutines only because FastAPI would hand a plain function to another thread.
async def _services(connection: HTTPConnection) -> Services:
    services: Services = connection.app.state.services
    return services


async def _caller(connection: HTTPConnection) -> Caller:
    caller: Caller = connection.state.caller
    return caller


Shared = Annotated[Services, Depends(_services)]
"""An argument of this type gets the node's one `Services`."""
Calling = Annotated[Caller, Depends(_caller)]
"""An argument of this type gets the caller whom the guard has admitted."""


class Orderer(NamedTuple):
    """Who orders, as the queue counts customers: the fields `client` and `capped` of a `Submission`."""

    client: str
    capped: bool


_BROWSER = Header(max_length=100, description="With no login, the page names its browser, which is then one customer.")


async def _orderer(caller: Calling, x_browser: Annotated[str, _BROWSER] = "") -> Orderer:
    if caller.name:
        return Orderer(caller.name, capped=not caller.is_staff)
    return Orderer(f"browser {x_browser}", capped=True) if x_browser else Orderer("", capped=False)


Ordering = Annotated[Orderer, Depends(_orderer)]
"""An argument of this type gets the caller as a customer."""


async def _operator(caller: Calling) -> None:
    if not caller.is_operator:
        raise HTTPException(403, "this needs an operator's token")


async def _staff(caller: Calling) -> None:
    if not caller.is_staff:
        raise HTTPException(403, "this needs the token of staff or of an operator")


async def _queue(services: Shared) -> None:
    await services.require("queue")


async def _planner(services: Shared) -> None:
    await services.require("planner")


OPERATOR = Depends(_operator)
"""Refuses a customer and staff, with 403."""
STAFF = Depends(_staff)
"""Refuses a customer, with 403."""
QUEUE = Depends(_queue)
"""Refuses with 503 while the queue is silent."""
PLANNER = Depends(_planner)
"""Refuses with 503 while the planner is silent."""
