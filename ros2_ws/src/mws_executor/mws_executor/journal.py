"""A robot's journal: the truth about what it did, kept across crashes.

It is written ahead: a step is on disk before it begins. The names of these dataclasses' fields are the stored keys.
"""

from dataclasses import dataclass, field

from pydantic import TypeAdapter

from mws_core import InputError, Job, StepKey
from mws_core.protocol import Handover, JobReport, Leftover, Outcome, Stay, StepEnd, StepId, UnavailableError
from mws_core.rules.leftovers import items_left
from mws_core.rules.stays import part_of, whole_of
from mws_core.runtime.storage import Database, Format

JOURNAL = Format(
    "robot journal",
    0x6D777352,
    (
        "CREATE TABLE documents (id TEXT PRIMARY KEY, content BLOB NOT NULL)",
        # The tables stay. `memory` gains leftovers, the battery and the steps' times, which an older mws would lose.
        "SELECT 1",
        # Likewise for stock, for compartments, and for stays, which an older mws would take for whole jobs.
        "SELECT 1",
        # Likewise for a station's early tickets, which an older mws would have made again.
        "SELECT 1",
    ),
)


@dataclass
class Held:
    """A claimed job, and how far the robot has got with it.

    Attributes:
        job: The job as the queue gave it. With a `stay`, only the steps of that count.
        claim: The id of the claim.
        attempt: The attempt that was claimed.
        started: A step is here, on disk, before it begins. So one that is not also `done` may or may not have run.
        done: The steps that have ended well.
        retries: How often steps have been repeated: at a person's word, for a stale item, or after an alarm.
        outcome: How the job ended; empty until it has.
        reason: Why it failed or was cancelled, and what to take off the robot, for people.
        made: For a job with a `fresh_for`, when each step ended, in seconds on the fleet clock.
        stale: Whether one of its items has gone stale, and is not made again.
        stay: What this workstation does of the job; None for all of it. Change it with `set_stay`.
        station: The station at which the job lies; empty while it is on board.
        earlier: The steps that were done before this stay, each with its end on the fleet clock.
        party: As in `AcceptedClaim`, and so are `basket` and `leftover`.
        customer_steps: The hand-overs that its customer may confirm; None, as in an older journal, for its deliveries.
        compartment: The locked one that it has been given, if any.
        opened_by: Who has had that unlocked in its present hand-over; None if nobody has.
        handovers: Those that waited for a person, and who ended each.
    """

    job: Job
    claim: str
    attempt: int
    started: list[StepKey] = field(default_factory=list)
    done: list[StepKey] = field(default_factory=list)
    retries: int = 0
    outcome: Outcome = ""
    reason: str = ""
    made: list[tuple[StepKey, float]] = field(default_factory=list)
    stale: bool = False
    stay: Stay | None = None
    station: str = ""
    earlier: list[tuple[StepKey, float]] = field(default_factory=list)
    party: str = ""
    basket: str = ""
    leftover: int = 0
    customer_steps: list[StepKey] | None = None
    compartment: str = ""
    opened_by: str | None = None
    handovers: list[Handover] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.set_stay(self.stay)

    def set_stay(self, stay: Stay | None) -> None:
        """Have only the steps of `stay` count."""
        self.stay = stay
        self.job = part_of(self.job, stay)

    @property
    def whole(self) -> Job:
        """The job with the steps of all its stays."""
        return whole_of(self.job)

    def report(self) -> JobReport:
        """This job's part of the robot's report to the queue."""
        done = tuple(StepId(*key) for key in self.done)
        ended: tuple[StepEnd, ...] = ()
        if self.outcome == "passed":
            times = dict(self.made)
            ended = tuple(StepEnd(*key, times.get(key, 0)) for key in self.done if key in self.whole.steps)
        return JobReport(
            id=self.job.id,
            claim=self.claim,
            steps_done=done,
            outcome=self.outcome,
            reason=self.reason,
            stale=self.stale,
            station=self.station,
            ended=ended,
            handovers=tuple(self.handovers),
        )

    def is_for_staff(self, key: StepKey) -> bool:
        """Whether only staff may confirm the step `key`."""
        kind, _ = key
        return kind != "deliver" if self.customer_steps is None else key not in self.customer_steps

    @property
    def is_on_board(self) -> bool:
        """Whether it takes up space: a step has started, if only one that is to be repeated, and it has not ended."""
        return bool(self.started or self.retries) and not self.outcome

    def items_on_board(self) -> list[str]:
        """What has been fetched or made, perhaps only in part, and is not yet used up."""
        needs = self.job.prerequisites
        begun = self.started
        if self.retries and not begun:  # a first step is yet to be repeated
            begun = [key for key in needs if not needs[key]]
        earlier = [key for key, _ in self.earlier]
        return items_left(self.whole, [*earlier, *begun], [*earlier, *self.started], [*earlier, *self.done])


