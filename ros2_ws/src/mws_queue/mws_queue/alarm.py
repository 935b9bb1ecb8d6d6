"""The fleet's alarm: it is on for as long as any source says so."""

from collections.abc import Callable

from mws_core.protocol import ConflictError, Event, UnavailableError
from mws_core.protocol.controls import ALARM_IS_ON, ALARM_SOURCES
from mws_queue.storage.store import JobStore

_SETTING = "alarm"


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

    @property
    def is_on(self) -> bool:
        """Whether any source keeps it on."""
        return bool(self.sources)

    def set(self, alarm: bool, force: bool = False) -> str:
        """Raise the `alarm` as an operator, or with False end it. Return a sentence for that person.

        Raises ConflictError, and changes nothing, if another source keeps it on. With `force` those are forgotten,
        until they next say that it is on.
        """
        if alarm:
            return self._change(self.sources | {"operator"})
        if not force and (others := self.sources - {"operator"}):
            remedy = "end it there or, if that source is gone, force it off (`mws alarm off --force`)"
            raise ConflictError(f"the alarm stays on, as {_in_words(others)} has not said that it is over; {remedy}")
        return self._change(frozenset())

    def hear(self, source: str, alarm: bool) -> None:
        """Take in whether a `source` other than an operator says that there is an `alarm`. It may repeat itself."""
        self._change(self.sources | {source} if alarm else self.sources - {source})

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
        self._emit(Event("queue", text, warning=begins, time=self._store.now()))
        return text


def _in_words(sources: frozenset[str]) -> str:
    return " and ".join(ALARM_SOURCES.get(source, source) for source in sorted(sources))
