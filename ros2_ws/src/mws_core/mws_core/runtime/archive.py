"""A backup of a state folder: a zip file with a whole copy of each SQLite file, and a manifest."""

import contextlib
import os
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from datetime import datetime, timezone
from pathlib import Path
from typing import Annotated

from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from mws_core.errors import InputError

VERSION = 1
_MANIFEST = "manifest.json"
_SQLITE_HEADER = b"SQLite format 3\0"


class _Versioned(BaseModel):
    version: int


class Manifest(_Versioned):
    """What an archive holds: the `version` of its format, when it was `made`, and the names of its `files`."""

    made: AwareDatetime
    files: list[Annotated[str, Field(pattern=r"^[^./\x00][^/\x00]*$")]]


def databases_in(folder: Path) -> list[Path]:
    """Every SQLite file of a state folder, whatever its name, but for the drafts of `storage`. Raises OSError."""
    files = [path for path in folder.iterdir() if path.is_file() and path.suffix != ".new" and path.name[0] != "."]
    # By suffix too, so that a damaged file is reported and not passed over.
    return sorted(path for path in files if path.suffix == ".sqlite" or _has_header(path))


def write_archive(state_dir: Path, archive: Path) -> Manifest:
    """Back the databases in `state_dir` up to the new file `archive`. Raises InputError.

    It is safe while the fleet runs. The archive appears whole or not at all, and only its owner may read it.
    """
    try:
        databases = databases_in(state_dir)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}; name the fleet's folder with --state-dir") from None
    if not databases:
        raise InputError(f"{state_dir} holds no database; name the fleet's folder with --state-dir")
    if archive.exists():
        raise InputError(f"{archive} exists already; choose another name")
    manifest = Manifest(version=VERSION, made=datetime.now(timezone.utc), files=[path.name for path in databases])
    try:
        with tempfile.TemporaryDirectory(prefix=".mws-backup-", dir=archive.parent) as scratch:
            draft = Path(scratch, ".zip")
            draft.touch(0o600)
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
                packed.writestr(zipfile.ZipInfo(_MANIFEST), manifest.model_dump_json(indent=1))
                for database in databases:
                    _copy(database, Path(scratch, database.name))
                    packed.write(Path(scratch, database.name), database.name)
            flush_to_disk(draft)
            draft.replace(archive)
        flush_to_disk(archive.parent)
    except OSError as error:
        raise InputError(f"{archive} cannot be written: {error.strerror}") from None
    return manifest


def unpack_archive(archive: Path, folder: Path) -> Manifest:
    """Write the archive's databases into an empty `folder`, and check each. Raises InputError."""
    try:
        with zipfile.ZipFile(archive) as packed:
            manifest = _read_manifest(archive, packed.read(_MANIFEST))
            for name in manifest.files:
                with packed.open(name) as source, (folder / name).open("wb") as target:
                    shutil.copyfileobj(source, target)
                _check(folder / name)
    except OSError as error:
        raise InputError(f"{archive} cannot be unpacked: {error.strerror}") from None
    # zipfile raises RuntimeError for what it takes to be encrypted, or packed by a method that it lacks.
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, sqlite3.Error, UnicodeError) as error:
        raise InputError(f"{archive} is damaged, or is not from `mws backup` ({error}); use another backup") from None
    return manifest


def flush_to_disk(path: Path) -> None:
    """Wait until the file or folder at `path` would survive a power cut. Raises OSError."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _read_manifest(archive: Path, text: bytes) -> Manifest:
    try:
        if (version := _Versioned.model_validate_json(text).version) > VERSION:
            raise InputError(f"{archive} has format {version}, and this mws reads up to {VERSION}; upgrade mws")
        return Manifest.model_validate_json(text)
    except ValidationError:
        raise zipfile.BadZipFile(f"its {_MANIFEST} cannot be read") from None


def _has_header(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER


def _copy(database: Path, copy: Path) -> None:
    """Copy with SQLite's own backup, which sees one moment of the file, with what is in its write-ahead log."""
    try:
        with (
            contextlib.closing(sqlite3.connect(f"{database.resolve().as_uri()}?mode=ro", uri=True)) as source,
            contextlib.closing(sqlite3.connect(copy)) as target,
        ):
            if not source.execute("PRAGMA page_count").fetchone()[0]:
                raise sqlite3.DatabaseError("it is empty")
            source.backup(target)
            target.execute("PRAGMA journal_mode = DELETE")
        _check(copy)
    except sqlite3.Error as error:
        raise InputError(f"{database} cannot be copied ({error}), so no backup was made") from None


def _check(path: Path) -> None:
    if not _has_header(path):
        raise sqlite3.DatabaseError(f"{path.name} is not a database")
    with contextlib.closing(sqlite3.connect(path)) as sql:
        if (found := sql.execute("PRAGMA quick_check").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(f"{path.name}: {found.splitlines()[-1]}")
