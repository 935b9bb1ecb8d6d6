"""Switches outputs off when the process ends or is suspended, whether or not its owner remembers to."""

import atexit
import logging
import signal
import threading
from collections.abc import Callable

_SIGNALS = ("SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGALRM", "SIGXCPU", "SIGTSTP")
_switches: list[Callable[[str], None]] = []


def guard(switch_off: Callable[[str], None]) -> None:
    """Have `switch_off(cause)` called at exit, and before a signal that nobody handles takes effect."""
    _switches.append(switch_off)
    # Exit handlers run last in, first out, and gpiozero's own must come after this one.
    atexit.unregister(_switch_all_off)
    atexit.register(_switch_all_off, "the executor exited")
    if threading.current_thread() is threading.main_thread():
        for number in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, _on_signal)


def release(switch_off: Callable[[str], None]) -> None:
    """Undo `guard` for `switch_off`, if it is guarded."""
    if switch_off in _switches:
        _switches.remove(switch_off)


def _switch_all_off(cause: str) -> None:
    for switch_off in tuple(_switches):
        try:
            switch_off(cause)
        except Exception:  # One broken pin must not leave the other machines on.
            logging.getLogger(__name__).exception("could not switch a machine off")


def _on_signal(number: int, _frame: object) -> None:
    _switch_all_off(f"the executor got {signal.Signals(number).name}")
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    signal.signal(number, _on_signal)  # Reached when a suspended process continues.
