"""The fleet's alarm: it is on for as long as any source says so."""

from collections.abc import Callable

from mws_core.protocol import ConflictError, Event, UnavailableError
from mws_core.protocol.controls import ALARM_IS_ON, ALARM_SOURCES
from mws_queue.storage.store import JobStore

_SETTING = "alarm"
_PIN_HEARD_LATELY = 3
"""Real seconds. The pin's node speaks every second."""
_PIN_SILENCE = 30
"""Real seconds. That is ample for the pin's node to start again."""


class Alarm:
    """Keeps the sources that have raised the alarm, and have not said since that it is over.

    No source can end another's alarm, so where they disagree it is on. A change takes effect even where it cannot be
    stored, and `save` tries that again.

    Args:
        store: Its database keeps the sources across restarts.
        emit: Takes the events. The start of an alarm is an alert.
        on_change: Is called after each change.

    Attributes:
        sources: Those of `ALARM_SOURCES` that keep it on.
    """

    def __init__(self, store: JobStore, emit: Callable[[Event], None], on_change: Callable[[], None]) -> None:
        self._store = store
        self._emit = emit
        self._on_change = on_change
        self.sources = frozenset(store.database.setting(_SETTING, ()))
        self._stored = self.sources
        self._has_heard_pin = False
        self._pin_silent_for = 0
        """In calls of `expect_pin`, so that a queue that was held up does not take that for the pin's silence."""

    @property
    def is_on(self) -> bool:
        """Whether any source keeps it on."""
        return bool(self.sources)

    def set(self, alarm: bool, force: bool = False) -> str:
        """Raise the `alarm` as an operator, or with False end it. Return a sentence for that person.

        Raises ConflictError, and changes nothing, if another source keeps it on. With `force` those are forgotten,
        until they next say that it is on; but not a pin that is still read, as the machines would go on for a second.
        """
        if alarm:
            return self._change(self.sources | {"operator"})
        if not force and (others := self.sources - {"operator"}):
            remedy = "end it there or, if that source is gone, force it off (`mws alarm off --force`)"
            raise ConflictError(f"the alarm stays on, as {_in_words(others)} has not said that it is over; {remedy}")
        if "pin" in self.sources and self._has_heard_pin and self._pin_silent_for < _PIN_HEARD_LATELY:
            remedy = "reset the fire panel or mend the wire; the contact must then stay closed for some seconds"
            raise ConflictError(
                f"the alarm cannot be forced off while its input pin still says that it is on; {remedy}"
            )
        return self._change(frozenset())

    def hear(self, source: str, alarm: bool) -> None:
        """Take in whether a `source` other than an operator says that there is an `alarm`. It may repeat itself."""
        if source == "pin":
            self._note_pin()
        self._change(self.sources | {source} if alarm else self.sources - {source})

    def expect_pin(self) -> None:
        """Warn once if the pin's node has fallen silent. Call it every real second, where the scenario has a pin."""
        self._pin_silent_for += 1
        if self._pin_silent_for == _PIN_SILENCE:
            text = "nothing reads the alarm's input pin, as the node alarm_pin is silent; an alarm would be missed"
            self._say(text, warning=True)

    def refuse_orders(self) -> None:
        """Raise ConflictError while the alarm is on."""
        if self.is_on:
            raise ConflictError(f"{ALARM_IS_ON}, so no orders are taken; order again when it is over")

    def save(self) -> None:
        """Store the sources if they have changed. Raises UnavailableError."""
        if self.sources != self._stored:
            with self._store.database.transaction():
                self._store.database.set(_SETTING, sorted(self.sources))
            self._stored = self.sources

    def _change(self, sources: frozenset[str]) -> str:
        text = f"{ALARM_IS_ON}, raised by {_in_words(sources)}" if sources else "the alarm is off"
        if sources == self.sources:
            return text
        begins = not self.is_on
        self.sources = sources
        self._on_change()
        try:
            self.save()
        except UnavailableError as error:
            text = f"{text}, but that is not stored yet: {error}"
        self._say(text, warning=begins)
        return text

    def _note_pin(self) -> None:
        if self._pin_silent_for >= _PIN_SILENCE:
            self._say("the alarm's input pin is read again")
        self._has_heard_pin = True
        self._pin_silent_for = 0

    def _say(self, text: str, warning: bool = False) -> None:
        self._emit(Event("queue", text, warning, time=self._store.now()))


def _in_words(sources: frozenset[str]) -> str:
    return " and ".join(ALARM_SOURCES.get(source, source) for source in sorted(sources))
