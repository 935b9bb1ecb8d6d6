"""Pushes the board to the pages that watch it."""

import asyncio
import contextlib
import logging
from collections import Counter
from collections.abc import AsyncIterator, Callable

from fastapi import WebSocket, WebSocketDisconnect

from mws_core.protocol import UnavailableError
from mws_web.access import Caller
from mws_web.board import Board, Texts
from mws_web.limits import MAX_SOCKETS, MAX_SOCKETS_OF_CUSTOMER
from mws_web.mirror import Mirror

HEARTBEAT = 1.0
"""A page hears at least this often, so it can tell a dead connection from a quiet fleet."""

_REST = 0.015
"""Changes within this time of a push go out together."""


class Live:
    """Lives on the server's event loop."""

    def __init__(self, mirror: Mirror, board: Board) -> None:
        self.watchers: Counter[Caller] = Counter()
        self._mirror, self._board = mirror, board
        self._changed = asyncio.Event()
        self._refreshed = asyncio.Event()

    @contextlib.asynccontextmanager
    async def running(self, _: object) -> AsyncIterator[None]:
        loop = asyncio.get_running_loop()

        def wake() -> None:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(self._changed.set)

        self._mirror.on_change = wake
        task = asyncio.create_task(self._refresh())
        yield
        task.cancel()

    async def serve(self, socket: WebSocket, caller: Caller, identify: Callable[[], Caller | None]) -> None:
        """Push until the page leaves, or `identify` no longer gives `caller`."""
        is_greedy = not caller.is_operator and self.watchers[caller] >= MAX_SOCKETS_OF_CUSTOMER
        if is_greedy or self.watchers.total() >= MAX_SOCKETS:
            return await socket.close(1013)
        self.watchers[caller] += 1
        try:
            await socket.accept("mws" if "mws" in socket.scope["subprotocols"] else None)
            pushing = asyncio.create_task(self._push(socket, caller, identify))
            try:
                # A page only listens: whatever arrives, its leaving included, ends the connection.
                await socket.receive()
            finally:
                pushing.cancel()
        finally:
            self.watchers[caller] -= 1

    async def _push(self, socket: WebSocket, caller: Caller, identify: Callable[[], Caller | None]) -> None:
        sent: Texts = {}
        self._changed.set()
        with contextlib.suppress(WebSocketDisconnect, RuntimeError):  # the latter: it has closed meanwhile
            with contextlib.suppress(UnavailableError):
                refreshed = self._refreshed
                while await refreshed.wait() and identify() == caller:
                    refreshed = self._refreshed
                    message, sent = self._board.update(caller, sent)
                    await socket.send_text(message)
            await socket.close(1008)

    async def _refresh(self) -> None:
        while True:
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._changed.wait(), HEARTBEAT)
            self._changed.clear()
            if self.watchers.total():
                try:
                    self._board.refresh()
                except Exception:  # one odd message must not end the pushes for good
                    logging.getLogger(__name__).exception("cannot show the fleet's state")
                else:
                    self._refreshed.set()
                    self._refreshed = asyncio.Event()
            await asyncio.sleep(_REST)