@dataclass(frozen=True)
class EarlyTicket:
    """A step that a person has done at a station before its turn, and perhaps before its job was claimed.

    Attributes:
        job: The job's id.
        attempt: The attempt of the job for which it was done.
        key: The step.
        made: When they said so, in seconds on the fleet clock; 0 if that had not been heard.
    """

    job: str
    attempt: int
    key: StepKey
    made: float


@dataclass
class BatteryMemory:
    """What a robot remembers of its battery, all in shares of the capacity.

    Attributes:
        charge: What was left when it was last saved; None before that.
        stated_drain: What should have been drawn lately, by the scenario.
        real_drain: What was measured meanwhile.
    """

    charge: float | None = None
    stated_drain: float = 0
    real_drain: float = 0


@dataclass
class Memory:
    """Everything a robot must still know after a restart.

    Attributes:
        robot: Its name.
        place: Where it last stood, or the place that it was coming to.
        boots: How often its executor has started.
        stuck: Why it needs a rescue, or empty.
        stopped: Whether the fleet is stopped.
        paused: Whether this robot is paused.
        closed_lanes: The two ends of each closed lane.
        jobs: Its claimed jobs, by id, until the queue has heard how they ended.
        point: Under traffic control, the last location or cut that it passed.
        leftovers: What cancelled and failed jobs have left on board.
        battery: Its charge and its learnt drain.
        last_leftover: The highest `number` that a leftover has had.
        alarm: Whether the alarm is on.
        stock: By stock, what is left. One that is not here has never been used.
        passed: The jobs that it has passed on, by id, until the queue has heard so.
        early_tickets: Those that do not yet count as done steps of `jobs`.
    """

    robot: str
    place: str
    boots: int = 0
    stuck: str = ""
    stopped: bool = False
    paused: bool = False
    closed_lanes: list[tuple[str, str]] = field(default_factory=list)
    jobs: dict[str, Held] = field(default_factory=dict)
    point: str | None = None
    leftovers: list[Leftover] = field(default_factory=list)
    battery: BatteryMemory = field(default_factory=BatteryMemory)
    alarm: bool = False
    stock: dict[str, float] = field(default_factory=dict)
    passed: dict[str, Held] = field(default_factory=dict)
    last_leftover: int = 0
    early_tickets: list[EarlyTicket] = field(default_factory=list)


_MEMORY = TypeAdapter(Memory)


class Journal:
    """A robot's stored `memory`: change that, and then `save` it. Opening it counts as a start of the executor.

    Raises InputError for another robot's journal, and UnavailableError if it cannot be written.

    Args:
        database: Of the format `JOURNAL`.
        robot: The robot's name.
        start: The place at which a robot with a new journal stands.

    Attributes:
        identity: Tells this journal from any other, such as a later one of the same robot.
        error: Why the last save failed, until one succeeds; else empty.
    """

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
        """Store a newly claimed job, with the `document` that it prints, which is empty if it has none."""
        self.memory.jobs[held.job.id] = held
        if document:
            self._unsaved_documents[held.job.id] = document
        self.save()

    def document(self, job_id: str) -> bytes:
        """The stored document of the job `job_id`; empty if there is none."""
        row = self._database.sql.execute("SELECT content FROM documents WHERE id = ?", (job_id,)).fetchone()
        return row[0] if row else b""

    def save(self) -> bool:
        """Write `memory` and the held jobs' documents in one transaction. Return whether that worked."""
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
