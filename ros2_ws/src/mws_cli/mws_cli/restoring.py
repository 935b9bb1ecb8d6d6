"""Puts a backup back, so that nothing is made twice unasked and nothing that was there is lost."""

import contextlib
import itertools
import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from mws_core import InputError
from mws_core.runtime.archive import databases_in, flush_to_disk, unpack_archive
from mws_core.runtime.storage import Database, lock_file
from mws_queue.restore import prepare_restored, recurring_ids
from mws_queue.storage.store import JOB_DATABASE

_JOBS = "jobs.sqlite"
_JOURNAL = ".journal.sqlite"
_SIDE_FILES = ("-wal", "-shm", "-journal")


@dataclass(frozen=True)
class Restored:
    """What `restore` did.

    Args:
        made: When the backup was made.
        files: The names of the files that were put back.
        left_out: The names of the journals that were not.
        open_jobs: The ids of the jobs that were open then. None where the backup has no job database, as a robot's has
            not.
        set_aside_in: The folder to which the files that were in the way have been moved, if there were any.
        recurring: The ids of the recurring orders, which go on from now.
    """

    made: datetime
    files: Sequence[str]
    left_out: Sequence[str]
    open_jobs: Sequence[str] | None
    set_aside_in: Path | None
    recurring: Sequence[str] = ()


def restore(archive: Path, state_dir: Path, replace: bool = False, journals: bool = False) -> Restored:
    """Put the databases of a backup into the state folder of a fleet that is down.

    Raises InputError, and then the state folder's files are as they were.

    Args:
        archive: A file from `mws backup`.
        state_dir: The state folder, which is made if need be.
        replace: Whether to move aside databases that are there already, rather than refuse.
        journals: Whether to restore robots' journals too. With an old one, a robot repeats the steps that it has done
            since.
    """
    if not archive.is_file():
        raise InputError(f"{archive} is not a file")
    try:
        state_dir.mkdir(parents=True, exist_ok=True)
        with _sole_use(state_dir), tempfile.TemporaryDirectory(prefix=".restoring-", dir=state_dir) as scratch:
            manifest = unpack_archive(archive, Path(scratch))
            names = [name for name in manifest.files if journals or not name.endswith(_JOURNAL)]
            if not names:
                raise InputError(f"{archive} holds only journals. A robot is safe with a new one; or say --journals")
            open_jobs: list[str] | None = None
            recurring: list[str] = []
            if _JOBS in names:
                open_jobs, recurring = _prepare(Path(scratch, _JOBS), archive)
            aside = _set_aside(state_dir, names, replace)
            for name in names:
                _put_in_place(Path(scratch, name), state_dir)
            flush_to_disk(state_dir)
    except OSError as error:
        raise InputError(f"{state_dir} cannot be restored into: {error.strerror}") from None
    left_out = [name for name in manifest.files if name not in names]
    return Restored(manifest.made, names, left_out, open_jobs, aside, recurring)


@contextlib.contextmanager
def _sole_use(state_dir: Path) -> Iterator[None]:
    refusal = f"{state_dir} is in use; stop the fleet before restoring"
    with contextlib.ExitStack() as held:
        for lock in {*state_dir.glob("*.lock"), *(path.with_suffix(".lock") for path in databases_in(state_dir))}:
            if lock.exists():
                held.enter_context(lock_file(lock, refusal))
        yield


def _prepare(jobs: Path, archive: Path) -> tuple[list[str], list[str]]:
    """The ids of the open jobs, and of the recurring orders."""
    try:
        with contextlib.closing(Database(jobs, JOB_DATABASE)) as database:
            return prepare_restored(database, time.time()), recurring_ids(database)
    except InputError as error:
        raise InputError(str(error).replace(str(jobs), str(archive))) from None


def _set_aside(state_dir: Path, names: Sequence[str], replace: bool) -> Path | None:
    # A log that stayed behind would be played into the restored file.
    paths = [state_dir / f"{name}{ending}" for name in names for ending in ("", *_SIDE_FILES)]
    present = [path for path in paths if path.exists()]
    if not present:
        return None
    if not replace:
        raise InputError(f"{present[0]} exists already; --replace moves it aside and restores all the same")
    folders = (state_dir / f"before-restore-{n}" for n in itertools.count(1))
    aside = next(folder for folder in folders if not folder.exists())
    aside.mkdir()
    for path in present:
        path.rename(aside / path.name)
    return aside


def _put_in_place(file: Path, state_dir: Path) -> None:
    if os.geteuid() == 0:  # Restored with sudo, it must still be the service's to write.
        folder = state_dir.stat()
        os.chown(file, folder.st_uid, folder.st_gid)
    flush_to_disk(file)
    file.rename(state_dir / file.name)
