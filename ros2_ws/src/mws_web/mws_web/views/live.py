"""Pushes the board to the pages that watch it."""

import asyncio
import contextlib
import logging
import math
import time
from collections import Counter
from collections.abc import AsyncIterator, Callable

from fastapi import WebSocket, WebSocketDisconnect

from mws_core.protocol import UnavailableError
from mws_web.auth.access import Caller
from mws_web.limits import MAX_SOCKETS, MAX_SOCKETS_OF_CUSTOMER, SOCKETS_KEPT_FOR_OPERATORS
from mws_web.mirror import Mirror
from mws_web.views.board import Board, Texts

HEARTBEAT = 1.0
"""A page that has heard nothing for so long gets an empty push, to tell a quiet fleet from a dead connection."""

_REST = 0.015
"""Changes within this time of a push go out together."""

_DETAIL_REST = 0.0025
"""Seconds between refreshes in detail, for each watcher: the more watch, the less often robots' motion is sent."""

_CHARTS_AT_ONCE = 600
"""Robots' charts times the operators who are sent them, in one push. More would hold up the next change."""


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
        if not self._has_room_for(caller):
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

    def _has_room_for(self, caller: Caller) -> bool:
        free = MAX_SOCKETS - self.watchers.total()
        if caller.is_operator:
            return free > 0
        return free > SOCKETS_KEPT_FOR_OPERATORS and self.watchers[caller] < MAX_SOCKETS_OF_CUSTOMER

    async def _push(self, socket: WebSocket, caller: Caller, identify: Callable[[], Caller | None]) -> None:
        self._changed.set()
        with contextlib.suppress(WebSocketDisconnect, RuntimeError):  # the latter: it has closed meanwhile
            with contextlib.suppress(UnavailableError):
                await self._push_while_admitted(socket, caller, identify)
            await socket.close(1008)

    async def _push_while_admitted(
        self, socket: WebSocket, caller: Caller, identify: Callable[[], Caller | None]
    ) -> None:
        sent: Texts = {}
        sent_at = -math.inf
        refreshed = self._refreshed
        while await refreshed.wait():
            refreshed = self._refreshed
            message, texts = self._board.update(caller, sent)
            if (texts is not sent and texts != sent) or time.monotonic() - sent_at >= HEARTBEAT:
                if identify() != caller:
                    return
                sent_at = time.monotonic()
                await socket.send_text(message)
            sent = texts

    async def _refresh(self) -> None:
        detail_due = 0.0
        owes_detail = False
        while True:
            longest_wait = min(detail_due - time.monotonic(), HEARTBEAT) if owes_detail else HEARTBEAT
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._changed.wait(), longest_wait)
            self._changed.clear()
            owes_detail = time.monotonic() < detail_due
            if watchers := self.watchers.total():
                if not owes_detail:
                    detail_due = time.monotonic() + watchers * _DETAIL_REST
                operators = sum(count for caller, count in self.watchers.items() if caller.is_operator)
                try:
                    self._board.refresh(not owes_detail, math.ceil(_CHARTS_AT_ONCE / max(operators, 1)))
                except Exception:  # one odd message must not end the pushes for good
                    logging.getLogger(__name__).exception("cannot show the fleet's state")
                else:
                    self._refreshed.set()
                    self._refreshed = asyncio.Event()
            await asyncio.sleep(_REST)
