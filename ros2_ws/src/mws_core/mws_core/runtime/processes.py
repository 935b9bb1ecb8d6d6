"""Child processes that do not outlive their parent."""

import ctypes
import signal

_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", lambda *_: 0)


def end_with_parent(number: int = signal.SIGINT) -> None:
    """Have Linux send this process the signal `number` when the thread that started it ends, even by SIGKILL.

    Call it in a new child. On a system without `prctl`, no signal comes.
    """
    # A script's background job ignores SIGINT, and so would every program that it starts.
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, signal.SIG_DFL)
    _prctl(_PR_SET_PDEATHSIG, number)
