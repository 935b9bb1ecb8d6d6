"""A command gives up soon where nothing suggests a fleet, and only there."""

import subprocess
import sys

import pytest

from mws_cli.connection import connect
from mws_core.protocol import UnavailableError

HOLD_A_PORT = "import socket, sys; s = socket.socket(type=socket.SOCK_DGRAM); s.bind(('127.0.0.1', int(sys.argv[1])))"


@pytest.fixture(autouse=True)
def short_listening(ros_env, monkeypatch):
    monkeypatch.setenv("MWS_DISCOVERY_TIME", "0.1")


def test_in_an_empty_domain_no_call_is_even_tried(ros_env):
    expected = f"no fleet answers in ROS domain {ros_env['ROS_DOMAIN_ID']}; is the fleet running"
    with pytest.raises(UnavailableError, match=expected), connect():
        pytest.fail("the command went on")


def test_a_silent_process_with_a_port_of_the_domain_gets_the_whole_wait(ros_env, capsys):
    port = 7400 + 250 * int(ros_env["ROS_DOMAIN_ID"]) + 200
    command = [sys.executable, "-c", f"{HOLD_A_PORT}; print(flush=True); sys.stdin.read()", str(port)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as silent:
        silent.stdout.readline()
        with connect():
            assert "No fleet has answered" in capsys.readouterr().err


def test_a_configured_peer_gets_the_whole_wait(monkeypatch, capsys):
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.1")
    with connect():
        assert "waiting up to 10 s more" in capsys.readouterr().err
