"""Refuses what it can from a request's headers alone, before its body is read or the fleet is asked."""

import math

from fastapi import HTTPException
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mws_core.protocol import UnavailableError
from mws_web.auth.access import Access, Caller
from mws_web.limits import CUSTOMER_COST, FILE_COST, MAX_FORM_BYTES, MAX_JSON_BYTES, RateLimit
from mws_web.refusals import response_for

_SAFETY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def token_of(connection: HTTPConnection) -> str:
    """The bearer token of a request; empty if it has none.

    A browser cannot set a WebSocket's headers, so there the token may be the subprotocol `bearer.TOKEN`.
    """
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip()
    offered: list[str] = connection.scope.get("subprotocols", [])
    return next((name.removeprefix("bearer.") for name in offered if name.startswith("bearer.")), "")


def peer_of(connection: HTTPConnection) -> str:
    """The address at the other end of the `connection`, which may be a proxy's; empty if it is unknown."""
    return connection.client.host if connection.client else ""


class Guard:
    """ASGI middleware that checks each request's Host, Origin, rate, token and size, and adds the safety headers.

    It leaves the Caller in `state.caller`. That is None outside /api and /metrics, where no token is needed.

    Args:
        app: What gets the requests that pass.
        access: Who may call, and by which names.
        rate: Counts each caller's requests.
    """

    def __init__(self, app: ASGIApp, access: Access, rate: RateLimit) -> None:
        self._app = app
        self._access = access
        self._rate = rate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on to the app, or answer it with a refusal."""
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        if self._access.public_url:
            scope["path"] = self._access.public_url.without_prefix(scope["path"])
        connection = HTTPConnection(scope)
        private = scope["path"].startswith(("/api/", "/metrics"))
        send = _adding_headers(send, "no-store" if private else "no-cache")
        try:
            if scope["type"] == "websocket" and not private:
                raise HTTPException(404)
            self._check_source(connection)
            connection.state.caller = self._admit(connection, private)
            receive = _limiting_body(connection, receive)
        except (HTTPException, UnavailableError) as refusal:
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await response_for(refusal)(scope, receive, send)
        await self._app(scope, receive, send)

    def _check_source(self, connection: HTTPConnection) -> None:
        headers = connection.headers
        host = headers.get("host", "")
        local_address, local_port = connection.scope["server"]
        if not self._access.answers_to(host, local_address):
            raise HTTPException(403, f'the Host "{host}" is not a name of this server; `allowed_hosts` adds names')
        # A browser leaves Origin out of a GET, and hides why a WebSocket was refused. So the page names its origin
        # in each call, and its files are served to any: then it can show this refusal instead of staying blank.
        origin = headers.get("origin", headers.get("x-page-origin"))
        if origin is None or connection.scope["path"].startswith("/static/"):
            return
        if not self._access.is_own_page(origin, headers, local_port):
            advice = "behind a proxy, set `public_url` to the page's address"
            raise HTTPException(403, f'the Origin "{origin}" is another site than the Host "{host}"; {advice}')

    def _admit(self, connection: HTTPConnection, private: bool) -> Caller | None:
        peer = peer_of(connection)
        caller = self._access.identify(token_of(connection), peer, connection.headers) if private else None
        address = self._access.proxies.client_address(peer, connection.headers)
        # The page's own files have a bucket apart, so that a busy script on this address does not blank the page.
        key = f"name {caller.name}" if caller and caller.name else f"address {address} {private}"
        if caller and caller.is_operator and connection.scope["path"] in ("/api/fleet/stopped", "/api/fleet/alarm"):
            key = f"stop {key}"  # nor may it use up the operator's way to stop the fleet, or raise the alarm
        cost = _cost(caller, private)
        if wait := self._rate.wait(key, cost):
            cause = f"too many requests; the limit is {self._rate.rate / cost:g} a second"
            raise HTTPException(429, cause, {"Retry-After": str(math.ceil(wait))})
        if private and not caller:
            cause = "this server needs a valid token, sent as `Authorization: Bearer TOKEN`"
            raise HTTPException(401, cause, {"WWW-Authenticate": "Bearer"})
        return caller


def _cost(caller: Caller | None, private: bool) -> float:
    """How many requests this one counts as, against the rate limit."""
    if not private:
        return FILE_COST
    return CUSTOMER_COST if caller and not caller.is_staff else 1


def _limiting_body(connection: HTTPConnection, receive: Receive) -> Receive:
    """`receive`, made to refuse a body that is too large. Raises HTTPException at once if its stated length is."""
    is_form = connection.headers.get("content-type", "").lower().startswith("multipart/form-data")
    path = connection.scope["path"]
    takes_document = path in ("/api/jobs", "/api/baskets") or path.endswith("/reorder")
    limit = MAX_FORM_BYTES if is_form and takes_document else MAX_JSON_BYTES
    too_large = HTTPException(413, "the request is too large: JSON may have 1 MB, and an attached `document` 10 MB")
    if int(connection.headers.get("content-length", 0)) > limit:
        raise too_large
    received = 0

    async def counting() -> Message:  # a chunked body states no length
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise too_large
        return message

    return counting


def _adding_headers(send: Send, caching: str) -> Send:
    async def adding(message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(_SAFETY_HEADERS | {"Cache-Control": caching})
        await send(message)

    return adding
