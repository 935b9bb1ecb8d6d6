"""What the server knows of a proxy in front of it: the page's public address, and whose headers to believe."""

import ipaddress
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from starlette.datastructures import Headers

from mws_core import InputError
from mws_web.auth.tokens import Role

_DEFAULT_PORTS = {"http": 80, "https": 443}
_MAX_NAME = 200


@dataclass(frozen=True)
class PublicUrl:
    """The page's address as people type it, such as https://example.org:8443/robots/.

    Attributes:
        host: The bare name: example.org.
        origin: As a browser sends it, with no default port: https://example.org:8443.
        prefix: The path, with no slash at its end: /robots.
    """

    host: str
    origin: str
    prefix: str

    @staticmethod
    def parse(text: str, setting: str = "`public_url`") -> "PublicUrl":
        """Read the address in `text`. Raises InputError, whose message calls it by the name of its `setting`."""
        refusal = InputError(f'{setting} takes an address such as https://example.org/robots/, not "{text}"')
        try:
            parts = urlsplit(text)
            port = parts.port
        except ValueError:
            raise refusal from None
        is_plain = re.fullmatch(r"[!-~]+", text) and not (parts.query or parts.fragment or "@" in parts.netloc)
        if parts.scheme not in _DEFAULT_PORTS or not parts.hostname or not is_plain:
            raise refusal
        if parts.path.strip("/").partition("/")[0] in ("api", "static", "metrics", "healthz"):
            raise InputError(f"the path of {setting} cannot be {parts.path}, which is one of the server's own")
        authority = parts.netloc.lower()
        if port == _DEFAULT_PORTS[parts.scheme]:
            authority = authority.rpartition(":")[0]
        return PublicUrl(parts.hostname, f"{parts.scheme}://{authority}", parts.path.rstrip("/"))

    def __str__(self) -> str:
        return f"{self.origin}{self.prefix}/"

    def without_prefix(self, path: str) -> str:
        """A request's `path` as the routes know it. Some proxies take the prefix off, and some pass it on."""
        prefix = unquote(self.prefix)
        return path.removeprefix(prefix) if path.startswith(f"{prefix}/") else path


class TrustedProxies:
    """The proxies whose headers are believed. Raises InputError if the settings do not fit together.

    In the methods, `peer` is the address at the other end of a request's connection.

    Args:
        networks: Their addresses, such as 127.0.0.1 or 10.1.2.0/24.
        user_header: The header in which they name who is signed in; empty if they sign nobody in.
        operators: The names in that header that are operators.
        staff: Those that are staff. Any other is a customer.
        places: By name, the place that somebody's sign-in is tied to.
    """

    def __init__(
        self,
        networks: Collection[str] = (),
        user_header: str = "",
        operators: Collection[str] = (),
        staff: Collection[str] = (),
        places: Mapping[str, str] | None = None,
    ) -> None:
        self._networks = [_network(text) for text in networks]
        self.user_header = user_header or None
        self.operators = frozenset(operators)
        self.staff = frozenset(staff)
        self.places = dict(places or {})
        if user_header and not re.fullmatch(r"[A-Za-z0-9_-]+", user_header):
            raise InputError(f'`user_header` takes the name of a header, such as X-Forwarded-User, not "{user_header}"')
        if user_header and not networks:
            raise InputError("`user_header` needs `trusted_proxies`, the addresses from which it is believed")
        for setting, names in {"operators": self.operators, "staff": self.staff, "user_places": self.places}.items():
            if names and not user_header:
                raise InputError(f"`{setting}` names people whom a proxy signs in, so it needs `user_header`")
            if setting != "operators" and (both := self.operators.intersection(names)):
                raise InputError(f'"{min(both)}" is one of the `operators`, and so cannot be in `{setting}` too')

    def role_of(self, name: str) -> Role:
        """The role of somebody whom a trusted proxy has signed in under this `name`."""
        if name in self.operators:
            return "operator"
        return "staff" if name in self.staff else "customer"

    def user(self, peer: str, headers: Headers) -> str | None:
        """The name of whom a trusted proxy has signed in, if any.

        If the header comes twice, one may be the caller's own, so neither counts.
        """
        if not self.user_header or not self._trusts(peer):
            return None
        values = headers.getlist(self.user_header)
        if len(values) != 1:
            return None
        try:
            name = values[0].encode("latin-1").decode().strip()
        except UnicodeError:
            name = values[0].strip()
        return name if 0 < len(name) <= _MAX_NAME and name.isprintable() else None

    def client_address(self, peer: str, headers: Headers) -> str:
        """The caller's own address, as far as it can be believed.

        Each proxy appends the address that it saw to X-Forwarded-For. So the list is read from its end, up to the first
        address that is no trusted proxy's: what stands before that could be forged.
        """
        forwarded = ",".join(headers.getlist("x-forwarded-for")).replace(",", " ").split()
        address = peer
        while forwarded and self._trusts(address):
            address = forwarded.pop()
        return address

    def _trusts(self, peer: str) -> bool:
        try:
            address = ipaddress.ip_address(peer)
        except ValueError:
            return False
        return any(address in network for network in self._networks)


def _network(text: str) -> ipaddress.IPv4Network | ipaddress.IPv6Network:
    try:
        network = ipaddress.ip_network(text)
    except ValueError:
        raise InputError(f'`trusted_proxies` takes addresses such as 127.0.0.1 or 10.1.2.0/24, not "{text}"') from None
    if not network.prefixlen:
        raise InputError(f"`trusted_proxies` cannot be {text}: anybody could then claim any name")
    return network
