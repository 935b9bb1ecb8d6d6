"""The format of the job database."""

from mws_core.runtime.storage import Format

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
        # The new columns of `jobs` repeat parts of `status`, for searching. JobStore fills them in for older rows.
        """
        ALTER TABLE jobs ADD COLUMN product TEXT;
        ALTER TABLE jobs ADD COLUMN places TEXT;
        ALTER TABLE jobs ADD COLUMN robot TEXT;
        ALTER TABLE jobs ADD COLUMN basket TEXT;
        ALTER TABLE jobs ADD COLUMN words TEXT;
        ALTER TABLE jobs ADD COLUMN submitted_utc REAL;
        ALTER TABLE jobs ADD COLUMN finished_utc REAL;
        CREATE INDEX jobs_by_basket ON jobs (basket);
        CREATE INDEX jobs_by_submission_day ON jobs (submitted_utc);
        CREATE INDEX jobs_by_finishing_day ON jobs (finished_utc);
        CREATE TABLE alerts (
            number INTEGER PRIMARY KEY,
            utc REAL NOT NULL,
            source TEXT NOT NULL,
            text TEXT NOT NULL,
            job TEXT NOT NULL,
            source_time REAL NOT NULL,
            UNIQUE (source, source_time, text)
        );
        CREATE TABLE recurring (
            number INTEGER PRIMARY KEY AUTOINCREMENT,
            id TEXT NOT NULL UNIQUE,
            request_id TEXT UNIQUE,
            owner TEXT NOT NULL,
            repeat TEXT NOT NULL,
            orders TEXT NOT NULL,
            created_utc REAL NOT NULL,
            warned_utc REAL NOT NULL
        );
        CREATE TABLE firings (request_id TEXT PRIMARY KEY, recurring TEXT NOT NULL);
        CREATE INDEX firings_by_order ON firings (recurring)
        """,
        # JobStore fills this in too, and with it writes `words` as today's search reads them.
        """
        ALTER TABLE jobs ADD COLUMN recurring TEXT;
        CREATE INDEX jobs_by_recurring ON jobs (recurring)
        """,
        "ALTER TABLE recurring ADD COLUMN client TEXT NOT NULL DEFAULT ''",
    ),
)
