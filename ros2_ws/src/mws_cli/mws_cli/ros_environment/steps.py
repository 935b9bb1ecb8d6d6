"""Slow set-up steps: each in a process of its own, with progress on standard error and the details in a log."""

import fcntl
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

LOG_LINES_SHOWN = 25
_POLL = 0.05
_WORTH_TELLING = 3
"""A step that took so many seconds says how long it took."""


class SetupError(Exception):
    """Set-up cannot go on; the message gives the cause and what to do."""


class _RunningSteps:
    """The steps under way, on any thread. A terminal shows them in one line, which is kept up to date."""

    def __init__(self) -> None:
        self.cancelled = threading.Event()
        self._began: dict[str, float] = {}
        self._lock = threading.RLock()
        self._shown = ""

    @contextmanager
    def running(self, title: str) -> Iterator[None]:
        with self._lock:
            self._began[title] = time.monotonic()
            if not sys.stderr.isatty():
                self.say(f"{title} ...")
        try:
            yield
        finally:
            with self._lock:
                del self._began[title]
                self.refresh()

    def say(self, text: str) -> None:
        with self._lock:
            self._show("")
            print(f"mws: {text}", file=sys.stderr, flush=True)

    def refresh(self) -> None:
        with self._lock:
            now = time.monotonic()
            steps = "; ".join(f"{title[:45]} ... {now - began:.0f} s" for title, began in self._began.items())
            self._show(f"mws: {steps}"[: shutil.get_terminal_size().columns - 1] if steps else "")

    def _show(self, line: str) -> None:
        if line != self._shown and sys.stderr.isatty():
            print(f"\r\x1b[K{line}", end="", file=sys.stderr, flush=True)
            self._shown = line


_STEPS = _RunningSteps()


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
            _STEPS.say(f"waiting for another set-up in {folder}")
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
        # A step that another thread began meanwhile has inherited the lock too.
        fcntl.flock(descriptor, fcntl.LOCK_UN)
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
    with _STEPS.running(title), log.open("wb") as output:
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
            processor_seconds = _wait_for(process)
        finally:
            if process.poll() is None:
                process.send_signal(signal.SIGINT)
    if process.returncode != 0:
        ending = "\n".join(log.read_text(errors="replace").splitlines()[-LOG_LINES_SHOWN:])
        raise SetupError(
            f"{title} failed:\n{ending}\nThe whole log is {log}. Mend the cause and run the command again."
        )
    seconds = time.monotonic() - started
    if seconds >= _WORTH_TELLING:
        _STEPS.say(f"{title} took {seconds:.0f} s ({processor_seconds:.0f} s of processor time)")


def side_by_side(*chains: Callable[[], None]) -> None:
    """Run the `chains` of steps, each on a thread of its own. The first error, or Ctrl-C, ends all of them."""
    try:
        with ThreadPoolExecutor(len(chains)) as threads:
            try:
                ended, _ = wait([threads.submit(chain) for chain in chains], return_when=FIRST_EXCEPTION)
                for chain in ended:
                    chain.result()
            finally:
                _STEPS.cancelled.set()
    finally:
        _STEPS.cancelled.clear()


def _wait_for(process: "subprocess.Popen[bytes]") -> float:
    """Return the seconds of processor time that it and its children took. Raises KeyboardInterrupt if cancelled."""
    while not _STEPS.cancelled.wait(_POLL):
        pid, status, usage = os.wait4(process.pid, os.WNOHANG)
        if pid:
            process.returncode = os.waitstatus_to_exitcode(status)
            return usage.ru_utime + usage.ru_stime
        _STEPS.refresh()
    raise KeyboardInterrupt
