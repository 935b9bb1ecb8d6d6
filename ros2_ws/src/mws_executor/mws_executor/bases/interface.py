"""What the runner asks of a mobile base."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol


@dataclass(frozen=True)
class BaseReport:
    """Where a base is and what it does.

    `place` is the place it stands at or, when it is `between` places, the next one on its lane, which it needs
    `time_to_place` seconds to reach. Every new route starts there.

    It is `standing` only once it has really stopped, `waiting` while it holds still on purpose on its way (which is
    not a stall), and `failed`, with the cause in `detail`, from a failed drive until the next command.
    """

    state: Literal["standing", "driving", "waiting", "failed"]
    place: str
    x: float
    y: float
    yaw: float = 0
    between: bool = False
    time_to_place: float = 0
    detail: str = ""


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
