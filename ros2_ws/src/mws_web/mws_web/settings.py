"""The web node's settings for access and for the webhook. The launch code checks them before any node starts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mws_core import InputError
from mws_web.auth.access import Access
from mws_web.auth.proxy import PublicUrl, TrustedProxies
from mws_web.auth.tokens import TokenFile
from mws_web.notify.webhook import Webhook, read_secret


def _setting(description: str, default: str = "") -> Any:
    return field(default=default, metadata={"description": description})


@dataclass(frozen=True)
class WebSettings:
    """As text, like the ROS parameters and the launch arguments of the same names. Empty means none."""

    host: str = _setting("The address to listen on. Any but loopback needs a login.", "127.0.0.1")
    tokens_file: str = _setting("The file that `mws token` writes.")
    allowed_hosts: str = _setting("More names that the page is reached by, with commas between.")
    public_url: str = _setting("The page's address as people type it, behind a proxy.")
    trusted_proxies: str = _setting("The addresses of proxies whose headers are believed, with commas between.")
    user_header: str = _setting("The header in which a trusted proxy names who is signed in.")
    operators: str = _setting("The names in user_header that are operators, with commas between.")
    webhook_url: str = _setting("Where arrivals and delays are posted.")
    webhook_secret_file: str = _setting("The file with the secret that signs those posts.")

    def check(self) -> None:
        """Raises InputError for whatever the node would refuse."""
        self.access()
        if webhook := self.webhook(print):
            webhook.close()

    def access(self) -> Access:
        """Raises InputError."""
        proxies = TrustedProxies(_words(self.trusted_proxies), self.user_header, _names(self.operators))
        tokens = TokenFile(Path(self.tokens_file).expanduser()) if self.tokens_file else None
        public_url = PublicUrl.parse(self.public_url) if self.public_url else None
        return Access(self.host, tokens, _words(self.allowed_hosts), public_url, proxies)

    def webhook(self, warn: Callable[[str], object], state_dir: Path | None = None) -> Webhook | None:
        """Raises InputError."""
        if bool(self.webhook_url) != bool(self.webhook_secret_file):
            raise InputError("give both `webhook_url` and `webhook_secret_file`, or neither")
        if not self.webhook_url:
            return None
        secret = read_secret(Path(self.webhook_secret_file).expanduser())
        return Webhook(self.webhook_url, secret, warn, state_dir=state_dir)


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
