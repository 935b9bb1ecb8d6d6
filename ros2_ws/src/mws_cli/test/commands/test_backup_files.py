"""`mws backup` and `mws restore` on folders and files of every kind, with no live fleet."""

import json
import sqlite3
import zipfile
from contextlib import closing

import pytest
from typer.testing import CliRunner

from mws_bringup.nodes import OFFICE, state_dir_of
from mws_cli.cli import app
from mws_cli.restoring import restore
from mws_core import InputError
from mws_core.runtime.archive import write_archive
from mws_core.runtime.storage import Database, Format
from mws_executor.journal import JOURNAL
from mws_queue.storage.store import JOB_DATABASE

OTHER = Format("other database", 1, ("CREATE TABLE other (id)",))
KINDS = {"jobs.sqlite": JOB_DATABASE, "waiter.journal.sqlite": JOURNAL, "other.db": OTHER}


def write_note(database, note):
    with database.transaction():
        database.set("note", note)


def fill(folder, note):
    for name, kind in KINDS.items():
        with closing(Database(folder / name, kind)) as database:
            write_note(database, note)
    return folder


def notes(folder):
    def note(name):
        with closing(Database(folder / name, KINDS[name])) as database:
            return database.setting("note")

    return {name: note(name) for name in KINDS if (folder / name).exists()}


@pytest.fixture
def state(tmp_path):
    return fill(tmp_path / "state", "old")


@pytest.fixture
def archive(state, tmp_path):
    write_archive(state, tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def repack(archive, name, content):
    with zipfile.ZipFile(archive) as packed:
        members = {member: packed.read(member) for member in packed.namelist()} | {name: content}
    with zipfile.ZipFile(archive, "w") as packed:
        for member, data in members.items():
            packed.writestr(member, data)


def test_every_database_is_taken_with_what_is_still_in_its_log(state, tmp_path):
    (state / "notes.txt").write_text("no database")
    with closing(Database(state / "other.db", OTHER)) as in_use:
        write_note(in_use, "in the log")
        write_archive(state, tmp_path / "backup.zip")
    assert (tmp_path / "backup.zip").stat().st_mode & 0o077 == 0
    restore(tmp_path / "backup.zip", tmp_path / "new", journals=True)
    assert notes(tmp_path / "new") == {"jobs.sqlite": "old", "waiter.journal.sqlite": "old", "other.db": "in the log"}


def test_a_restore_keeps_the_newer_journals_and_overwrites_nothing(state, archive):
    fill(state, "new")
    with pytest.raises(InputError, match="exists already; --replace"):
        restore(archive, state)
    assert set(notes(state).values()) == {"new"}
    done = restore(archive, state, replace=True)
    assert notes(state) == {"jobs.sqlite": "old", "waiter.journal.sqlite": "new", "other.db": "old"}
    assert notes(done.set_aside_in) == {"jobs.sqlite": "new", "other.db": "new"}


def test_a_log_that_a_crash_left_is_not_played_into_the_restored_file(state, archive):
    with closing(Database(state / "other.db", OTHER)) as database:
        write_note(database, "new")
        log = (state / "other.db-wal").read_bytes()
    (state / "other.db-wal").write_bytes(log)
    restore(archive, state, replace=True)
    assert notes(state)["other.db"] == "old"


def test_a_folder_in_use_is_refused(state, archive):
    with closing(Database(state / "waiter.journal.sqlite", JOURNAL)), pytest.raises(InputError, match="stop the fleet"):
        restore(archive, state, replace=True)


def test_a_damaged_archive_is_refused_or_gives_the_same_data(state, archive, tmp_path):
    whole = archive.read_bytes()
    spoilt = [whole[:size] for size in (0, 30, len(whole) - 1)]
    spoilt += [whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :] for at in range(0, len(whole), 37)]
    refused = 0
    for number, data in enumerate(spoilt):
        archive.write_bytes(data)
        folder = tmp_path / str(number)
        try:
            restore(archive, folder, journals=True)
        except InputError:
            refused += 1
            assert list(folder.iterdir()) == []
        else:
            assert notes(folder) == notes(state)
    assert refused > len(spoilt) / 2


@pytest.mark.parametrize(
    ("manifest", "error"),
    [
        ({"version": 2}, "has format 2.*upgrade mws"),
        ({"version": 1, "made": "2026-01-01T00:00:00Z", "files": ["../jobs.sqlite"]}, "manifest.json cannot be read"),
        ({"version": 1, "made": "2026-01-01T00:00:00Z", "files": ["waiter.journal.sqlite"]}, "only journals"),
    ],
)
def test_a_manifest_that_will_not_do_is_refused(archive, tmp_path, manifest, error):
    repack(archive, "manifest.json", json.dumps(manifest))
    with pytest.raises(InputError, match=error):
        restore(archive, tmp_path / "new")


def test_a_job_database_of_a_newer_format_is_refused(state, tmp_path):
    with closing(sqlite3.connect(state / "jobs.sqlite")) as sql:
        sql.execute("PRAGMA user_version = 99")
    write_archive(state, tmp_path / "backup.zip")
    with pytest.raises(InputError, match=r"backup\.zip: the job database has format 99"):
        restore(tmp_path / "backup.zip", tmp_path / "new")


@pytest.mark.parametrize("content", [b"", b"not a database, though it is long enough to have a header"])
def test_a_damaged_database_makes_no_backup(state, tmp_path, content):
    (state / "jobs.sqlite").write_bytes(content)
    with pytest.raises(InputError, match=r"jobs\.sqlite cannot be copied"):
        write_archive(state, tmp_path / "backup.zip")
    assert list(tmp_path.iterdir()) == [state]


def test_a_wrong_path_is_named(state, archive, tmp_path):
    for folder, target, error in [
        (tmp_path / "typo", tmp_path / "b.zip", "No such file"),
        (tmp_path, tmp_path / "b.zip", "holds no database"),
        (state, archive, "exists already"),
        (state, tmp_path / "typo/b.zip", "cannot be written"),
    ]:
        with pytest.raises(InputError, match=error):
            write_archive(folder, target)


def test_a_scenario_names_its_default_folder_and_a_folder_gets_a_dated_file(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    fill(state_dir_of(OFFICE), "old")
    result = CliRunner().invoke(app, ["backup", str(tmp_path), "--scenario", str(OFFICE)])
    (archive,) = tmp_path.glob("mws-2*.zip")
    assert result.output == f"{archive} holds jobs.sqlite, other.db, waiter.journal.sqlite\n"
