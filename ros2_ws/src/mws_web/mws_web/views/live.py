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
"""A page that has had no push for so many real seconds gets an empty one, to tell a quiet fleet from a dead link."""

_REST = 0.015
"""Changes within so many real seconds of a push go out together."""

_DETAIL_REST = 0.0025
"""Seconds between refreshes in detail, for each watcher: the more watch, the less often robots' motion is sent."""

_CHARTS_AT_ONCE = 600
"""Robots' charts times the staff who are sent them, in one push. More would hold up the next change."""

# WebSocket close codes.
_POLICY_VIOLATION = 1008
_TRY_AGAIN_LATER = 1013


class Live:
    """Refreshes the `board` when the `mirror` changes, and pushes it over WebSockets. It runs on the event loop.

    `watchers` counts each caller's open sockets.
    """

    def __init__(self, mirror: Mirror, board: Board) -> None:
        self.watchers: Counter[Caller] = Counter()
        self._mirror = mirror
        self._board = board
        self._changed = asyncio.Event()
        self._refreshed = asyncio.Event()

    @contextlib.asynccontextmanager
    async def running(self, _: object) -> AsyncIterator[None]:
        """The app's lifespan, during which the board is kept fresh."""
        loop = asyncio.get_running_loop()

        def wake() -> None:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                loop.call_soon_threadsafe(self._changed.set)

        self._mirror.on_change = wake
        task = asyncio.create_task(self._refresh())
        yield
        task.cancel()

    async def serve(self, socket: WebSocket, caller: Caller, identify: Callable[[], Caller | None]) -> None:
        """Push to one page until it leaves, or its caller may no longer watch.

        Args:
            socket: The page's WebSocket, not yet accepted. It is refused if there are too many.
            caller: Who opened it.
            identify: Checks their sign-in again, before each push, so that a removed token ends the pushes.
        """
        if not self._may_open_socket(caller):
            return await socket.close(_TRY_AGAIN_LATER)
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

    def _may_open_socket(self, caller: Caller) -> bool:
        free = MAX_SOCKETS - self.watchers.total()
        if caller.is_operator:
            return free > 0
        if caller.is_staff:
            return free > SOCKETS_KEPT_FOR_OPERATORS // 2
        return free > SOCKETS_KEPT_FOR_OPERATORS and self.watchers[caller] < MAX_SOCKETS_OF_CUSTOMER

    async def _push(self, socket: WebSocket, caller: Caller, identify: Callable[[], Caller | None]) -> None:
        self._changed.set()
        with contextlib.suppress(WebSocketDisconnect, RuntimeError):  # the latter: it has closed meanwhile
            with contextlib.suppress(UnavailableError):
                await self._push_while_admitted(socket, caller, identify)
            await socket.close(_POLICY_VIOLATION)

    async def _push_while_admitted(
        self, socket: WebSocket, caller: Caller, identify: Callable[[], Caller | None]
    ) -> None:
        sent: Texts = {}
        sent_at = -math.inf
        refreshed = self._refreshed
        while await refreshed.wait():
            refreshed = self._refreshed
            message, texts = self._board.update(caller, sent)
            has_changed = texts is not sent and texts != sent
            if has_changed or time.monotonic() - sent_at >= HEARTBEAT:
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
                self._refresh_board(in_detail=not owes_detail)
            await asyncio.sleep(_REST)

    def _refresh_board(self, in_detail: bool) -> None:
        """Refresh the board, and wake the task of each watcher."""
        staff = sum(count for caller, count in self.watchers.items() if caller.is_staff)
        most_charts = math.ceil(_CHARTS_AT_ONCE / max(staff, 1))
        try:
            self._board.refresh(in_detail, most_charts)
        except Exception:  # one odd message must not end the pushes for good
            logging.getLogger(__name__).exception("cannot show the fleet's state")
        else:
            self._refreshed.set()
            self._refreshed = asyncio.Event()
