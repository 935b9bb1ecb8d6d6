"""A program in a process group of its own, which ends as a whole."""

import contextlib
import os
import re
import signal
import subprocess
import threading
import time
from collections.abc import Sequence

from mws_core.errors import printable
from mws_core.runtime.processes import end_with_parent

_PERIOD = 0.02  # seconds
_KEPT_OUTPUT = 4096  # bytes
_PIPE_SIZE = 65536  # bytes


class ChildProcess:
    """Starts a program and watches it on a thread. Raises OSError if it cannot be started.

    Make it on a thread that lasts, as the program gets SIGTERM when that thread ends.

    Args:
        arguments: The program and its arguments. No shell reads them.
        kill_after: The real seconds between the SIGTERM of `terminate` and SIGKILL.
    """

    def __init__(self, arguments: Sequence[str], kill_after: float) -> None:
        self._process = subprocess.Popen(
            arguments,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            preexec_fn=lambda: end_with_parent(signal.SIGTERM),
        )
        self._kill_after = kill_after
        self._output = b""
        self._unwanted = threading.Event()
        self.status: int | None = None
        """Once the whole group has ended: the exit status, or minus the signal that ended the program."""
        self._thread = threading.Thread(target=self._supervise, name="command", daemon=True)
        self._thread.start()

    @property
    def last_line(self) -> str:
        """The last line of the program's output and errors so far, shortened and made safe to show."""
        lines = re.split(r"[\r\n]+", self._output.decode(errors="replace").strip())
        return printable(lines[-1][:200])

    def terminate(self) -> None:
        """Have SIGTERM sent, and later SIGKILL. Does not wait."""
        self._unwanted.set()

    def wait(self) -> None:
        """Block until the program has ended, but for at most a second longer than `kill_after`."""
        self._thread.join(self._kill_after + 1)

    def _supervise(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            os.set_blocking(pipe.fileno(), False)
            kill_at = None
            while not self._has_exited() and (kill_at is None or time.monotonic() < kill_at):
                if kill_at is None and self._unwanted.is_set():
                    self._signal(signal.SIGTERM)
                    kill_at = time.monotonic() + self._kill_after
                if not self._read(pipe.fileno()):
                    time.sleep(_PERIOD)
            self._signal(signal.SIGKILL)
            self._read(pipe.fileno())
        self.status = self._process.wait()

    def _has_exited(self) -> bool:
        # Not reaped yet, so that the group's id cannot pass to another process before the last signal.
        return os.waitid(os.P_PID, self._process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None

    def _signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)

    def _read(self, pipe: int) -> bool:
        try:
            data = os.read(pipe, _PIPE_SIZE)
        except BlockingIOError:
            return False
        self._output = (self._output + data)[-_KEPT_OUTPUT:]
        return bool(data)
