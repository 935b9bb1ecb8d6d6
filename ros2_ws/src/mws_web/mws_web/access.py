"""Who a request comes from, and which names the server answers to."""

import ipaddress
import socket
from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import urlsplit

from mws_core import InputError
from mws_core.protocol import UnavailableError
from mws_web.tokens import Role, TokenFile


@dataclass(frozen=True)
class Caller:
    """The name is empty where there is no login."""

    name: str
    role: Role

    @property
    def is_operator(self) -> bool:
        return self.role == "operator"

    @property
    def only_orders_of(self) -> str:
        """The `owner` filter of everything that this caller reads."""
        return "" if self.is_operator else self.name


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host == "localhost"


class Access:
    """The rules for a server bound to `host`. Raises InputError where they would leave it open to a network."""

    def __init__(self, host: str, tokens: TokenFile | None = None, allowed_hosts: Collection[str] = ()) -> None:
        if not tokens and (allowed_hosts or not is_loopback(host)):
            cause = "`allowed_hosts`" if is_loopback(host) else f'the address "{host}"'
            mend = "make one with `mws token add NAME --role operator --file FILE`"
            raise InputError(f"{cause} opens the page to other computers, so it needs a tokens file; {mend}")
        for name in allowed_hosts:
            if not _address(name) and _name_in(name) != name.lower():
                raise InputError(f'`allowed_hosts` takes bare names such as robots.example.org, not "{name}"')
        own = () if is_loopback(host) else (host, socket.gethostname(), f"{socket.gethostname()}.local")
        self._names = {name.lower() for name in (*own, *allowed_hosts)}
        self._tokens = tokens

    def caller(self, token: str) -> Caller | None:
        if not self._tokens:
            return Caller("", "operator")
        try:
            holder = self._tokens.holder_of(token)
        except InputError:
            raise UnavailableError("the tokens file is unreadable; `mws token list` names the cause") from None
        return Caller(holder.name, holder.role) if holder else None

    def answers_to(self, host_header: str, local_address: str) -> bool:
        """Whether a Host header names this server. Another name may be a stranger's, pointed here by their DNS.

        The port is not compared: tunnels and containers change it.
        """
        name = _name_in(host_header)
        return bool(name) and (is_loopback(name) or name in self._names or name == local_address)


def is_same_origin(origin: str, host_header: str) -> bool:
    return origin.lower() in (f"http://{host_header.lower()}", f"https://{host_header.lower()}")


def _name_in(host_header: str) -> str:
    try:
        parts = urlsplit(f"//{host_header}")
        _ = parts.port
    except ValueError:
        return ""
    return (parts.hostname or "") if parts.netloc == host_header and "@" not in host_header else ""


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
