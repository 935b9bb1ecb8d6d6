import sqlite3

import pytest

from mws_core import InputError
from mws_core.protocol import UnavailableError
from mws_core.runtime.storage import Database, Format

ONE = Format("notebook", 7, ("CREATE TABLE notes (text TEXT)",))
TWO = Format("notebook", 7, (*ONE.steps, "ALTER TABLE notes ADD COLUMN stars INTEGER DEFAULT 3"))


@pytest.fixture
def path(tmp_path):
    database = Database(path := tmp_path / "new folder" / "a?b.sqlite", ONE)
    with database.transaction() as sql:
        sql.executemany("INSERT INTO notes VALUES (?)", [("x" * 100,)] * 500)
    database.close()
    return path


def test_an_older_file_is_migrated_whole_and_keeps_its_identity(path):
    old = Database(path, ONE)
    old.close()
    new = Database(path, TWO)
    assert new.sql.execute("SELECT count(*), sum(stars) FROM notes").fetchone() == (500, 1500)
    assert new.identity == old.identity


def test_a_failed_migration_changes_nothing(path):
    with pytest.raises(InputError, match="cannot be opened"):
        Database(path, Format("notebook", 7, (*ONE.steps, "DELETE FROM notes; SELECT nonsense")))
    assert Database(path, ONE).sql.execute("SELECT count(*) FROM notes").fetchone() == (500,)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: Database(path, TWO).close(), "has format 2, and this mws reads up to 1"),
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (lambda path: path.write_bytes((old := path.read_bytes())[:16384] + b"\xff" * 4096 + old[20480:]), "damaged"),
        (lambda path: sqlite3.connect(path).execute("PRAGMA application_id = 8").connection.close(), "other kind"),
    ],
    ids=["newer", "empty", "text", "cut short", "overwritten page", "another kind"],
)
def test_a_file_that_cannot_be_trusted_is_refused_by_name_and_left_untouched(path, spoil, cause):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause) as refusal:
        Database(path, ONE)
    assert str(path) in str(refusal.value)
    assert path.read_bytes() == before


def test_moving_a_refused_file_away_is_enough_to_start_afresh(path):
    path.write_bytes(path.read_bytes()[:20_000])
    with pytest.raises(InputError):
        Database(path, ONE)
    path.rename(path.with_name("broken"))
    assert Database(path, ONE).sql.execute("SELECT count(*) FROM notes").fetchone() == (0,)


def test_changes_that_only_a_write_ahead_log_holds_are_not_thrown_away(path):
    path.unlink()
    path.with_name(path.name + "-wal").write_bytes(b"changes")
    with pytest.raises(InputError, match="-wal"):
        Database(path, ONE)


def test_one_process_owns_a_file_until_it_closes_it(path):
    first = Database(path, ONE)
    with pytest.raises(InputError, match="in use by another fleet"):
        Database(path, ONE)
    first.close()
    Database(path, ONE).close()


def test_a_full_disk_stores_none_of_a_transaction(path):
    database = Database(path, ONE)
    database.sql.execute("PRAGMA max_page_count = 1")
    with pytest.raises(UnavailableError, match="full"), database.transaction() as sql:
        database.set("colour", "red")
        sql.execute("INSERT INTO notes VALUES (?)", ("x" * 100_000,))
    assert database.setting("colour") is None
