"""Who a request comes from, and which names the server answers to."""

import ipaddress
import re
import socket
from collections.abc import Collection
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers

from mws_core import InputError
from mws_core.protocol import UnavailableError
from mws_web.auth.proxy import PublicUrl, TrustedProxies
from mws_web.auth.tokens import Role, TokenFile


@dataclass(frozen=True)
class Caller:
    """The name is empty where there is no login."""

    name: str
    role: Role
    by_proxy: bool = False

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

    def __init__(
        self,
        host: str,
        tokens: TokenFile | None = None,
        allowed_hosts: Collection[str] = (),
        public_url: PublicUrl | None = None,
        proxies: TrustedProxies | None = None,
    ) -> None:
        self.public_url = public_url
        self.proxies = proxies or TrustedProxies()
        self._has_login = bool(tokens or self.proxies.user_header)
        openings = {
            f'the address "{host}"': not is_loopback(host),
            "`allowed_hosts`": bool(allowed_hosts),
            "`public_url`": public_url is not None and not is_loopback(public_url.host),
        }
        for cause, opens in openings.items():
            if opens and not self._has_login:
                mend = "make one with `mws token add NAME --role operator --file FILE`"
                raise InputError(f"{cause} opens the page to other computers, so it needs a tokens file; {mend}")
        for name in allowed_hosts:
            if not _address(name) and _name_in(name) != name.lower():
                raise InputError(f'`allowed_hosts` takes bare names such as robots.example.org, not "{name}"')
        own = () if is_loopback(host) else (host, socket.gethostname(), f"{socket.gethostname()}.local")
        self._names = {name.lower() for name in (*own, *allowed_hosts)}
        if public_url:
            self._names.add(public_url.host)
        self._tokens = tokens

    def caller(self, token: str) -> Caller | None:
        if not self._tokens:
            return None if self._has_login else Caller("", "operator")
        try:
            holder = self._tokens.holder_of(token)
        except InputError:
            raise UnavailableError("the tokens file is unreadable; `mws token list` names the cause") from None
        return Caller(holder.name, holder.role) if holder else None

    def identify(self, token: str, peer: str, headers: Headers) -> Caller | None:
        """By a valid token, or else by a trusted proxy's word. A gateway may send a bearer token of its own."""
        caller = self.caller(token)
        if caller is None and (name := self.proxies.user(peer, headers)):
            return Caller(name, "operator" if name in self.proxies.operators else "customer", by_proxy=True)
        return caller

    def is_own_page(self, origin: str, headers: Headers, local_port: int) -> bool:
        """Whether a request from `origin` was made by this server's page."""
        host = headers.get("host", "")
        if is_same_origin(origin, host):
            return True
        if self.public_url:
            return origin.lower() == self.public_url.origin
        # nginx's `$host` drops the port, so only the name can be compared. That is too little where a gateway's
        # cookie signs requests in, as a browser sends it for a page on any port.
        lost_its_port = local_port != 80 and not re.search(r":\d+$", host)
        if not lost_its_port or self.proxies.user_header:
            return False
        browser_agrees = headers.get("sec-fetch-site", "same-origin") == "same-origin"
        return browser_agrees and is_same_origin(re.sub(r":\d+$", "", origin), host)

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
