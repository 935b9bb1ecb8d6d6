"""Starting and ending the web node."""

import re
import socket
import time

import httpx
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")


def refusal(node):
    assert node.process.wait(120) == 2
    return node.log.read_text()


def test_an_open_address_without_tokens_is_refused(lone_node):
    assert re.search(r"^error: .* needs a tokens file", refusal(lone_node(host="0.0.0.0")), re.MULTILINE)


def test_a_port_in_use_is_refused(lone_node):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"error: port {port} is in use" in refusal(lone_node(port=port))


def test_a_hasty_caller_is_refused_and_the_node_ends_cleanly(lone_node):
    node = lone_node(rate_limit=0.01)
    deadline = time.monotonic() + 120
    while not (found := re.search(r"is at (http://\S+)", node.log.read_text())):
        assert time.monotonic() < deadline, node.log.read_text()
        time.sleep(0.05)
    first, second = (httpx.get(f"{found[1]}/api/me", timeout=60) for _ in range(2))
    assert (first.status_code, second.status_code) == (200, 429)
    assert httpx.put(f"{found[1]}/api/fleet/stopped", json={}, timeout=60).status_code == 422  # heard, not limited
    assert int(second.headers["Retry-After"]) >= 1
    node.process.terminate()
    assert node.process.wait(120) == 0
    assert "Traceback" not in node.log.read_text()
