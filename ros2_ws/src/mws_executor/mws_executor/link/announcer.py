"""Tells people what a robot does."""

from collections.abc import Callable

from mws_core import Action
from mws_core.protocol import Event
from mws_core.runtime.clock import Clock


class Announcer:
    """Makes the events of the robot with this `name`, stamps them by its `clock`, and passes them to `emit`."""

    def __init__(self, name: str, clock: Clock, emit: Callable[[Event], None]) -> None:
        self.name = name
        self._clock = clock
        self._emit = emit

    def say(self, text: str, *, job: str = "", done: tuple[Action, ...] = ()) -> None:
        """Send `text` as it is, with the id of the `job` that it is about and the actions that are now `done`."""
        self._emit(Event(self.name, text, job=job, time=self._clock(), done=done))

    def warn(self, text: str) -> None:
        """Send `text` as a warning."""
        self._emit(Event(self.name, text, warning=True, time=self._clock()))
