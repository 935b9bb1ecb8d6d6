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
    """Whom a request comes from.

    The `name` owns their orders, and is empty on a server with no login. `by_proxy` is true if a trusted proxy signed
    them in, and not a token. `place` is the one that their sign-in is tied to, if any.
    """

    name: str
    role: Role
    by_proxy: bool = False
    place: str = ""

    @property
    def is_operator(self) -> bool:
        """Whether they may control the fleet, and change anybody's orders."""
        return self.role == "operator"

    @property
    def is_staff(self) -> bool:
        """Whether they may see every order and robot, and load, cook, clear and confirm. An operator may too."""
        return self.role != "customer"

    @property
    def only_orders_of(self) -> str:
        """The `owner` filter for everything that this caller reads: a customer's own name, or empty for all."""
        return "" if self.is_staff else self.name

    @property
    def only_orders_to(self) -> str:
        """The one place that this caller may order to; empty for any."""
        return "" if self.is_staff else self.place

    @property
    def may_change_orders_of(self) -> str:
        """The `owner` filter for what this caller cancels: their own name, or empty for an operator."""
        return "" if self.is_operator else self.name


def is_loopback(host: str) -> bool:
    """Whether a `host` name or address means this computer alone. No name but `localhost` does: none is looked up."""
    address = _address(host)
    return address.is_loopback if address else host == "localhost"


class Access:
    """The rules for who may use a server. Raises InputError if they would open it to a network with no login.

    With neither `tokens` nor a proxy that signs people in, there is no login, and every caller is an operator.

    Args:
        host: The address that the server listens on.
        tokens: The file of those who have a token.
        allowed_hosts: More names that the server answers to.
        public_url: The page's address behind a proxy.
        proxies: The proxies whose headers are believed.
    """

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
                advice = "make one with `mws token add NAME --role operator --file FILE`"
                raise InputError(f"{cause} opens the page to other computers, so it needs a tokens file; {advice}")
        for name in allowed_hosts:
            if not _address(name) and _name_in(name) != name.lower():
                raise InputError(f'`allowed_hosts` takes bare names such as robots.example.org, not "{name}"')
        own = () if is_loopback(host) else (host, socket.gethostname(), f"{socket.gethostname()}.local")
        self._names = {name.lower() for name in (*own, *allowed_hosts)}
        if public_url:
            self._names.add(public_url.host)
        self._tokens = tokens

    def caller(self, token: str) -> Caller | None:
        """Who holds this `token`; None if nobody does. Raises UnavailableError while the tokens file is unreadable."""
        if not self._tokens:
            return None if self._has_login else Caller("", "operator")
        try:
            holder = self._tokens.holder_of(token)
        except InputError:
            raise UnavailableError("the tokens file is unreadable; `mws token list` names the cause") from None
        return Caller(holder.name, holder.role, place=holder.place or "") if holder else None

    def identify(self, token: str, peer: str, headers: Headers) -> Caller | None:
        """Whom a request comes from: the holder of its token, or else whoever a trusted proxy says; None if unknown.

        Args:
            token: Its bearer token. An unknown one is no reason to refuse, as a gateway may send one of its own.
            peer: The address at the other end of its connection.
            headers: Its headers.
        """
        if caller := self.caller(token):
            return caller
        name = self.proxies.user(peer, headers)
        if not name:
            return None
        return Caller(name, self.proxies.role_of(name), by_proxy=True, place=self.proxies.places.get(name, ""))

    def is_own_page(self, origin: str, headers: Headers, local_port: int) -> bool:
        """Whether a request was made by this server's page, and not by another site that the browser has open.

        Args:
            origin: The origin of the page that made it, such as https://example.org.
            headers: Its headers.
            local_port: The port that it came in on.
        """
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
        """Whether a `host_header` names this server, or is the `local_address` that the request came in on.

        This stops DNS rebinding, in which a stranger points their own name here. The port is not compared, as tunnels
        and containers change it.
        """
        name = _name_in(host_header)
        return bool(name) and (is_loopback(name) or name in self._names or name == local_address)


def is_same_origin(origin: str, host_header: str) -> bool:
    """Whether an `origin` has the name and port of the `host_header`, over either HTTP or HTTPS."""
    return origin.lower() in (f"http://{host_header.lower()}", f"https://{host_header.lower()}")


def _name_in(host_header: str) -> str:
    """The host name of a Host header, in lower case and without its port; empty if the header is malformed."""
    try:
        parts = urlsplit(f"//{host_header}")
        _ = parts.port
    except ValueError:
        return ""
    if parts.netloc != host_header or "@" in host_header:
        return ""
    return parts.hostname or ""


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
