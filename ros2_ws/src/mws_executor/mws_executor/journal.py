"""A robot's journal: the truth about what it did, kept across crashes."""

from dataclasses import dataclass, field

from pydantic import TypeAdapter

from mws_core import InputError, Job, StepKey
from mws_core.protocol import JobReport, Leftover, Outcome, StepId, UnavailableError
from mws_core.runtime.storage import Database, Format

JOURNAL = Format(
    "robot journal",
    0x6D777352,
    (
        "CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL)",
        # The tables stay. `memory` gains leftovers, the battery and the steps' times, which an older mws would lose.
        "SELECT 1",
    ),
)


@dataclass
class Held:
    """A claimed job. A step is in `started` on disk before it begins, so one that is not also `done` may have run."""

    job: Job
    claim: str
    attempt: int
    started: list[StepKey] = field(default_factory=list)
    done: list[StepKey] = field(default_factory=list)
    retries: int = 0
    outcome: Outcome = ""
    reason: str = ""
    made: list[tuple[StepKey, float]] = field(default_factory=list)
    """For a job with a `fresh_for`, when each step ended, on the fleet clock."""
    stale: bool = False

    def report(self) -> JobReport:
        done = tuple(StepId(*key) for key in self.done)
        return JobReport(self.job.id, self.claim, done, self.outcome, self.reason, self.stale)

    def items_on_board(self) -> list[str]:
        """What has been fetched or made, perhaps only in part, and is not yet used up."""
        needs = self.job.prerequisites
        begun = self.started
        if self.retries and not begun:  # a first step was cut short, and has not yet been repeated
            begun = [key for key in needs if not needs[key]]
        users = {key: [other for other in needs if key in needs[other]] for key in begun if key[0] != "deliver"}
        left = [key for key, using in users.items() if not using or not all(self._uses_up(user) for user in using)]
        return [self.job.steps[key].item or f"the item of {key[0]} {key[1] + 1}" for key in left]

    def _uses_up(self, key: StepKey) -> bool:
        return key in (self.done if key[0] == "deliver" else self.started)


@dataclass
class BatteryMemory:
    """All in shares of the capacity."""

    charge: float | None = None
    stated_drain: float = 0
    """What should have been drawn lately, by the scenario."""
    real_drain: float = 0
    """What was measured meanwhile."""


@dataclass
class Memory:
    """Everything a robot must still know after a restart."""

    robot: str
    place: str
    boots: int = 0
    stuck: str = ""
    stopped: bool = False
    paused: bool = False
    closed_lanes: list[tuple[str, str]] = field(default_factory=list)
    jobs: dict[str, Held] = field(default_factory=dict)
    point: str | None = None
    """Under traffic control, the last location or cut that it passed."""
    leftovers: list[Leftover] = field(default_factory=list)
    battery: BatteryMemory = field(default_factory=BatteryMemory)


_MEMORY = TypeAdapter(Memory)


class Journal:
    """Change `memory`, then `save` it. After a failed save, `error` says why until one succeeds."""

    def __init__(self, database: Database, robot: str, start: str) -> None:
        self._database = database
        self.identity = database.identity
        stored = database.setting("memory")
        with database.reading():
            self.memory = _MEMORY.validate_python(stored) if stored else Memory(robot, start)
        if self.memory.robot != robot:
            raise InputError(f"{database.name} belongs to {self.memory.robot}, not {robot}")
        self.error = ""
        self._unsaved_documents: dict[str, bytes] = {}
        self.memory.boots += 1
        if not self.save():
            raise UnavailableError(self.error)

    def hold(self, held: Held, document: bytes) -> None:
        self.memory.jobs[held.job.id] = held
        if document:
            self._unsaved_documents[held.job.id] = document
        self.save()

    def document(self, job_id: str) -> bytes:
        row = self._database.sql.execute("SELECT content FROM documents WHERE id = ?", (job_id,)).fetchone()
        return row[0] if row else b""

    def save(self) -> bool:
        try:
            with self._database.transaction() as sql:
                self._database.set("memory", _MEMORY.dump_python(self.memory, mode="json"))
                stored = [job_id for (job_id,) in sql.execute("SELECT id FROM documents")]
                gone = [
                    (job_id,)
                    for job_id in stored
                    if job_id in self._unsaved_documents or job_id not in self.memory.jobs
                ]
                sql.executemany("DELETE FROM documents WHERE id = ?", gone)
                sql.executemany("INSERT INTO documents VALUES (?, ?)", self._unsaved_documents.items())
        except UnavailableError as error:
            self.error = str(error)
            return False
        self._unsaved_documents.clear()
        self.error = ""
        return True
