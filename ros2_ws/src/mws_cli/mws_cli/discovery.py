"""Tells soon that no fleet is there, but gives one that is slow to be discovered its time.

DDS participants answer a newcomer's announcement at once, so silence is good evidence. It is not enough where
something else suggests a fleet: another node, a configured peer, or a process here with a port of the ROS domain.
"""

import contextlib
import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

from mws_cli.terminal import warn
from mws_core.errors import InputError
from mws_core.protocol import UnavailableError
from mws_core.text.quantities import parse_duration

if TYPE_CHECKING:
    from mws_ros.client import FleetClient

ADVICE = "is the fleet running (`mws up`), with the same ROS_DOMAIN_ID?"
WAIT_VARIABLE = "MWS_DISCOVERY_TIME"
"""The environment variable with the seconds to listen for a fleet, for a network that loses announcements."""
_USUAL_SECONDS = 1.2
_PEER_VARIABLES = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)
# The UDP ports of a domain (RTPS 2.5, 9.6.2.3).
_FIRST_PORT = 7400
_PORTS_A_DOMAIN = 250


def await_fleet(client: "FleetClient") -> None:
    """Return once a fleet is heard, or might still be. Raises UnavailableError if there is no sign of one."""
    from mws_ros.topics import CONTROLS, FLEET, ROBOT_STATUS

    seconds = _seconds_to_listen()
    until = time.monotonic() + seconds
    while not any(client.node.count_publishers(topic.name) for topic in (CONTROLS, FLEET, ROBOT_STATUS)):
        if time.monotonic() < until:
            time.sleep(0.02)
            continue
        domain = client.node.context.get_domain_id()
        has_peers = any(os.environ.get(name) for name in _PEER_VARIABLES)
        if has_peers or len(client.node.get_node_names()) > 1 or _is_used_here(domain):
            warn(f"No fleet has answered in ROS domain {domain} yet; waiting up to {client.timeout:g} s more.")
            return
        slow_network = f"On a slow network, set {WAIT_VARIABLE}={max(10, 2 * seconds):g}."
        raise UnavailableError(f"no fleet answers in ROS domain {domain}; {ADVICE} {slow_network}")


def _seconds_to_listen() -> float:
    try:
        return float(parse_duration(os.environ.get(WAIT_VARIABLE) or _USUAL_SECONDS))  # type: ignore[arg-type]
    except ValueError as error:
        raise InputError(f"{WAIT_VARIABLE}: {error}") from None


def _is_used_here(domain: int) -> bool:
    """Whether another process of this computer has a port of the domain, as one that is starting or busy does."""
    own = set()
    for descriptor in Path("/proc/self/fd").glob("*"):
        with contextlib.suppress(OSError):
            own.add(os.readlink(descriptor))
    try:
        sockets = [line.split() for line in Path("/proc/net/udp").read_text("ascii").splitlines()[1:]]
    except OSError:
        return False
    # Of a socket's fields, the second is ADDRESS:PORT in hexadecimal, and the tenth its inode.
    ports = [int(fields[1].split(":")[1], 16) for fields in sockets if f"socket:[{fields[9]}]" not in own]
    return any((port - _FIRST_PORT) // _PORTS_A_DOMAIN == domain for port in ports)
