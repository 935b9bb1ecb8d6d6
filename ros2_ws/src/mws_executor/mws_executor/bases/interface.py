"""What the runner asks of a mobile base."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable


@dataclass(frozen=True)
class BaseReport:
    """Where a base is and what it does.

    `place` is the place it stands at or, when it is `between` places, the next one on its lane, which it needs
    `time_to_place` seconds to reach. Every new route starts there.

    It is `standing` only once it has really stopped, `waiting` while it holds still on purpose on its way (which is
    not a stall), and `failed`, with the cause in `detail`, from a failed drive until the next command.

    `doubt` says why the base is not sure where it is. The position is then only a guess, and the base is `between`
    places: nothing may be handed over, and no place counts as left.
    """

    state: Literal["standing", "driving", "waiting", "failed"]
    place: str
    x: float
    y: float
    yaw: float = 0
    between: bool = False
    time_to_place: float = 0
    detail: str = ""
    doubt: str | None = None


class Base(Protocol):
    """No method blocks, and `poll` reflects a command as soon as that has returned."""

    def go(self, route: Sequence[str]) -> None:
        """Drive through `route`, which starts at the reported place and follows lanes. Replaces any other drive."""

    def halt(self) -> None:
        """Stop now, wherever it is."""

    def poll(self) -> BaseReport: ...

    def relocalise(self, place: str) -> None:
        """Stop, and take a person's word that the robot stands at `place`."""

    def close(self) -> None:
        """Stop, and release everything. May take a bounded moment."""


@runtime_checkable
class ChangesLevel(Protocol):
    """A base that has to be told when a lift has carried it."""

    def change_level(self, place: str) -> None:
        """The lift that the robot stands in has reached the cabin `place`.

        The base is `waiting` until it is `standing` there or has `failed`. After a failure, call this again.
        """


@runtime_checkable
class Docks(Protocol):
    """A base that needs a manoeuvre to reach a charger's contacts. It undocks by itself before the next drive."""

    def dock(self) -> None:
        """Dock at the place where the robot stands. Does nothing if it is docked, or if the place has no dock.

        The base is `waiting` until it is `standing` at that place again or has `failed`.
        """
