"""Tells of the alerts that the queue stores, for staff.

They are read from the queue, and not from the topic of events: that replays old ones to a node that starts, and does
not say how old they are.
"""

import hashlib
import json
import threading
from collections.abc import Callable

from mws_core import InputError
from mws_core.protocol import Alert, AlertPage, UnavailableError
from mws_core.runtime.clock import Clock

_PAGE = 1000
_OWN_SOURCE = "web"
"""Its warnings are not posted: one that the webhook fails would cause the next."""


class Alerts:
    """Tells of each new alert, at least once and always under the same id. It has a thread, so `close` it.

    Args:
        find: Asks the queue for at most so many alerts, newest first. It may block, and may raise UnavailableError.
        tell: Gets each alert and an id for its post, on that thread.
        news_since: Gives the Unix time before which an alert is not told.
        pause: Real seconds from a `wake` to asking, in which the queue stores the alert, and between two tries.
    """

    def __init__(
        self,
        find: Callable[[int], AlertPage],
        tell: Callable[[str, Alert], object],
        news_since: Clock,
        pause: float = 1,
    ) -> None:
        self._find = find
        self._tell = tell
        self._news_since = news_since
        self._pause = pause
        self._is_needed = threading.Event()
        self._is_closed = threading.Event()
        self._thread = threading.Thread(target=self._work, name="alerts", daemon=True)
        self._thread.start()

    def wake(self) -> None:
        """Have the queue asked soon. Call it for each warning that is heard, and whenever the queue has started."""
        self._is_needed.set()

    def close(self) -> None:
        """End the thread. Returns once the queue is no longer being asked."""
        self._is_closed.set()
        self._is_needed.set()
        self._thread.join()

    def _work(self) -> None:
        while self._is_needed.wait():
            self._is_needed.clear()
            if self._is_closed.wait(self._pause):
                return
            try:
                alerts = self._find(_PAGE).alerts
            except (InputError, UnavailableError):
                self._is_needed.set()
                continue
            since = self._news_since()
            for alert in reversed(alerts):
                if alert.utc >= since and alert.source != _OWN_SOURCE:
                    self._tell(_id_of(alert), alert)


def _id_of(alert: Alert) -> str:
    return hashlib.sha256(json.dumps([alert.number, alert.utc, alert.text]).encode()).hexdigest()[:24]
