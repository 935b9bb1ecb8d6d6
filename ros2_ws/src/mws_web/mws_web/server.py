"""Runs an app under uvicorn, on a thread of its own."""

import errno
import socket
import threading

import uvicorn
from starlette.types import ASGIApp

from mws_core import InputError


def listen(host: str, port: int) -> socket.socket:
    """Raises InputError."""
    if not 0 <= port <= 65535:
        raise InputError(f"the port must be from 0 to 65535, not {port}")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use on {host}; choose another, or 0 for any free one") from None
        raise InputError(f'cannot listen on port {port} of "{host}": {error}') from None
    # Connections inherit this. asyncio sets it only on sockets that it made, and without it an answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server:
    def __init__(self, app: ASGIApp, listener: socket.socket) -> None:
        config = uvicorn.Config(
            app,
            log_level="warning",
            access_log=False,
            server_header=False,
            proxy_headers=False,  # or a caller could name any address to dodge the rate limit
            ws_max_size=1024,
            ws_per_message_deflate=False,  # it would compress each push once for every watcher
            timeout_graceful_shutdown=1,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), name="http", daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def close(self) -> None:
        self._server.should_exit = True
        self._thread.join(3)
