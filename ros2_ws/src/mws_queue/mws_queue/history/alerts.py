"""The warnings of the whole fleet, kept so that an operator can look back."""

import contextlib
import math
from collections import deque

from mws_core.protocol import Alert, AlertPage, Event, UnavailableError
from mws_queue.storage.store import JobStore

KEPT_ALERTS = 1000
_LONGEST_TEXT = 2000


class Alerts:
    """Keeps the last `KEPT_ALERTS` warnings in the database of `store`.

    They are ordered by number, as the wall clock may step. One that is replayed after a restart is stored once.
    """

    def __init__(self, store: JobStore) -> None:
        self._store = store
        self._unsaved: deque[tuple[float, str, str, str, float]] = deque(maxlen=KEPT_ALERTS)

    def hear(self, event: Event) -> None:
        """Note `event` for the next `save`, if it is a warning."""
        if event.warning:
            time = event.time if math.isfinite(event.time) else 0
            self._unsaved.append((self._store.utc(), event.source, event.text[:_LONGEST_TEXT], event.job, time))

    def save(self) -> None:
        """Store the warnings heard since the last call. With a full disk they wait in memory.

        They share one write, so that a flood of them does not hold up orders.
        """
        if not self._unsaved:
            return
        with contextlib.suppress(UnavailableError):
            with self._store.database.transaction() as sql:
                sql.executemany("INSERT OR IGNORE INTO alerts VALUES (NULL, ?, ?, ?, ?, ?)", self._unsaved)
                sql.execute("DELETE FROM alerts WHERE number <= (SELECT max(number) FROM alerts) - ?", (KEPT_ALERTS,))
            self._unsaved.clear()

    def page(self, limit: int = 0, offset: int = 0) -> AlertPage:
        """Up to `limit` alerts (0 for all), newest first, after skipping `offset` of them."""
        self.save()
        sql = self._store.database.sql
        query = "SELECT number, utc, source, text, job FROM alerts ORDER BY number DESC LIMIT ? OFFSET ?"
        alerts = tuple(Alert(*row) for row in sql.execute(query, (limit or KEPT_ALERTS, offset)))
        return AlertPage(alerts, sql.execute("SELECT count(*) FROM alerts").fetchone()[0])
