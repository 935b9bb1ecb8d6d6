"""Child processes that do not outlive their parent."""

import ctypes
import signal

_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: 0)


def end_with_parent(number: int = signal.SIGINT) -> None:
    """Run in a new child, so that it gets this signal when the thread that started it ends, even by SIGKILL."""
    _prctl(_PR_SET_PDEATHSIG, number)
