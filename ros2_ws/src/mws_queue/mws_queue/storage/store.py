"""The job database."""

import contextlib
import dataclasses
import itertools
import time
from collections import Counter, deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from pydantic import TypeAdapter

from mws_core.protocol import OPEN_STATES, JobFilter, JobPage, JobStatus, NotFoundError
from mws_core.runtime.clock import Clock
from mws_core.runtime.storage import Database
from mws_queue.storage.filtering import PAGE, searchable, where
from mws_queue.storage.job_database import JOB_DATABASE

__all__ = ["JOB_DATABASE", "PAGE", "RECENT_JOBS", "Identity", "JobStore", "NewJob"]

RECENT_JOBS = 20

_KEPT_FIRINGS = 400
_STATUS = TypeAdapter(JobStatus)


class Identity(NamedTuple):
    """What tells whether an order repeats a stored job."""

    id: str
    fingerprint: str
    request_id: str | None


@dataclass(frozen=True)
class NewJob:
    """A job to store. The `fingerprint` of its order tells a repetition from another order with the same id."""

    status: JobStatus
    fingerprint: str
    request_id: str = ""
    document: bytes = b""

    @property
    def identity(self) -> Identity:
        return Identity(self.status.job.id, self.fingerprint, self.request_id)


class JobStore:
    """Stores jobs and keeps the fleet clock. Only open and recent jobs stay in memory, once stored."""

    def __init__(self, database: Database, clock: Clock, time_scale: float = 1, utc: Clock = time.time) -> None:
        """`utc` tells how long the queue was down, and the time of day. Nothing is put in order by it."""
        self.database = database
        self.revision = 0
        self._clock = clock
        self.utc = utc
        self.time_scale = time_scale
        self._index_older_rows()
        self.open = {s.job.id: s for s in self._select("WHERE state IN (?, ?) ORDER BY number", OPEN_STATES)}
        last = self._select(f"WHERE state NOT IN (?, ?) ORDER BY finished_at DESC LIMIT {RECENT_JOBS}", OPEN_STATES)
        self.recent = deque(reversed(last), RECENT_JOBS)
        counts = database.sql.execute(
            "SELECT state, count(*) FROM jobs WHERE state NOT IN (?, ?) GROUP BY 1", OPEN_STATES
        )
        self.finished: Counter[str] = Counter(dict(counts)) + Counter(database.setting("forgotten", {}))
        self.stale: int = database.setting("stale", 0)
        """How often a job has had an item go stale."""
        self._origin: float | None = None
        if stamp := database.setting("clock"):
            self._origin = clock() - stamp["now"] - max(0, utc() - stamp["utc"]) * time_scale

    @property
    def clock_running(self) -> bool:
        return self._origin is not None

    def start_clock(self) -> None:
        """The clock waits for the first plan, so that starting up costs no job part of its deadline."""
        if self._origin is None:
            self._origin = self._clock()

    def now(self) -> float:
        return 0.0 if self._origin is None else self._clock() - self._origin

    def next_number(self) -> int:
        after_stored = self.database.sql.execute("SELECT coalesce(max(number), 0) + 1 FROM jobs").fetchone()[0]
        return int(max(after_stored, self.database.setting("next_number", 1)))

    def reserve_numbers(self, below: int) -> None:
        """Inside a transaction: give no new job a number below this, so that no id is used twice."""
        self.database.set("next_number", below)

    def get(self, job_id: str) -> JobStatus | None:
        return self.open.get(job_id) or next(iter(self._select("WHERE id = ?", [job_id])), None)

    def require(self, job_id: str) -> JobStatus:
        if (status := self.get(job_id)) is None:
            raise NotFoundError(f'there is no job "{job_id}"', "job_id")
        return status

    def earlier(self, job_id: str, request_id: str = "") -> Identity | None:
        """The stored job with this id or request id."""
        query = "SELECT id, fingerprint, request_id FROM jobs WHERE id = ? OR request_id = ?"
        row = self.database.sql.execute(query, (job_id, request_id)).fetchone()
        return Identity(*row) if row else None

    def between(self, column: Literal["submitted_utc", "finished_utc"], start: float, end: float) -> list[JobStatus]:
        return self._select(f"WHERE {column} >= ? AND {column} < ?", (start, end))

    def document(self, job_id: str) -> bytes:
        row = self.database.sql.execute("SELECT content FROM documents WHERE id = ?", (job_id,)).fetchone()
        return row[0] if row else b""

    def page(self, wanted: JobFilter) -> JobPage:
        clause, values = where(wanted)
        total = self.database.sql.execute(f"SELECT count(*) FROM jobs {clause}", values).fetchone()[0]
        window = f"ORDER BY number {'DESC' if wanted.newest_first else 'ASC'} LIMIT ? OFFSET ?"
        jobs = self._select(f"{clause} {window}", [*values, min(wanted.limit or PAGE, PAGE), wanted.offset])
        return JobPage(tuple(jobs), total, self.now())

    def add(self, jobs: Sequence[NewJob]) -> None:
        with self.database.transaction() as sql:
            for number, new in enumerate(jobs, self.next_number()):
                status = new.status
                row = _columns(status) | {"number": number, "id": status.job.id, "owner": status.owner}
                row |= {"request_id": new.request_id or None, "fingerprint": new.fingerprint}
                sql.execute(
                    f"INSERT INTO jobs ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})", [*row.values()]
                )
                if new.document:
                    sql.execute("INSERT INTO documents VALUES (?, ?)", (status.job.id, new.document))
            if jobs and jobs[0].status.recurring:
                self._note_firing(jobs[0].request_id, jobs[0].status.recurring)
            self._stamp()
        self.open.update((new.status.job.id, new.status) for new in jobs)
        self.revision += 1

    def update(self, changed: Sequence[JobStatus]) -> None:
        """Store new states of open jobs."""
        if not changed:
            return
        changed = [self._revised(status) for status in changed]
        stale = self.stale + sum(status.stale and not self.open[status.job.id].stale for status in changed)
        with self.database.transaction() as sql:
            if stale != self.stale:
                self.database.set("stale", stale)
            for status in changed:
                self._rewrite(status)
                if status.state not in OPEN_STATES:
                    sql.execute("DELETE FROM documents WHERE id = ?", (status.job.id,))
            self._stamp()
        self.stale = stale
        for status in changed:
            self.open[status.job.id] = status
            if status.state not in OPEN_STATES:
                self.recent.append(self.open.pop(status.job.id))
                self.finished[status.state] += 1
        self.revision += 1

    def forget_finished(self, before: float, spared: Collection[str], most: int) -> None:
        """Delete the oldest jobs that finished `before` a time, but for the `spared`. They stay in the totals."""
        query = "SELECT id, state FROM jobs WHERE finished_at < ? AND +state NOT IN (?, ?) ORDER BY finished_at"
        with self.database.reading(), contextlib.closing(self.database.sql.cursor()) as cursor:
            rows = cursor.execute(query, (before, *OPEN_STATES))
            states = dict(itertools.islice((row for row in rows if row[0] not in spared), most))
        if not states:
            return
        with self.database.transaction() as sql:
            self.reserve_numbers(self.next_number())
            self.database.set("forgotten", Counter(self.database.setting("forgotten", {})) + Counter(states.values()))
            sql.executemany("DELETE FROM jobs WHERE id = ?", [(job_id,) for job_id in states])
        self.recent = deque((status for status in self.recent if status.job.id not in states), RECENT_JOBS)
        self.revision += 1

    def save_clock(self) -> None:
        with self.database.transaction():
            self._stamp()

    def _note_firing(self, request_id: str, recurring: str) -> None:
        """Apart from the jobs, which may be deleted soon after they have finished."""
        sql = self.database.sql
        sql.execute("INSERT INTO firings VALUES (?, ?)", (request_id, recurring))
        last = f"SELECT rowid FROM firings WHERE recurring = :id ORDER BY rowid DESC LIMIT {_KEPT_FIRINGS}"
        sql.execute(f"DELETE FROM firings WHERE recurring = :id AND rowid NOT IN ({last})", {"id": recurring})

    def _revised(self, status: JobStatus) -> JobStatus:
        status = dataclasses.replace(status, revision=status.revision + 1)
        if status.state in OPEN_STATES:
            return status
        return dataclasses.replace(status, finished_at=self.now(), finished_utc=self.utc())

    def _rewrite(self, status: JobStatus) -> None:
        row = _columns(status)
        settings = ", ".join(f"{column} = ?" for column in row)
        self.database.sql.execute(f"UPDATE jobs SET {settings} WHERE id = ?", [*row.values(), status.job.id])

    def _index_older_rows(self) -> None:
        """Finish the migration from format 1, in parts that each leave a sound database."""
        while older := self._select("WHERE submitted_utc IS NULL LIMIT 5000", ()):
            with self.database.transaction():
                for status in older:
                    took = max(0, status.finished_at - status.submitted_at) / self.time_scale
                    finished_utc = 0 if status.state in OPEN_STATES else status.submitted_utc + took
                    self._rewrite(dataclasses.replace(status, finished_utc=finished_utc))

    def _stamp(self) -> None:
        if self.clock_running:
            self.database.set("clock", {"now": self.now(), "utc": self.utc()})

    def _select(self, clauses: str, values: Sequence[object]) -> list[JobStatus]:
        with self.database.reading():
            rows = self.database.sql.execute(f"SELECT status FROM jobs {clauses}", values)
            return [_STATUS.validate_json(text) for (text,) in rows]


def _columns(status: JobStatus) -> dict[str, object]:
    return searchable(status) | {"finished_at": status.finished_at, "status": _STATUS.dump_json(status).decode()}
