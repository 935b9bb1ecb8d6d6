"""The webhook's posts on disk (an outbox), so that a restart goes on with the unsent ones and skips the sent."""

import queue
import threading
import time
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter

from mws_core.runtime.clock import Clock
from mws_core.runtime.storage import Database, Format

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


class Bookmark(NamedTuple):
    """How far the telling of endings has got.

    Attributes:
        fleet_id: The identity of the job database that it is about.
        told_until: Seconds on that fleet's clock. Orders that ended earlier need no further post.
    """

    fleet_id: str = ""
    told_until: float = 0


class Outbox:
    """The posts of the last two hours, and the bookmark. Raises InputError if its file cannot be opened.

    Any thread may `add` and `settle`, which never wait for the disk. Only the thread that opened it may do the rest.

    Args:
        state_dir: The folder of its file. With None, it is kept in memory.
        utc: Gives the Unix time.

    Attributes:
        bookmark: Set it to have the next `save` store it.
        left_unsent: By id, the bodies that an earlier process did not get to send, and that are still news.
        first_start: The Unix time from which new orders and alerts have been posted.
    """

    def __init__(self, state_dir: Path | None = None, utc: Clock = time.time) -> None:
        self._database = Database(state_dir / FILE_NAME if state_dir else None, OUTBOX)
        self._utc = utc
        self._lock = threading.Lock()
        self._changes: queue.SimpleQueue[tuple[str, bytes | None]] = queue.SimpleQueue()
        with self._database.reading():
            rows = self._database.sql.execute("SELECT id, utc, body FROM posts ORDER BY rowid").fetchall()
            self.bookmark = TypeAdapter(Bookmark).validate_python(self._database.setting("bookmark", Bookmark()))
            self.first_start = min(float(self._database.setting("first_start", utc())), utc())
        self._saved_bookmark = self.bookmark
        self._known = {post_id: made for post_id, made, _ in rows}
        self.left_unsent = {post_id: body for post_id, made, body in rows if body and utc() - made < NEWS_FOR}

    def add(self, post_id: str, body: bytes) -> bool:
        """Note a post that is to be sent. Returns False, and adds nothing, if its id is already known."""
        with self._lock:
            if post_id in self._known:
                return False
            self._known[post_id] = self._utc()
        self._changes.put((post_id, body))
        return True

    def settle(self, post_id: str) -> None:
        """Note that a post has been sent or given up, so that no restart sends it."""
        self._changes.put((post_id, None))

    def save(self) -> None:
        """Store the `bookmark` and the new changes in one write. Raises UnavailableError, and drops those changes."""
        changes = [self._changes.get() for _ in range(self._changes.qsize())]
        if not changes and self.bookmark == self._saved_bookmark:
            return
        now = self._utc()
        with self._lock:
            self._known = {post_id: made for post_id, made in self._known.items() if made >= now - _KEPT}
        rows = [(post_id, now, body) for post_id, body in changes]
        with self._database.transaction() as sql:
            sql.executemany("INSERT OR REPLACE INTO posts VALUES (?, ?, ?)", rows)
            sql.execute("DELETE FROM posts WHERE utc < ?", (now - _KEPT,))
            self._database.set("bookmark", self.bookmark)
            self._database.set("first_start", self.first_start)
        self._saved_bookmark = self.bookmark

    def close(self) -> None:
        """Close the file, without saving."""
        self._database.close()
