"""Slow set-up steps: one process at a time, with progress on standard error and the details in a log."""

import fcntl
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

LOG_LINES_SHOWN = 25


class SetupError(Exception):
    """Set-up cannot go on; the message gives the cause and what to do."""


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Creates `folder` and holds it against other processes."""
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    # A step that outlives a killed parent keeps the lock, so that the next run does not work beside it.
    os.set_inheritable(descriptor, True)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print(f"mws: waiting for another set-up in {folder}", file=sys.stderr, flush=True)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def replace_text(path: Path, text: str) -> None:
    """Writes all of `text` or nothing, and leaves hard links to the old file (an installer's cache) alone."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    draft.write_text(text, encoding="utf-8")
    draft.replace(path)


def run_step(title: str, command: Sequence[str | Path], log: Path, environment: Mapping[str, str]) -> None:
    """Run one step of the set-up. A failure raises SetupError with the end of the log.

    Args:
        title: What the person is told, such as "installing colcon".
        command: The program and its arguments.
        log: The file for its output. It runs in that file's folder.
        environment: Its environment variables.
    """
    started = time.monotonic()
    live = sys.stderr.isatty()
    print(f"mws: {title} ...", end="" if live else "\n", file=sys.stderr, flush=True)
    with log.open("wb") as output:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            cwd=log.parent,
            env=environment,
            close_fds=False,
        )
        try:
            while not _finished(process):
                if live:
                    print(f"\rmws: {title} ... {time.monotonic() - started:.0f} s", end="", file=sys.stderr, flush=True)
        finally:
            if process.poll() is None:
                process.send_signal(signal.SIGINT)
            if live:
                print(file=sys.stderr)
    if process.returncode != 0:
        ending = "\n".join(log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:])
        raise SetupError(
            f"{title} failed:\n{ending}\nThe whole log is {log}. Mend the cause and run the command again."
        )


def _finished(process: "subprocess.Popen[bytes]") -> bool:
    try:
        process.wait(timeout=1)
    except subprocess.TimeoutExpired:
        return False
    return True
