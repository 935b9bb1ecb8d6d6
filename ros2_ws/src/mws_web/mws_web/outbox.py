"""The webhook's posts on disk, so that a restart neither loses nor repeats one."""

import queue
import time
from pathlib import Path

from mws_core.clock import Clock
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
        self.is_new = not (path and path.exists())
        self._database = Database(path, OUTBOX)
        self._utc = utc
        self._changes: queue.SimpleQueue[tuple[str, bytes | None]] = queue.SimpleQueue()
        with self._database.reading():
            rows = self._database.sql.execute("SELECT id, utc, body FROM posts ORDER BY rowid").fetchall()
        self._earlier_ids = {post_id for post_id, _, _ in rows}
        self.left_unsent = {post_id: body for post_id, made, body in rows if body and utc() - made < NEWS_FOR}

    def add(self, post_id: str, body: bytes) -> bool:
        """Return False, and add nothing, where an earlier process had this post."""
        if post_id in self._earlier_ids:
            return False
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
        rows = [(post_id, now, body) for post_id, body in changes]
        with self._database.transaction() as sql:
            sql.executemany("INSERT OR REPLACE INTO posts VALUES (?, ?, ?)", rows)
            sql.execute("DELETE FROM posts WHERE utc < ?", (now - _KEPT,))

    def close(self) -> None:
        self._database.close()
