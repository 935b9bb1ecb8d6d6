"""Closes connections that keep the server waiting, so that no number of them can shut an operator out.

This is the usual defence against slow clients (Slowloris): time-outs, and a least rate of transfer.

Invariant: a connection has a deadline exactly while the next move is its peer's: before a request's headers, within its
body, and while an answer is unread. Only such a connection is ever closed. At a limit, the one nearest to its deadline
is closed in favour of the newcomer, because behind a proxy an operator has the same address as everybody else.
"""

import asyncio
import contextlib
import math
import resource
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from mws_core.runtime.clock import Clock
from mws_web.limits import MAX_CONNECTIONS, MAX_WAITING_OF_ADDRESS, PATIENCE, SLOWEST_TRANSFER
from mws_web.log_throttle import Repeats

_OTHER_FILES = 200
"""File descriptors kept free for DDS, uploads and the page's own files."""

_WORTH_A_WARNING = 20
"""Time-outs in one sweep. A browser leaves a few spare connections unused."""


@dataclass(eq=False)
class _Connection:
    transport: asyncio.Transport
    deadline: float
    request: object = None
    """Stands for the latest request, as a pipelined one may start before the one ahead of it has returned."""

    @property
    def is_gone(self) -> bool:
        return self.transport.is_closing() and not self.transport.get_write_buffer_size()


def connection_limit() -> int:
    """Raise this process's limit on open files as far as is needed and allowed; return the connections that fit."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    files = MAX_CONNECTIONS + _OTHER_FILES
    if hard != resource.RLIM_INFINITY:
        files = min(files, hard)
    if soft != resource.RLIM_INFINITY and files > soft:
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    return max(files - _OTHER_FILES, files // 2)


class Connections:
    """The server's open connections and their deadlines. Use it only on the server's event loop.

    Args:
        limit: The most connections at once, as `connection_limit` gives it.
        warn: Gets a line when an address begins to have connections closed at a limit, or many at their deadlines.
        clock: Gives real seconds.
    """

    def __init__(self, limit: int, warn: Callable[[str], object], clock: Clock = time.monotonic) -> None:
        self._limit = limit
        self._warn = warn
        self._clock = clock
        self._repeats = Repeats(clock)
        self._by_address: dict[str, dict[int, _Connection]] = {}

    def add(self, transport: asyncio.Transport, address: str, port: int) -> None:
        """Watch a new connection from the peer's `address` and `port`. Past a limit, close an idle one."""
        self._by_address.setdefault(address, {})[port] = _Connection(transport, self._clock() + PATIENCE)
        if len(self._by_address[address]) > MAX_WAITING_OF_ADDRESS:
            self._shed(address, keep=MAX_WAITING_OF_ADDRESS)
        if self._count() > self._limit:
            self._keep_to_limit()

    def _keep_to_limit(self) -> None:
        """Close one connection of the address that keeps the most waiting."""
        self._forget_closed()
        if self._count() > self._limit:
            address = max(self._by_address, key=lambda address: len(self._waiting(address)))
            self._shed(address, keep=max(len(self._waiting(address)) - 1, 0))

    def sweep(self) -> None:
        """Close what is past its deadline. Call it every second."""
        self._forget_closed()
        now = self._clock()
        for address in self._by_address:
            overdue = [connection for connection in self._waiting(address) if connection.deadline <= now]
            for connection in overdue:
                connection.transport.abort()
            if len(overdue) >= _WORTH_A_WARNING:
                self._report(address)

    def watching(self, app: ASGIApp) -> ASGIApp:
        """Wrap the `app`, so that each request moves the deadline of its connection."""

        async def watched(scope: Scope, receive: Receive, send: Send) -> None:
            address, port = scope.get("client") or ("", 0)
            connection = self._by_address.get(address, {}).get(port)
            if connection is None:
                return await app(scope, receive, send)
            connection.request = scope
            connection.deadline = math.inf
            if scope["type"] == "http":  # a WebSocket is watched by its pings
                exchange = _Exchange(connection, scope, receive, send, self._clock)
                receive = exchange.receive
                send = exchange.send
            try:
                await app(scope, receive, send)
            finally:
                if connection.request is scope:
                    connection.deadline = self._clock() + _time_to_drain(connection)

        return watched

    def _count(self) -> int:
        return sum(map(len, self._by_address.values()))

    def _waiting(self, address: str) -> list[_Connection]:
        connections = self._by_address[address].values()
        return [connection for connection in connections if connection.deadline < math.inf and not connection.is_gone]

    def _shed(self, address: str, keep: int) -> None:
        waiting = sorted(self._waiting(address), key=lambda connection: connection.deadline)
        for connection in waiting[: max(len(waiting) - keep, 0)]:
            connection.transport.abort()
            self._report(address)
        self._forget_closed_of(address)

    def _forget_closed(self) -> None:
        for address in list(self._by_address):
            self._forget_closed_of(address)

    def _forget_closed_of(self, address: str) -> None:
        connections = self._by_address.pop(address)
        if still_open := {port: connection for port, connection in connections.items() if not connection.is_gone}:
            self._by_address[address] = still_open

    def _report(self, address: str) -> None:
        if self._repeats.is_news("idle connections"):
            self._warn(f"{address} holds many connections to the web page without using them; they are being closed")


class _Exchange:
    """One request and its answer. The clock runs only while the app waits for the peer."""

    def __init__(self, connection: _Connection, scope: Scope, receive: Receive, send: Send, clock: Clock) -> None:
        self._connection = connection
        self._scope = scope
        self._receive = receive
        self._send = send
        self._clock = clock
        self._credit = PATIENCE
        self._has_body_left = True

    async def receive(self) -> Message:
        if not self._has_body_left:
            return await self._receive()
        began = self._clock()
        with self._waiting_until(began + self._credit):
            message = await self._receive()
        # Bytes earn time, so an upload may be slow, but one byte now and then keeps nothing open.
        earned = len(message.get("body", b"")) / SLOWEST_TRANSFER
        self._credit = min(self._credit - (self._clock() - began) + earned, PATIENCE)
        self._has_body_left = message.get("more_body", False)
        return message

    async def send(self, message: Message) -> None:
        with self._waiting_until(self._clock() + _time_to_drain(self._connection)):
            await self._send(message)

    @contextlib.contextmanager
    def _waiting_until(self, deadline: float) -> Iterator[None]:
        self._set_deadline(deadline)
        try:
            yield
        finally:
            self._set_deadline(math.inf)

    def _set_deadline(self, deadline: float) -> None:
        if self._connection.request is self._scope:
            self._connection.deadline = deadline


def _time_to_drain(connection: _Connection) -> float:
    return PATIENCE + connection.transport.get_write_buffer_size() / SLOWEST_TRANSFER
