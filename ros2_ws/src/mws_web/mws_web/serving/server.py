"""Runs an app under uvicorn, on a thread of its own."""

import asyncio
import errno
import logging
import socket
import threading
from collections.abc import Callable

import uvicorn
from starlette.types import ASGIApp

from mws_core import InputError
from mws_web.log_throttle import Repeats
from mws_web.serving.connections import Connections, connection_limit

_LOG = logging.getLogger(__name__)
_LOG.addFilter(Repeats())
# It warns of each malformed request.
logging.getLogger("uvicorn.error").addFilter(Repeats())


def listen(host: str, port: int) -> socket.socket:
    """A socket that listens on `host` and `port`, where port 0 is any free one. Raises InputError."""
    if not 0 <= port <= 65535:
        raise InputError(f"the port must be from 0 to 65535, not {port}")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use on {host}; choose another, or 0 for any free one") from None
        raise InputError(f'cannot listen on port {port} of "{host}": {error}') from None
    # Connections inherit this. asyncio sets it only on sockets that it made, and without it an answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class _Uvicorn(uvicorn.Server):
    """Accepts connections itself, one at a time.

    asyncio would accept a whole backlog before any could be closed, and log each failure once the files run out.
    """

    def __init__(self, config: uvicorn.Config, listener: socket.socket, connections: Connections) -> None:
        super().__init__(config)
        self._listener = listener
        self._connections = connections

    async def main_loop(self) -> None:
        with self._listener:
            tasks = [asyncio.create_task(work) for work in (super().main_loop(), self._accept(), self._sweep())]
            ended, running = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in running:
                task.cancel()
            await asyncio.wait(tasks)
        ended.pop().result()

    async def _accept(self) -> None:
        loop = asyncio.get_running_loop()
        self._listener.setblocking(False)
        while True:
            try:
                accepted, peer = await loop.sock_accept(self._listener)
                transport, _ = await loop.connect_accepted_socket(self._protocol, accepted)
            except OSError as error:
                _LOG.warning("the web page cannot take a connection: %s", error)
                await asyncio.sleep(0.1)
            else:
                self._connections.add(transport, peer[0], peer[1])

    async def _sweep(self) -> None:
        while True:
            await asyncio.sleep(1)
            self._connections.sweep()

    def _protocol(self) -> asyncio.Protocol:
        make: Callable[..., asyncio.Protocol] = self.config.http_protocol_class
        return make(config=self.config, server_state=self.server_state, app_state=self.lifespan.state)


class Server:
    """A server that runs from when it is made until it is closed.

    Args:
        app: What answers the requests.
        listener: The socket from `listen`, which the server closes when it ends.
        connections: What limits its connections. By default they have the usual limits, and warn in the log.
    """

    def __init__(self, app: ASGIApp, listener: socket.socket, connections: Connections | None = None) -> None:
        connections = connections or Connections(connection_limit(), _LOG.warning)
        config = uvicorn.Config(
            connections.watching(app),
            interface="asgi3",
            log_level="warning",
            access_log=False,
            server_header=False,
            proxy_headers=False,  # or a caller could name any address to dodge the rate limit
            ws_max_size=1024,
            ws_per_message_deflate=False,  # it would compress each push once for every watcher
            timeout_graceful_shutdown=1,
        )
        self._server = _Uvicorn(config, listener, connections)
        self._thread = threading.Thread(target=self._server.run, args=([],), name="http", daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        """Whether its thread still runs."""
        return self._thread.is_alive()

    def close(self) -> None:
        """Stop serving, and wait up to 3 s for the thread to end."""
        self._server.should_exit = True
        self._thread.join(3)
