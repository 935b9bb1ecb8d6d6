"""Child processes that do not outlive their parent."""

import ctypes
import signal

_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: 0)


def end_with_parent(number: int = signal.SIGINT) -> None:
    """Run in a new child, so that it gets this signal when the thread that started it ends, even by SIGKILL."""
    # A script's background job ignores SIGINT, and so would every program that it starts.
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, signal.SIG_DFL)
    _prctl(_PR_SET_PDEATHSIG, number)
