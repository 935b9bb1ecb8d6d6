"""The addresses at which a listening server can be opened."""

import contextlib
import fcntl
import ipaddress
import socket
import struct
from pathlib import Path

from mws_web.auth.proxy import PublicUrl

_GET_INTERFACE_ADDRESS = 0x8915  # SIOCGIFADDR
_GLOBAL_SCOPE = "00"


def announcement(host: str, port: int, public_url: PublicUrl | None = None) -> str:
    """The line that tells people where the page is.

    Args:
        host: The address that the server listens on. For one that means every interface, which no browser opens,
            this computer's own name and addresses are given.
        port: The port that it listens on.
        public_url: If given, it is the address for other computers.
    """
    others = []
    if host in ("", "0.0.0.0"):
        host = "127.0.0.1"
        others = [socket.gethostname(), *_ipv4_addresses()]
    elif host == "::":
        host = "::1"
        others = [socket.gethostname(), *_ipv6_addresses()]
    elsewhere = [str(public_url)] if public_url else [_url(other, port) for other in others]
    line = f"the web page is at {_url(host, port)}"
    return f"{line} and, from other computers, at {' or '.join(elsewhere)}" if elsewhere else line


def _url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _ipv4_addresses() -> list[str]:
    """Asks the kernel, as the host's own name often resolves to loopback only."""
    found = []
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
        for _, interface in socket.if_nameindex():
            with contextlib.suppress(OSError):  # it has no address
                request = fcntl.ioctl(handle, _GET_INTERFACE_ADDRESS, struct.pack("256s", interface.encode()))
                found.append(ipaddress.IPv4Address(request[20:24]))
    return [str(address) for address in found if not address.is_loopback]


def _ipv6_addresses() -> list[str]:
    try:
        rows = [line.split() for line in Path("/proc/net/if_inet6").read_text().splitlines()]
    except OSError:
        return []
    return [str(ipaddress.IPv6Address(int(row[0], 16))) for row in rows if row[3] == _GLOBAL_SCOPE]
