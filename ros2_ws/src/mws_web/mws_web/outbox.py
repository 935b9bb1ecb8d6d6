"""The webhook's posts on disk, so that a restart neither loses nor repeats one."""

import contextlib
import queue
import threading
import time
from pathlib import Path

from mws_core.clock import Clock
from mws_core.protocol import UnavailableError
from mws_core.storage import Database, Format

OUTBOX = Format(
    "webhook's outbox",
    0x6D777357,
    ("CREATE TABLE posts (id TEXT PRIMARY KEY, utc REAL NOT NULL, body BLOB)",),
)
"""A post that has been sent, or given up, keeps only its id."""
FILE_NAME = "webhook.sqlite"

NEWS_FOR = 3600
"""Real seconds for which a notice is worth posting."""
_KEPT = 2 * NEWS_FOR


class Outbox:
    """Any thread may `add` and `settle`, which never wait. Only the thread that opened it may do the rest."""

    def __init__(self, state_dir: Path | None = None, utc: Clock = time.time) -> None:
        """With no `state_dir`, it is kept in memory. Raises InputError."""
        path = state_dir / FILE_NAME if state_dir else None
        is_new = not (path and path.exists())
        self._database = Database(path, OUTBOX)
        self._utc = utc
        self._lock = threading.Lock()
        self._changes: queue.SimpleQueue[tuple[str, bytes | None]] = queue.SimpleQueue()
        with self._database.reading():
            rows = self._database.sql.execute("SELECT id, utc, body FROM posts ORDER BY rowid").fetchall()
        self._known = {post_id: made for post_id, made, _ in rows}
        self.left_unsent = {post_id: body for post_id, made, body in rows if body and utc() - made < NEWS_FOR}
        self.age = self._begin() if is_new else self._stored_age()
        """Seconds from its making to this opening."""

    def add(self, post_id: str, body: bytes) -> bool:
        """Return False, and add nothing, where this process or an earlier one has had this post."""
        with self._lock:
            if post_id in self._known:
                return False
            self._known[post_id] = self._utc()
        self._changes.put((post_id, body))
        return True

    def settle(self, post_id: str) -> None:
        self._changes.put((post_id, None))

    def save(self) -> None:
        """Store the changes since the last call, in one write. Raises UnavailableError, and they are then dropped."""
        changes = [self._changes.get() for _ in range(self._changes.qsize())]
        if not changes:
            return
        now = self._utc()
        with self._lock:
            self._known = {post_id: made for post_id, made in self._known.items() if made >= now - _KEPT}
        rows = [(post_id, now, body) for post_id, body in changes]
        with self._database.transaction() as sql:
            sql.executemany("INSERT OR REPLACE INTO posts VALUES (?, ?, ?)", rows)
            sql.execute("DELETE FROM posts WHERE utc < ?", (now - _KEPT,))

    def close(self) -> None:
        self._database.close()

    def _begin(self) -> float:
        with contextlib.suppress(UnavailableError), self._database.transaction():
            self._database.set("began", self._utc())
        return 0

    def _stored_age(self) -> float:
        """Where the date is missing, or the clock has been set back, it counts as old: no news is then lost."""
        age: float = self._utc() - self._database.setting("began", 0)
        return age if age >= 0 else NEWS_FOR
