"""The job database."""

import contextlib
import dataclasses
import itertools
import time
from collections import Counter, deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pydantic import TypeAdapter

from mws_core import InputError
from mws_core.clock import Clock
from mws_core.protocol import OPEN_STATES, JobFilter, JobPage, JobStatus
from mws_core.storage import Database, Format

JOB_DATABASE = Format(
    "job database",
    0x6D77734A,
    (
        """
        CREATE TABLE jobs (
            number INTEGER PRIMARY KEY,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            fingerprint TEXT NOT NULL,
            owner TEXT NOT NULL,
            state TEXT NOT NULL,
            finished_at REAL NOT NULL,
            status TEXT NOT NULL
        );
        CREATE INDEX jobs_by_state ON jobs (state);
        CREATE INDEX jobs_by_owner ON jobs (owner);
        CREATE INDEX jobs_by_finish ON jobs (finished_at);
        CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL)
        """,
    ),
)
RECENT_JOBS = 20
PAGE = 500

_STATUS = TypeAdapter(JobStatus)
_STATES = (*OPEN_STATES, "delivered", "cancelled", "failed")


@dataclass(frozen=True)
class NewJob:
    """A job to store. The `fingerprint` of its order tells a repetition from another order with the same id."""

    status: JobStatus
    fingerprint: str
    request_id: str = ""
    document: bytes = b""


class JobStore:
    """Stores jobs and keeps the fleet clock. Only open and recent jobs stay in memory, once stored."""

    def __init__(self, database: Database, clock: Clock, time_scale: float = 1, utc: Clock = time.time) -> None:
        """`utc` only tells how long the queue was down, and what time of day to show for an order."""
        self.database = database
        self.revision = 0
        self._clock, self.utc = clock, utc
        self.open = {s.job.id: s for s in self._select("WHERE state IN (?, ?) ORDER BY number", OPEN_STATES)}
        last = self._select(f"WHERE state NOT IN (?, ?) ORDER BY finished_at DESC LIMIT {RECENT_JOBS}", OPEN_STATES)
        self.recent = deque(reversed(last), RECENT_JOBS)
        counts = database.sql.execute(
            "SELECT state, count(*) FROM jobs WHERE state NOT IN (?, ?) GROUP BY 1", OPEN_STATES
        )
        self.finished: Counter[str] = Counter(dict(counts)) + Counter(database.setting("forgotten", {}))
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

    def earlier(self, job_id: str, request_id: str = "") -> tuple[str, str] | None:
        """The id and fingerprint of the stored job with this id or request id."""
        query = "SELECT id, fingerprint FROM jobs WHERE id = ? OR request_id = ?"
        row: tuple[str, str] | None = self.database.sql.execute(query, (job_id, request_id)).fetchone()
        return row

    def document(self, job_id: str) -> bytes:
        row = self.database.sql.execute("SELECT content FROM documents WHERE id = ?", (job_id,)).fetchone()
        return row[0] if row else b""

    def page(self, wanted: JobFilter) -> JobPage:
        if unknown := set(wanted.states) - set(_STATES):
            raise InputError(f'"{min(unknown)}" is not a job state; they are {", ".join(_STATES)}', "states")
        if len(wanted.ids) > PAGE:
            raise InputError(f"ask for at most {PAGE} ids at once", "ids")
        filters = {"id": wanted.ids, "state": set(wanted.states), "owner": [wanted.owner] if wanted.owner else []}
        tests = [f"{column} IN ({','.join('?' * len(values))})" for column, values in filters.items() if values]
        where = f"WHERE {' AND '.join(tests)}" if tests else ""
        values = [value for given in filters.values() for value in given]
        total = self.database.sql.execute(f"SELECT count(*) FROM jobs {where}", values).fetchone()[0]
        window = f"ORDER BY number {'DESC' if wanted.newest_first else 'ASC'} LIMIT ? OFFSET ?"
        jobs = self._select(f"{where} {window}", [*values, min(wanted.limit or PAGE, PAGE), wanted.offset])
        return JobPage(tuple(jobs), total, self.now())

    def add(self, jobs: Sequence[NewJob]) -> None:
        with self.database.transaction() as sql:
            for number, new in enumerate(jobs, self.next_number()):
                status = new.status
                head = status.job.id, new.request_id or None, new.fingerprint, status.owner, status.state
                sql.execute("INSERT INTO jobs VALUES (?, ?, ?, ?, ?, ?, 0, ?)", (number, *head, _text(status)))
                if new.document:
                    sql.execute("INSERT INTO documents VALUES (?, ?)", (status.job.id, new.document))
            self._stamp()
        self.open.update((new.status.job.id, new.status) for new in jobs)
        self.revision += 1

    def update(self, changed: Sequence[JobStatus]) -> None:
        """Store new states of open jobs."""
        if not changed:
            return
        now = self.now()
        changed = [
            dataclasses.replace(s, revision=s.revision + 1, finished_at=0 if s.state in OPEN_STATES else now)
            for s in changed
        ]
        with self.database.transaction() as sql:
            for status in changed:
                row = status.state, status.finished_at, _text(status), status.job.id
                sql.execute("UPDATE jobs SET state = ?, finished_at = ?, status = ? WHERE id = ?", row)
                if status.state not in OPEN_STATES:
                    sql.execute("DELETE FROM documents WHERE id = ?", (status.job.id,))
            self._stamp()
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

    def _stamp(self) -> None:
        if self.clock_running:
            self.database.set("clock", {"now": self.now(), "utc": self.utc()})

    def _select(self, clauses: str, values: Sequence[object]) -> list[JobStatus]:
        with self.database.reading():
            rows = self.database.sql.execute(f"SELECT status FROM jobs {clauses}", values)
            return [_STATUS.validate_json(text) for (text,) in rows]


def _text(status: JobStatus) -> str:
    return _STATUS.dump_json(status).decode()
