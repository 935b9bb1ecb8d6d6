"""Versioned SQLite files that one process owns: the job database and the robot journals."""

import contextlib
import fcntl
import json
import os
import sqlite3
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from mws_core.errors import InputError
from mws_core.protocol import UnavailableError


@dataclass(frozen=True)
class Format:
    """A kind of database file, and the history of its tables.

    Attributes:
        name: What messages call such a file, such as "job database".
        application_id: The number in SQLite's header that tells it from the other kinds.
        steps: `steps[n]` is the SQL that takes a file from version n to n + 1. A released step never changes.
    """

    name: str
    application_id: int
    steps: tuple[str, ...]


class Database:
    """An open SQLite file, locked against other owners. A change is on disk when its `transaction` ends.

    Attributes:
        sql: The connection.
        identity: Random text that the file got when it was made, which tells it from one that replaces it.
        name: Its path and kind, as messages give them.
    """

    def __init__(self, path: Path | None, kind: Format) -> None:
        """Open or create a file of this `kind`, and migrate it. With no `path`, keep it in memory.

        Raises InputError if the file is in use, damaged or too new, and then changes nothing.
        """
        self.name = f"{path or 'memory'}: the {kind.name}"
        self._lock = None
        try:
            if path is None:
                self.sql = _create(":memory:", kind)
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                self._lock = lock_file(path.with_suffix(".lock"), f"{self.name} is in use by another fleet")
                self.sql = self._open(path, kind)
            self.identity: str = self.setting("identity")
        except BaseException as error:
            if self._lock:
                self._lock.close()
            if isinstance(error, OSError | sqlite3.Error):
                raise InputError(f"{self.name} cannot be opened: {error}") from None
            raise

    def close(self) -> None:
        """Close the file, and let another process open it."""
        self.sql.close()
        if self._lock:
            self._lock.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """Store all of the changes or, raising UnavailableError, none."""
        try:
            with self.sql:
                yield self.sql
        except sqlite3.Error as error:
            raise UnavailableError(f"{self.name} cannot be written: {error}") from None

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """Turn a record that cannot be read into an error that names the file."""
        try:
            yield
        except (ValueError, sqlite3.Error) as error:
            raise self._damaged(str(error).splitlines()[0]) from None

    def setting(self, key: str, default: Any = None) -> Any:
        """The value stored under `key`, or `default` if there is none."""
        with self.reading():
            row = self.sql.execute("SELECT value FROM settings WHERE key = ?", (key,)).fetchone()
            return json.loads(row[0]) if row else default

    def set(self, key: str, value: Any) -> None:
        """Store `value`, as JSON, as the setting `key`. Call it inside a transaction."""
        self.sql.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (key, json.dumps(value)))

    def _open(self, path: Path, kind: Format) -> sqlite3.Connection:
        if not path.exists():
            log = Path(f"{path}-wal")
            if log.exists() and log.stat().st_size:
                raise self._damaged("it is missing, but its -wal file is there")
            # Made under another name, so that a crash never leaves a half-made file and an empty one is always damage.
            draft = path.with_suffix(".new")
            draft.unlink(missing_ok=True)
            _create(str(draft), kind).close()
            os.replace(draft, path)
        version = self._inspect(path, kind)
        sql = sqlite3.connect(path)
        sql.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
        _migrate(sql, kind, version)
        return sql

    def _inspect(self, path: Path, kind: Format) -> int:
        """Check the file without writing to it, and return the version of its format. Raises InputError."""
        with self.reading(), contextlib.closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as sql:
            version: int = sql.execute("PRAGMA user_version").fetchone()[0]
            if sql.execute("PRAGMA application_id").fetchone()[0] != kind.application_id or version < 1:
                raise ValueError("it is empty, or some other kind of file")
            if version <= len(kind.steps):
                found = sql.execute("PRAGMA quick_check").fetchone()[0]
                if found != "ok":
                    raise ValueError(found.splitlines()[-1])
        if version > len(kind.steps):
            cause = f"has format {version}, and this mws reads up to {len(kind.steps)}"
            raise InputError(f"{self.name} {cause}; it is untouched, so upgrade mws")
        return version

    def _damaged(self, cause: str) -> InputError:
        return InputError(f"{self.name} is damaged ({cause}); it is untouched, so restore a backup or move it away")


def lock_file(path: Path, refusal: str) -> IO[bytes]:
    """Lock `path` until the result is closed or the process ends, however it ends.

    If it is locked already, raise InputError with the message `refusal`.
    """
    file = path.open("ab")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(refusal) from None
    return file


def _create(name: str, kind: Format) -> sqlite3.Connection:
    sql = sqlite3.connect(name)
    sql.executescript(
        f"""BEGIN;
        PRAGMA application_id = {kind.application_id};
        CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
        INSERT INTO settings VALUES ('identity', '"{uuid.uuid4().hex[:16]}"');
        COMMIT;"""
    )
    _migrate(sql, kind, 0)
    return sql


def _migrate(sql: sqlite3.Connection, kind: Format, version: int) -> None:
    for reached, step in enumerate(kind.steps[version:], version + 1):
        sql.executescript(f"BEGIN; {step}; PRAGMA user_version = {reached}; COMMIT;")
