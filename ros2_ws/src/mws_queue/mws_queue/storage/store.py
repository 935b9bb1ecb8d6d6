"""Reads and writes the jobs of the job database.

Invariant: the jobs in memory change only after their transaction has ended. So whatever the queue tells others is on
disk, and a write that fails changes no job.
"""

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
        """What a later order is compared with, as it will be once this job is stored."""
        return Identity(self.status.job.id, self.fingerprint, self.request_id)


class JobStore:
    """Stores jobs and keeps the fleet clock. A method that writes raises UnavailableError if it cannot.

    Attributes:
        open: The queued and active jobs, by id, in the order of submission.
        recent: The last `RECENT_JOBS` that finished, oldest first. The others are only on disk.
        finished: By state, how many orders have ended so in the life of the database. A return is no order.
        revision: Grows with each change of the jobs since the queue started.
    """

    def __init__(self, database: Database, clock: Clock, time_scale: float = 1, utc: Clock = time.time) -> None:
        """Load the open and recent jobs, and resume the fleet clock if it was running.

        Args:
            database: An open file of the format `JOB_DATABASE`.
            clock: Tells fleet seconds, from any origin.
            time_scale: Fleet seconds per real second.
            utc: Tells the Unix time, for the time of day and for how long the queue was down. It may step, so nothing
                is put in order by it.
        """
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
        self.finished -= Counter(database.setting("returns", {}))
        self.stale: int = database.setting("stale", 0)
        """How often a job has had an item go stale."""
        self._origin: float | None = None
        if stamp := database.setting("clock"):
            origin_without_downtime = clock() - stamp["now"]
            downtime = max(0, utc() - stamp["utc"]) * time_scale
            self._origin = origin_without_downtime - downtime

    @property
    def clock_running(self) -> bool:
        """Whether the fleet clock has been started, in this run or an earlier one."""
        return self._origin is not None

    def start_clock(self) -> None:
        """Start the fleet clock, unless it is running.

        It waits for the first plan or claim, so that starting up costs no job part of its deadline.
        """
        if self._origin is None:
            self._origin = self._clock()

    def now(self) -> float:
        """The fleet clock: fleet seconds since it was started, with the time that the queue was down; 0 before."""
        return 0.0 if self._origin is None else self._clock() - self._origin

    def next_number(self) -> int:
        """The number of the next job to be added. Numbers give the order of submission, and are never used twice."""
        after_stored = self.database.sql.execute("SELECT coalesce(max(number), 0) + 1 FROM jobs").fetchone()[0]
        return int(max(after_stored, self.database.setting("next_number", 1)))

    def reserve_numbers(self, below: int) -> None:
        """Give no new job a number under `below`, so that no id is used twice. Call it inside a transaction."""
        self.database.set("next_number", below)

    def get(self, job_id: str) -> JobStatus | None:
        """The open or finished job with this id; None if there is none."""
        return self.open.get(job_id) or next(iter(self._select("WHERE id = ?", [job_id])), None)

    def require(self, job_id: str) -> JobStatus:
        """As `get`, but raises NotFoundError if there is no such job."""
        if (status := self.get(job_id)) is None:
            raise NotFoundError(f'there is no job "{job_id}"', "job_id")
        return status

    def earlier(self, job_id: str, request_id: str = "") -> Identity | None:
        """The identity of the stored job that has this `job_id` or this `request_id`; None if there is none."""
        query = "SELECT id, fingerprint, request_id FROM jobs WHERE id = ? OR request_id = ?"
        row = self.database.sql.execute(query, (job_id, request_id)).fetchone()
        return Identity(*row) if row else None

    def between(self, column: Literal["submitted_utc", "finished_utc"], start: float, end: float) -> list[JobStatus]:
        """The jobs whose `column` is from the Unix time `start` up to, but not including, `end`."""
        return self._select(f"WHERE {column} >= ? AND {column} < ?", (start, end))

    def document(self, job_id: str) -> bytes:
        """The PDF of an open job; empty if it has none. It is deleted when the job finishes."""
        row = self.database.sql.execute("SELECT content FROM documents WHERE id = ?", (job_id,)).fetchone()
        return row[0] if row else b""

    def page(self, wanted: JobFilter) -> JobPage:
        """One page of the `wanted` jobs, of at most `PAGE`. Raises InputError for a bad filter."""
        clause, values = where(wanted)
        total = self.database.sql.execute(f"SELECT count(*) FROM jobs {clause}", values).fetchone()[0]
        window = f"ORDER BY number {'DESC' if wanted.newest_first else 'ASC'} LIMIT ? OFFSET ?"
        limit = min(wanted.limit or PAGE, PAGE)
        jobs = self._select(f"{clause} {window}", [*values, limit, wanted.offset])
        return JobPage(tuple(jobs), total, self.now())

    def add(self, jobs: Sequence[NewJob]) -> None:
        """Store new `jobs` with their documents, all or none. Those of a recurring order also record its firing."""
        with self.database.transaction() as sql:
            for number, new in enumerate(jobs, self.next_number()):
                status = new.status
                row = _columns(status) | {"number": number, "id": status.job.id, "owner": status.owner}
                row |= {"request_id": new.request_id or None, "fingerprint": new.fingerprint}
                placeholders = ", ".join("?" * len(row))
                sql.execute(f"INSERT INTO jobs ({', '.join(row)}) VALUES ({placeholders})", [*row.values()])
                if new.document:
                    sql.execute("INSERT INTO documents VALUES (?, ?)", (status.job.id, new.document))
            if jobs and jobs[0].status.recurring:
                self._note_firing(jobs[0].request_id, jobs[0].status.recurring)
            self._stamp()
        self.open.update((new.status.job.id, new.status) for new in jobs)
        self.revision += 1

    def update(self, changed: Sequence[JobStatus]) -> None:
        """Store the `changed` states of open jobs, all or none. It sets their revisions and finishing times."""
        if not changed:
            return
        changed = [self._revised(status) for status in changed]
        stale = self.stale + sum(status.stale and not self.open[status.job.id].stale for status in changed)
        with self.database.transaction() as sql:
            if stale != self.stale:
                self.database.set("stale", stale)
            if returns := Counter(s.state for s in changed if s.return_of and s.state not in OPEN_STATES):
                self.database.set("returns", returns + Counter(self.database.setting("returns", {})))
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
                self.finished[status.state] += not status.return_of
        self.revision += 1

    def forget_finished(self, before: float, spared: Collection[str], most: int) -> None:
        """Delete the oldest finished jobs. They stay in the totals.

        Args:
            before: Only jobs that finished before this time of the fleet clock.
            spared: The ids of jobs to keep all the same.
            most: How many to delete at most.
        """
        # The + keeps SQLite from using the index on `state`, so that it walks the one on `finished_at`.
        query = "SELECT id, state FROM jobs WHERE finished_at < ? AND +state NOT IN (?, ?) ORDER BY finished_at"
        with self.database.reading(), contextlib.closing(self.database.sql.cursor()) as cursor:
            rows = cursor.execute(query, (before, *OPEN_STATES))
            states = dict(itertools.islice((row for row in rows if row[0] not in spared), most))
        if not states:
            return
        with self.database.transaction() as sql:
            self.reserve_numbers(self.next_number())
            forgotten = Counter(self.database.setting("forgotten", {})) + Counter(states.values())
            self.database.set("forgotten", forgotten)
            sql.executemany("DELETE FROM jobs WHERE id = ?", [(job_id,) for job_id in states])
        self.recent = deque((status for status in self.recent if status.job.id not in states), RECENT_JOBS)
        self.revision += 1

    def save_clock(self) -> None:
        """Store the fleet clock's reading beside the wall clock's, from which the next start resumes it."""
        with self.database.transaction():
            self._stamp()

    def _note_firing(self, request_id: str, recurring: str) -> None:
        """Record a firing in a table of its own, as its jobs may be deleted soon after they have finished."""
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
        """Finish the migration from an earlier format, in parts that each leave a sound database."""
        while older := self._select("WHERE recurring IS NULL LIMIT 5000", ()):
            with self.database.transaction():
                for status in older:
                    self._rewrite(self._with_finished_utc(status))

    def _with_finished_utc(self, status: JobStatus) -> JobStatus:
        """Format 1 has only the time of the fleet clock."""
        if status.finished_utc or status.state in OPEN_STATES:
            return status
        took = max(0, status.finished_at - status.submitted_at) / self.time_scale
        return dataclasses.replace(status, finished_utc=status.submitted_utc + took)

    def _stamp(self) -> None:
        if self.clock_running:
            self.database.set("clock", {"now": self.now(), "utc": self.utc()})

    def _select(self, clauses: str, values: Sequence[object]) -> list[JobStatus]:
        with self.database.reading():
            rows = self.database.sql.execute(f"SELECT status FROM jobs {clauses}", values)
            return [_STATUS.validate_json(text) for (text,) in rows]


def _columns(status: JobStatus) -> dict[str, object]:
    return searchable(status) | {"finished_at": status.finished_at, "status": _STATUS.dump_json(status).decode()}
