"""Posts notices to the operator's address, signed as the Standard Webhooks convention has it.

A thread of its own does the posting, so a slow or dead receiver holds up nothing.
"""

import base64
import binascii
import email.utils
import heapq
import hmac
import http.client
import json
import re
import threading
import time
import urllib.request
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timezone
from http import HTTPStatus
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlsplit

from mws_core import InputError
from mws_core.protocol import UnavailableError
from mws_web.auth.access import is_loopback
from mws_web.log_throttle import Repeats
from mws_web.notify.outbox import NEWS_FOR, Bookmark, Outbox
from mws_web.notify.webhook_message import NOTICE_TYPES

RETRY_AFTER = (1, 4, 15, 60, 120, 300, 600, 900)
"""Real seconds before each further try."""

MAX_UNSENT = 10_000
"""Enough for the endings of a full queue that is cancelled at once."""
TIMEOUT = 10
"""Real seconds for which the receiver may be silent, before a try has failed."""
_SHORTEST_SECRET = 16


@dataclass(order=True)
class _Post:
    due: float
    id: str = field(compare=False)
    body: bytes = field(compare=False)
    failures: int = field(default=0, compare=False)


class _Failure(NamedTuple):
    """Why a try failed. The receiver may have asked for a `pause` in real seconds, or said that it `is_gone`."""

    cause: str
    pause: float = 0
    is_gone: bool = False


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Orders go to the address that the operator named, and nowhere else."""

    def redirect_request(self, *_: object) -> None:
        return None


def read_secret(path: Path) -> bytes:
    """The signing key in the file at `path`. After `whsec_` it is base64, padded or not; any other text is its own key.

    Raises InputError if it cannot be read, or is too short.
    """
    try:
        secret = path.read_text("utf-8-sig").strip().encode()
        if secret.startswith(b"whsec_"):
            encoded = b"".join(secret.removeprefix(b"whsec_").split()).rstrip(b"=")
            secret = base64.b64decode(encoded + b"=" * (-len(encoded) % 4), validate=True)
    except OSError as error:
        raise InputError(f"cannot read the webhook's secret {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"the webhook's secret {path} is not UTF-8 text") from None
    except binascii.Error:
        raise InputError(f"the webhook's secret {path} begins with whsec_, but the rest is not base64") from None
    if len(secret) < _SHORTEST_SECRET:
        advice = f"make one with `echo whsec_$(openssl rand -base64 32) > {path}`"
        raise InputError(f"the webhook's secret {path} has fewer than {_SHORTEST_SECRET} bytes; {advice}")
    return secret


def signature(secret: bytes, message_id: str, timestamp: str, body: bytes) -> str:
    """The Webhook-Signature header of a post: an HMAC-SHA256 of the other three arguments, keyed with the `secret`.

    `message_id` and `timestamp` (Unix seconds) are as in the headers Webhook-Id and Webhook-Timestamp.
    """
    digest = hmac.digest(secret, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    return f"v1,{base64.b64encode(digest).decode()}"


def pause_asked(retry_after: str) -> float:
    """The seconds, up to an hour, that a Retry-After header asks for as a number or a date; 0 if it is neither."""
    try:
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", retry_after.strip()):
            seconds = float(retry_after)
        else:
            date = email.utils.parsedate_to_datetime(retry_after)
            seconds = date.replace(tzinfo=date.tzinfo or timezone.utc).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return min(max(seconds, 0), NEWS_FOR)


class Webhook:
    """Posts JSON to one address, and tries again when that fails. Raises InputError. `close` ends its thread.

    An answer's `Retry-After` holds all posts back for that long. After a 410, nothing more is posted.

    Args:
        url: Where to post. No message shows more of it than its host, as chat services keep a secret in the path.
        secret: The key that signs each post.
        warn: Gets a line, on any thread, when posts begin to fail or to be dropped.
        retry_after: Real seconds before each further try. After the last, the post is dropped.
        state_dir: The folder for the outbox, which keeps unsent posts over a restart. With None, they are lost.
        types: Only posts with one of these as their `type` are sent. By default, the notices of customers.
    """

    def __init__(
        self,
        url: str,
        secret: bytes,
        warn: Callable[[str], object],
        retry_after: Sequence[float] = RETRY_AFTER,
        state_dir: Path | None = None,
        types: Collection[str] = NOTICE_TYPES,
    ) -> None:
        self._host = _host_of(url)
        self._url = url
        self.types = types
        self._secret = secret
        self._warn = warn
        self._retry_after = retry_after
        self._repeats = Repeats()
        proxies = urllib.request.ProxyHandler({} if is_loopback(self._host) else None)
        self._opener = urllib.request.build_opener(proxies, _NoRedirects)
        self._unsent: list[_Post] = []
        self._changed = threading.Condition()
        self._closed = False
        self._paused_until = 0.0
        self._is_gone = False
        self._outbox = Outbox(state_dir)
        for message_id, body in self._outbox.left_unsent.items():
            self._schedule(_Post(time.monotonic(), message_id, body))
        threading.Thread(target=self._work, name="webhook", daemon=True).start()

    @property
    def bookmark(self) -> Bookmark:
        """The last one given to `keep`, by this process or an earlier one."""
        return self._outbox.bookmark

    def news_since(self) -> float:
        """The Unix time before which nothing is worth posting: an hour ago, or this webhook's first start."""
        return max(self._outbox.first_start, time.time() - NEWS_FOR)

    def keep(self, bookmark: Bookmark) -> None:
        """Store the `bookmark` at once, with the posts that it covers. Call it on the thread that made this."""
        self._outbox.bookmark = bookmark
        self.save()

    def post(self, message_id: str, content: Mapping[str, object]) -> None:
        """Have `content` posted, unless its `message_id` was posted lately. Any thread may call it, and none waits."""
        if "type" in content and content["type"] not in self.types:
            return
        body = json.dumps(content).encode()
        if self._outbox.add(message_id, body):
            self._schedule(_Post(time.monotonic(), message_id, body))

    def save(self) -> None:
        """Write the outbox to disk. Call it about once a second, on the thread that made this."""
        try:
            self._outbox.save()
        except UnavailableError as error:
            self._report("unsaved", f"would lose its unsent messages at a restart, as {error}")

    def close(self) -> None:
        """Stop posting, and save what is unsent. It does not wait for a post that is under way."""
        with self._changed:
            if self._closed:
                return
            self._closed = True
            self._changed.notify()
        self.save()
        self._outbox.close()

    def _schedule(self, post: _Post) -> None:
        with self._changed:
            is_full = len(self._unsent) >= MAX_UNSENT
            if is_full:
                # The one that has failed most is the oldest news.
                dropped = max(self._unsent, key=lambda unsent: (unsent.failures, -unsent.due))
                self._unsent.remove(dropped)
                self._outbox.settle(dropped.id)
                heapq.heapify(self._unsent)
            heapq.heappush(self._unsent, post)
            self._changed.notify()
        if is_full:
            self._report("full", f"is {MAX_UNSENT} messages behind, so the oldest are dropped")

    def _next(self) -> _Post | None:
        with self._changed:
            while not self._closed:
                wait = max(self._unsent[0].due, self._paused_until) - time.monotonic() if self._unsent else None
                if wait is not None and wait <= 0:
                    return heapq.heappop(self._unsent)
                self._changed.wait(wait)
        return None

    def _work(self) -> None:
        while post := self._next():
            failure = None if self._is_gone else self._failure_of(post)
            if failure is None:
                self._outbox.settle(post.id)
            else:
                self._handle(failure, post)

    def _handle(self, failure: _Failure, post: _Post) -> None:
        self._paused_until = time.monotonic() + failure.pause
        if failure.is_gone:
            self._is_gone = True
            self._outbox.settle(post.id)
            self._report("gone", f"is gone ({failure.cause}); messages are dropped until the web node restarts")
        elif post.failures < len(self._retry_after):
            self._report("failing", f"fails ({failure.cause}); its messages will be sent again")
            due = time.monotonic() + self._retry_after[post.failures]
            self._schedule(_Post(due, post.id, post.body, post.failures + 1))
        else:
            self._outbox.settle(post.id)
            tries = post.failures + 1
            self._report("given up", f"still fails ({failure.cause}); messages are dropped after {tries} tries")

    def _failure_of(self, post: _Post) -> _Failure | None:
        """Send the `post`. Returns why that failed, or None if it succeeded."""
        timestamp = str(int(time.time()))
        headers = {
            "Content-Type": "application/json",
            "User-Agent": "mws",
            "Webhook-Id": post.id,
            "Webhook-Timestamp": timestamp,
            "Webhook-Signature": signature(self._secret, post.id, timestamp, post.body),
        }
        try:
            self._opener.open(urllib.request.Request(self._url, post.body, headers), timeout=TIMEOUT).close()
        except HTTPError as error:
            error.close()
            if error.code == HTTPStatus.GONE:
                return _Failure(f"it answers {error.code}", is_gone=True)
            return _Failure(f"it answers {error.code}", pause_asked(error.headers.get("Retry-After", "")))
        except OSError as error:
            return _Failure(str(getattr(error, "reason", error)))
        except (http.client.HTTPException, ValueError):
            return _Failure("its answer is not HTTP")
        return None

    def _report(self, kind: str, text: str) -> None:
        if self._repeats.is_news(kind):
            self._warn(f"the webhook at {self._host} {text}")


def _host_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        is_plain = parts.port != 0 and re.fullmatch(r"[!-~]+", url) and "@" not in parts.netloc
        if parts.scheme in ("http", "https") and parts.hostname and is_plain:
            return parts.hostname
    except ValueError:
        pass
    raise InputError("`webhook_url` takes an address that begins with https:// or http://, with no user or password")
