"""Learns how long each lane, and the hand-overs at each place, really take.

Each estimate is a moving median, so no single stuck drive or slow customer can move it.
"""

import contextlib
import json
import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from mws_core import Site
from mws_core.errors import suggestion
from mws_core.protocol import LearntTime, NotFoundError, Timing, UnavailableError
from mws_core.protocol.timings import TimingKind
from mws_core.runtime.clock import Clock
from mws_core.runtime.storage import Database, Format

LEARNT_TIMES = Format(
    "file of learnt times",
    0x6D77734C,
    (
        """
        CREATE TABLE times (
            kind TEXT NOT NULL,
            place TEXT NOT NULL,
            target TEXT NOT NULL,
            stated REAL NOT NULL,
            samples INTEGER NOT NULL,
            extras TEXT NOT NULL,
            PRIMARY KEY (kind, place, target)
        ) WITHOUT ROWID
        """,
    ),
)

LEAST_SAMPLES = 3
"""From so many on, one stuck drive cannot be the median."""
WINDOW = 15
"""The median is of so many of the latest samples, so it follows a lasting change after half as many."""
_WORTH_SHARE = 0.04
_WORTH_SECONDS = 0.2
"""A time is changed only by more than both of these, as each change has every way timed again."""
_PERIOD = 60.0
"""Seconds between two changes of the times in use, and two writes."""
_LONGEST = 1e6
_SLOW_DRIVE = 0.8
"""A drive counts as a slow one if this share of all drives are quicker, for their lanes."""
_LEAST_DRIVES = 5


class Subject(NamedTuple):
    """What is timed: a fetch or a delivery at `place`, or the lane from `place` to `target`."""

    kind: TimingKind
    place: str
    target: str = ""


@dataclass
class _Record:
    stated: float
    samples: int = 0
    extras: list[float] = field(default_factory=list)
    """The latest samples, each as its seconds over the stated time."""


class Learning:
    """The learnt times of one `site`, kept in a `database` of the format `LEARNT_TIMES`.

    Losing what is not yet saved costs only accuracy, so a full disk holds nothing up.
    """

    def __init__(self, database: Database, site: Site, clock: Clock) -> None:
        self._database = database
        self._site = site
        self._clock = clock
        self._records: dict[Subject, _Record] = {}
        self._unsaved: set[Subject] = set()
        self._next_update = -math.inf
        self.extras: dict[Subject, float] = {}
        """The seconds that plans add to each stated time; negative where it is quicker."""
        self.slowness = 0.0
        """The share, from 0 to 1, by which a slow drive takes longer than plans expect."""
        with database.reading():
            for kind, place, target, stated, samples, extras in database.sql.execute("SELECT * FROM times"):
                subject = Subject(kind, place, target)
                # A lane that the scenario now times otherwise has been changed, or corrected.
                if self._stated(subject, stated) == stated:
                    self._records[subject] = _Record(stated, samples, [float(extra) for extra in json.loads(extras)])
        self._adopt(self._records)
        self._measure_slowness()

    def hear(self, timings: Iterable[Timing]) -> None:
        """Add the `timings` that a robot has measured. They take effect at the next `update`."""
        for timing in timings:
            subject = Subject(timing.kind, timing.place, timing.target)
            stated = self._stated(subject, timing.stated)
            if stated is not None and 0 <= timing.seconds <= _LONGEST and 0 <= stated <= _LONGEST:
                record = self._records.setdefault(subject, _Record(stated))
                record.stated = stated
                record.samples += 1
                # A slow robot states a longer time for a lane, and its sample counts in proportion.
                seconds = timing.seconds * stated / timing.stated if timing.stated > stated else timing.seconds
                record.extras = [*record.extras, round(seconds - stated, 3)][-WINDOW:]
                self._unsaved.add(subject)

    def update(self) -> bool:
        """Now and then, put the new samples to use and save them. Return whether `extras` has changed."""
        if not self._unsaved or self._clock() < self._next_update:
            return False
        self._next_update = self._clock() + _PERIOD
        changed = self._adopt(self._unsaved)
        self._measure_slowness()
        self.save()
        return changed

    def save(self) -> None:
        """Write the new samples, or leave them for the next try if the disk refuses."""
        records = ((subject, self._records[subject]) for subject in sorted(self._unsaved))
        rows = [(*subject, record.stated, record.samples, json.dumps(record.extras)) for subject, record in records]
        with contextlib.suppress(UnavailableError):
            with self._database.transaction() as sql:
                sql.executemany("INSERT OR REPLACE INTO times VALUES (?, ?, ?, ?, ?, ?)", rows)
            self._unsaved.clear()

    def reset(self, place: str = "") -> str:
        """Forget everything, or the times of one `place` and of its lanes. Return what to tell the operator."""
        if place and place not in self._site.locations:
            raise NotFoundError(f'there is no place "{place}"{suggestion(place, self._site.locations)}', "place")
        with self._database.transaction() as sql:
            sql.execute("DELETE FROM times WHERE ? IN ('', place, target)", (place,))
        gone = [subject for subject in self._records if place in ("", subject.place, subject.target)]
        for subject in gone:
            del self._records[subject]
            self._unsaved.discard(subject)
            self.extras.pop(subject, None)
        self._measure_slowness()
        where = f" at {place}" if place else ""
        return f"forgot {len(gone)} learnt times{where}; plans use the stated ones until new ones are learnt"

    def lane_times(self) -> dict[tuple[str, str], float]:
        """By its ends, the seconds of each lane whose time differs from the stated one."""
        lanes = ((subject, extra) for subject, extra in self.extras.items() if subject.kind == "lane")
        return {(lane.place, lane.target): max(0, self._records[lane].stated + extra) for lane, extra in lanes}

    def table(self) -> list[LearntTime]:
        """Every subject with samples, and the time that plans use for it."""
        return [
            LearntTime(*subject, record.samples, record.stated, max(0, record.stated + self.extras.get(subject, 0)))
            for subject, record in sorted(self._records.items(), key=lambda item: item[0])
        ]

    def _adopt(self, subjects: Iterable[Subject]) -> bool:
        changed = False
        for subject in subjects:
            record = self._records[subject]
            if len(record.extras) < LEAST_SAMPLES:
                continue
            extra = statistics.median(record.extras)
            if abs(extra - self.extras.get(subject, 0)) > max(_WORTH_SECONDS, _WORTH_SHARE * record.stated):
                self.extras[subject] = extra
                changed = True
        return changed

    def _measure_slowness(self) -> None:
        """All lanes count together, so it is known long before any one lane's time is."""
        shares = []
        for subject, record in self._records.items():
            learnt = self.extras.get(subject, 0)
            if subject.kind == "lane" and record.stated + learnt > 0:
                shares += [(extra - learnt) / (record.stated + learnt) for extra in record.extras]
        slow = sorted(shares)[int(_SLOW_DRIVE * len(shares))] if len(shares) >= _LEAST_DRIVES else 0
        self.slowness = min(slow, 1.0) if slow > _WORTH_SHARE else 0.0

    def _stated(self, subject: Subject, of_hand_over: float) -> float | None:
        """None for what is not on this site."""
        if subject.place not in self._site.locations:
            return None
        if subject.kind != "lane":
            return None if subject.target else of_hand_over
        try:
            return self._site.leg_times([subject.place, subject.target])[0]
        except KeyError:
            return None
