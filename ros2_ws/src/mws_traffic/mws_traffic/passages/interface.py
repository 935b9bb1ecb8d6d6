"""What traffic control asks of the driver of doors, or of lifts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

from mws_core.runtime.clock import Clock

if TYPE_CHECKING:
    from rclpy.node import Node

Kind = Literal["door", "lift"]


@dataclass(frozen=True)
class PassageReport:
    """The state of one door or lift, as its driver knows it.

    A robot may go once it `is_open` at the `level` that was requested, and the robot is among the `holders`.
    """

    is_open: bool = False
    level: str | None = None
    """Where a lift stands. None for a door."""
    holders: frozenset[str] = frozenset()
    """The robots that it is kept for. One that has been released stays here until that is known to have worked."""
    fault: str | None = None
    """Why no robot can use it. It reads on from "the lift main", as in "is in fire mode"."""
    note: str | None = None
    """What a wait is due to, as in "somebody else has it"."""
    stands_open_at: str | None = None
    """The level at which a lift with a `fault` stands open and will stay so, as in fire mode. A robot in it leaves."""


class PassageDriver(Protocol):
    """Works all the doors, or all the lifts, that have the same settings. No method blocks."""

    def request(self, name: str, robot: str, level: str | None) -> None:
        """Open a door, or bring a lift to `level` and open it, and keep it so. This is repeated every second."""

    def release(self, name: str, robot: str) -> None:
        """Stop keeping it for `robot`, which may have requested it of an earlier process, or never.

        This is repeated every second while `poll` lists the robot.
        """

    def poll(self, name: str) -> PassageReport:
        """Report the latest that is known of the door or lift `name`."""

    def close(self) -> None:
        """Free the driver's own resources. What is held stays so, as a robot may be inside."""


@dataclass(frozen=True)
class PassageContext:
    """What a plug-in is given. `node` is the traffic node, whose callbacks run on the thread that calls the driver."""

    names: Sequence[str]
    """Of the driver's doors, or lifts."""
    clock: Clock
    """The fleet's time, in seconds."""
    node: "Node | None" = None
