"""The grants and the order of the routes, kept across crashes."""

import hashlib
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from pydantic import TypeAdapter

from mws_core.runtime.storage import Database, Format
from mws_traffic.grants.tracked_robot import Record
from mws_traffic.graph.roadmap import Roadmap
from mws_traffic.search.timetable import Course

TRAFFIC_DATABASE = Format(
    "traffic database",
    0x6D777354,
    (
        """CREATE TABLE robots (name TEXT PRIMARY KEY, record TEXT NOT NULL, held TEXT NOT NULL) WITHOUT ROWID;
        CREATE TABLE routes (
            name TEXT PRIMARY KEY, roadmap TEXT NOT NULL, point INTEGER NOT NULL, granted INTEGER NOT NULL,
            hops BLOB NOT NULL, starts BLOB NOT NULL
        )""",
    ),
)
FILE_NAME = "traffic.sqlite"

_RECORD = TypeAdapter(Record)
_POINTS = TypeAdapter(list[str])


@dataclass(frozen=True)
class Stored:
    """What the database has of one robot."""

    name: str
    record: Record
    held: list[str]
    """The points of its grant by name, which still mean something after the site has been edited."""
    course: Course | None
    """None if it had none, or if the stored routes do not fit this roadmap. Its parking and stops are not stored."""


class GrantStore:
    """Reads and writes a `database` of the format `TRAFFIC_DATABASE`. Routes are stored by the `roadmap`'s numbers."""

    def __init__(self, database: Database, roadmap: Roadmap) -> None:
        self._database = database
        self._roadmap = roadmap
        self._hop_count = len(roadmap.paths)
        digest = hashlib.sha256(repr((roadmap.names, roadmap.paths)).encode())
        digest.update(roadmap.graph.first_conflict.tobytes())
        self._fingerprint = digest.hexdigest()[:16]

    def load(self) -> Iterator[Stored]:
        """Read every stored robot. Raises InputError.

        If any route was made on another roadmap, all routes are left out.
        """
        sql = self._database.sql
        with self._database.reading():
            courses = {name: self._course(*rest) for name, *rest in sql.execute("SELECT * FROM routes")}
            if None in courses.values():
                courses.clear()
            for name, record, held in sql.execute("SELECT * FROM robots").fetchall():
                yield Stored(name, _RECORD.validate_json(record), _POINTS.validate_json(held), courses.get(name))

    def save(self, robots: Iterable[tuple[str, Record, list[str]]], routes: dict[str, Course | None]) -> None:
        """Store all of it or, raising UnavailableError, none.

        Args:
            robots: The name, the record and the held points of each robot that has changed.
            routes: By robot, its course, or None to delete it. Whenever times have changed, give every robot's.
        """
        with self._database.transaction() as sql:
            rows = [
                (name, _RECORD.dump_json(record, by_alias=True), _POINTS.dump_json(held))
                for name, record, held in robots
            ]
            sql.executemany("INSERT OR REPLACE INTO robots VALUES (?, ?, ?)", rows)
            courses = [self._row(name, course) for name, course in routes.items() if course]
            sql.executemany("INSERT OR REPLACE INTO routes VALUES (?, ?, ?, ?, ?, ?)", courses)
            for name in (name for name, course in routes.items() if course is None):
                sql.execute("DELETE FROM routes WHERE name = ?", (name,))

    def _row(self, name: str, course: Course) -> tuple[object, ...]:
        hops = struct.pack(f"<{len(course.hops)}i", *course.hops)
        starts = struct.pack(f"<{len(course.starts)}d", *course.starts)
        return name, self._fingerprint, course.point, course.granted, hops, starts

    def _course(self, fingerprint: str, point: int, granted: int, hop_bytes: bytes, starts: bytes) -> Course | None:
        hops = np.frombuffer(hop_bytes, "<i4").tolist()
        # Hops that were added round a closure have no lasting number.
        if fingerprint != self._fingerprint or max(hops, default=0) >= self._hop_count:
            return None
        return Course(point, point, hops, np.frombuffer(starts, "<f8").tolist(), granted)
