"""Which doors and lifts have been requested, kept across crashes so that each can be released."""

import contextlib

from mws_core.protocol import UnavailableError
from mws_core.runtime.storage import Database, Format

HOLDS_DATABASE = Format(
    "database of doors and lifts",
    0x6D777344,
    ("CREATE TABLE holds (kind TEXT NOT NULL, name TEXT NOT NULL, robot TEXT NOT NULL)",),
)
FILE_NAME = "mws.passages.sqlite"

Hold = tuple[str, str, str]
"""A kind, a name and a robot."""


class Holds:
    """The doors and lifts that are kept for robots, in a `database` of the format `HOLDS_DATABASE`.

    A change that cannot be stored is no reason to shut a door on a robot, so it raises nothing: `save` tries it again.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        with database.reading():
            self._holds: set[Hold] = set(database.sql.execute("SELECT kind, name, robot FROM holds"))
        self._stored = set(self._holds)

    def robots(self, kind: str, name: str) -> set[str]:
        """The robots for which the door or lift of this `kind` and `name` is kept."""
        return {hold[2] for hold in self._holds if hold[:2] == (kind, name)}

    def add(self, hold: Hold) -> None:
        """Note and store a `hold`. Do so before the driver is asked, or a crash could leave it unreleased."""
        self._holds.add(hold)
        self.save()

    def discard(self, hold: Hold) -> None:
        """Forget a `hold`, once its release is known to have worked."""
        self._holds.discard(hold)
        self.save()

    def save(self) -> None:
        """Write the holds if they have changed, and if the database can be written."""
        if self._holds == self._stored:
            return
        with contextlib.suppress(UnavailableError):
            with self._database.transaction() as sql:
                sql.execute("DELETE FROM holds")
                sql.executemany("INSERT INTO holds VALUES (?, ?, ?)", self._holds)
            self._stored = set(self._holds)
