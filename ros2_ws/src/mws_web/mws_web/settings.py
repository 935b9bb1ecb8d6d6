"""Builds the web node's access rules and its webhook from its settings."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mws_core import InputError
from mws_core.errors import suggestion
from mws_core.settings.nodes import WebNodeSettings
from mws_web.auth.access import Access
from mws_web.auth.proxy import PublicUrl, TrustedProxies
from mws_web.auth.tokens import TokenFile
from mws_web.notify.webhook import Webhook, read_secret
from mws_web.notify.webhook_message import TYPES


@dataclass(frozen=True)
class WebSettings(WebNodeSettings):
    """The web node's settings, with the parts that they describe. `WebNodeSettings` declares the fields."""

    def check(self) -> None:
        """Raise InputError for whatever the node would refuse in its access rules or its webhook."""
        self.access()
        if webhook := self.webhook(print):
            webhook.close()

    def access(self) -> Access:
        """The rules for who may use the page, and under which host names. Raises InputError."""
        proxies = TrustedProxies(
            networks=_words(self.trusted_proxies),
            user_header=self.user_header,
            operators=_names(self.operators),
            staff=_names(self.staff),
            places=_places(self.user_places),
        )
        tokens = TokenFile(Path(self.tokens_file).expanduser()) if self.tokens_file else None
        public_url = PublicUrl.parse(self.public_url) if self.public_url else None
        return Access(self.host, tokens, _words(self.allowed_hosts), public_url, proxies)

    def webhook(self, warn: Callable[[str], object], state_dir: Path | None = None) -> Webhook | None:
        """Start the webhook, or return None if there is to be none. Raises InputError.

        It calls `warn` about posts that fail, and keeps the unsent ones in `state_dir`, or else in memory.
        """
        if bool(self.webhook_url) != bool(self.webhook_secret_file):
            raise InputError("give both `webhook_url` and `webhook_secret_file`, or neither")
        if not self.webhook_url:
            return None
        types = _words(self.webhook_types)
        for unknown in sorted(set(types) - set(TYPES)):
            hint = suggestion(unknown, TYPES) or f"; there are {', '.join(TYPES)}"
            raise InputError(f'`webhook_types` names "{unknown}", which is no type of post{hint}')
        secret = read_secret(Path(self.webhook_secret_file).expanduser())
        return Webhook(self.webhook_url, secret, warn, state_dir=state_dir, types=types or TYPES)


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _places(text: str) -> dict[str, str]:
    places = {}
    for pair in _names(text):
        name, _, place = map(str.strip, pair.rpartition("="))
        if not (name and place):
            raise InputError(f'`user_places` takes pairs such as room-12=room_12, not "{pair}"')
        places[name] = place
    return places
