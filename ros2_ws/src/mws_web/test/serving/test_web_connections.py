"""Connections that keep the server waiting: a real server on loopback, with a clock that the test moves."""

import contextlib
import http.client
import select
import socket

import pytest

from mws_web.auth.proxy import PublicUrl
from mws_web.limits import MAX_WAITING_OF_ADDRESS, PATIENCE, SLOWEST_TRANSFER
from mws_web.log_throttle import QUIET_SECONDS, Repeats
from mws_web.serving.addresses import announcement
from mws_web.serving.connections import Connections
from mws_web.serving.server import Server, listen

HALF_A_REQUEST = b"GET / HTTP/1.1\r\nHost: local"
HEAD = b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n"


class Bench:
    """Its app starts an answer at once, and adds a dot for each part of the body."""

    def __init__(self, stack, limit):
        self.now = 0.0
        self.warnings = []
        self._stack = stack
        listener = listen("127.0.0.1", 0)
        self.address = listener.getsockname()
        server = Server(self._app, listener, Connections(limit, self.warnings.append, lambda: self.now))
        stack.callback(server.close)

    async def _app(self, scope, receive, send):
        if scope["type"] == "http":
            await send({"type": "http.response.start", "status": 200})
            while (await receive()).get("more_body"):
                await send({"type": "http.response.body", "body": b".", "more_body": True})
            await send({"type": "http.response.body", "body": b"whole"})

    def connect(self, data=b"", source="127.0.0.1"):
        connection = self._stack.enter_context(socket.create_connection(self.address, 60, (source, 0)))
        connection.sendall(data)
        return connection

    def is_answering(self):
        """Connections are taken in order, so by its answer the server has seen all earlier ones."""
        with contextlib.closing(http.client.HTTPConnection(*self.address, timeout=60)) as client:
            client.request("GET", "/")
            return client.getresponse().read() == b"whole"


@pytest.fixture
def bench():
    with contextlib.ExitStack() as stack:
        yield lambda limit=2000: Bench(stack, limit)


def read_until(connection, text):
    """What came up to `text`, or up to the connection's end."""
    heard = b""
    with contextlib.suppress(ConnectionResetError):
        while text not in heard and (data := connection.recv(4096)):
            heard += data
    return heard


def is_open(connection):
    poll = select.poll()
    poll.register(connection, select.POLLRDHUP)
    return not poll.poll(0)


def test_silence_and_half_a_request_are_closed_within_thirty_seconds(bench):
    server = bench()
    connections = [server.connect(data) for data in (b"", HALF_A_REQUEST, HEAD % 100 + b"half")]
    read_until(connections[2], b".")
    assert server.is_answering()
    assert all(map(is_open, connections))
    server.now = 29
    assert all(b"whole" not in read_until(connection, b"whole") for connection in connections)
    assert not any(map(is_open, connections))


def test_a_slow_upload_goes_through_but_a_drip_does_not(bench):
    server = bench()
    part = b"x" * int(SLOWEST_TRANSFER * PATIENCE * 0.6)
    upload = server.connect(HEAD % (2 * len(part) + 2) + b"x")
    drip = server.connect(HEAD % 100 + b"x")
    read_until(upload, b".")
    read_until(drip, b".")
    assert server.is_answering()
    server.now = PATIENCE * 0.6
    upload.sendall(part)
    drip.sendall(b"x")
    read_until(upload, b".")
    read_until(drip, b".")
    assert server.is_answering()
    server.now = PATIENCE * 1.2
    assert b"whole" not in read_until(drip, b"whole")
    upload.sendall(part + b"x")
    assert b"whole" in read_until(upload, b"whole")


def test_a_flood_is_capped_by_address_and_logged_once_while_others_get_through(bench):
    server = bench()
    neighbour = server.connect(source="127.0.0.2")
    flood = [server.connect(HALF_A_REQUEST if i % 2 else b"") for i in range(2 * MAX_WAITING_OF_ADDRESS)]
    assert server.is_answering()
    for connection in flood[:MAX_WAITING_OF_ADDRESS]:
        assert not read_until(connection, b"whole")
    assert is_open(flood[-1])
    assert is_open(neighbour)
    assert len(server.warnings) == 1
    assert "127.0.0.1" in server.warnings[0]


def test_at_the_limit_of_all_addresses_the_greediest_makes_room(bench):
    server = bench(limit=20)
    modest = server.connect(source="127.0.0.2")
    flood = [server.connect(source=f"127.0.0.{3 + i % 3}") for i in range(60)]
    assert server.is_answering()
    assert not read_until(flood[0], b"whole")
    assert is_open(modest)
    assert sum(map(is_open, flood)) <= 20


def test_trouble_is_news_again_only_after_a_quiet_time():
    now = [0.0]
    repeats = Repeats(lambda: now[0])
    news = []
    for now[0] in (0, 1, QUIET_SECONDS, 2 * QUIET_SECONDS, 3 * QUIET_SECONDS + 1):
        news.append(repeats.is_news("flood"))
    assert news == [True, False, False, False, True]


def test_every_interface_is_announced_by_addresses_that_others_can_open():
    local, elsewhere = announcement("0.0.0.0", 8080).split(" and, from other computers, at ")
    assert local == announcement("127.0.0.1", 8080) == "the web page is at http://127.0.0.1:8080"
    assert f"http://{socket.gethostname()}:8080" in elsewhere
    assert "//127." not in elsewhere
    assert announcement("::1", 80, PublicUrl.parse("https://example.org/a")).endswith("at https://example.org/a/")
