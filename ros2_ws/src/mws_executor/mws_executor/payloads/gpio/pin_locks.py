"""Locks on GPIO pins, each released while its pin is active."""

import logging
import threading
from collections.abc import Collection, Sequence

from mws_core import InputError, Robot
from mws_core.model.drivers.payload_settings import CompartmentSettings
from mws_core.protocol import UnavailableError
from mws_executor.payloads.gpio import shutdown
from mws_executor.payloads.gpio.pins import Pins, open_pins


class PinLocks:
    """The `Locks` that `settings` describes, on the `pins` that it opens. Raises InputError.

    They are locked from the start and at every exit. A thread of their own ends each release, so an executor that
    hangs leaves none open, and burns no coil.
    """

    def __init__(self, settings: CompartmentSettings, pins: Pins) -> None:
        self.names: Sequence[str] = tuple(settings.locks)
        self._open_for = settings.open_for
        self._pins = pins
        self._outputs = {name: pins.output(pin) for name, pin in settings.locks.items()}
        self._mutex = threading.RLock()  # Re-entrant, as a signal handler may interrupt any method.
        self._timer: threading.Timer | None = None
        shutdown.guard(self._interrupt)

    @property
    def unlocked(self) -> Collection[str]:
        """The compartments whose pins are active."""
        return [name for name, output in self._outputs.items() if output.on]

    def unlock(self, names: Collection[str]) -> None:
        """Release the locks of these `names` and no other, for `open_for` seconds. Raises UnavailableError."""
        with self._mutex:
            self.lock()
            self._timer = threading.Timer(self._open_for, self._expire)
            self._timer.daemon = True
            self._timer.start()
            for name in names:
                try:
                    self._outputs[name].set(True)
                except Exception as error:  # Each pin library raises errors of its own.
                    self.lock()
                    raise UnavailableError(f"the lock of compartment {name} failed: {error}") from error

    def lock(self) -> None:
        """Lock them all, whichever of the pins fail."""
        with self._mutex:
            if self._timer:
                self._timer.cancel()
                self._timer = None
            for name in self.unlocked:
                try:
                    self._outputs[name].set(False)
                except Exception:
                    logging.getLogger(__name__).exception("could not lock compartment %s", name)

    def close(self) -> None:
        """Lock them all, and release the pins."""
        with self._mutex:
            self.lock()
            shutdown.release(self._interrupt)
            self._pins.close()

    def _expire(self) -> None:
        with self._mutex:
            if self._timer is threading.current_thread():  # else a later release has its own time
                self.lock()

    def _interrupt(self, _cause: str) -> None:
        self.lock()


def make_locks(robot: Robot) -> PinLocks | None:
    """The locks of the `robot`; None if it has no `compartments`. Raises InputError where a pin is missing."""
    if robot.compartments is None:
        return None
    try:
        return PinLocks(robot.compartments, open_pins(robot.compartments))
    except InputError as error:
        raise InputError(f"robot {robot.name}, compartments: {error}") from error
