"""Reads a fire panel's contact, which is closed while all is well."""

from mws_core.model.drivers.alarm_settings import AlarmSettings
from mws_core.runtime.clock import Clock
from mws_executor.payloads.gpio.pins import Pins

OPEN_FOR = 0.1
"""Seconds for which the contact must be open. A spike on a long wire is shorter."""
CLOSED_FOR = 5.0
"""Seconds for which it must be closed again. A panel may pulse its relay, and a loose wire may touch."""


class AlarmContact:
    """Says whether there is an alarm. Whatever keeps it from seeing a closed contact counts as one.

    Args:
        settings: Name the pin.
        pins: Where it is opened. Whoever made them closes them.
        clock: Real seconds.

    Attributes:
        error: Why the pin could not be read last time, or empty.
    """

    def __init__(self, settings: AlarmSettings, pins: Pins, clock: Clock) -> None:
        self._input = pins.input(settings.contact, mock_active=True)
        self._clock = clock
        self._alarm: bool | None = None
        self._was_open: bool | None = None
        self._since = clock()
        self.error = ""

    def poll(self) -> bool | None:
        """Read the pin, and return whether there is an alarm; None until that is known. Call it every 50 ms."""
        now = self._clock()
        is_open = self._is_open()
        if is_open != self._was_open:
            self._was_open = is_open
            self._since = now
        if now - self._since >= (OPEN_FOR if is_open else CLOSED_FOR):
            self._alarm = is_open
        return self._alarm

    def _is_open(self) -> bool:
        try:
            is_closed = self._input.active
        except Exception as error:  # Each pin library raises errors of its own.
            self.error = str(error) or repr(error)
            return True
        self.error = ""
        return not is_closed
