"""What the executor asks of a mobile base. A base plug-in implements `Base`, and may add the protocols after it.

The executor gives a command, which returns at once, and then polls to see what comes of it. On a line a-b-c:

    go(["a", "b", "c"])
    poll()    # driving,  place="b", between=True
    poll()    # driving,  place="c", between=True
    poll()    # standing, place="c", between=False

All calls come from one thread. `mws_executor.conformance.BaseConformance` tests a driver against these rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable


@dataclass(frozen=True)
class BaseReport:
    """Where a base is and what it does.

    Args:
        state: `driving` while it follows a route or brakes. `standing` only once it has really stopped. `waiting` while
            it holds still on purpose on its way, which does not count as a stall. `failed` from a failed drive until
            the next command. Both `standing` and `failed` promise that it is at rest, so a base that cannot tell, as
            when its vehicle is out of reach, is `waiting`.
        place: The place that it stands at or, when it is `between` places, the next one on its lane. Every new route
            starts there.
        x: Its position in the site's coordinates, in metres.
        y: Likewise.
        yaw: Its heading in radians, anticlockwise from the x axis.
        between: Whether it is anywhere but at `place`.
        time_to_place: The seconds that it needs to reach `place`; 0 when it is there.
        detail: For people: why it waits, or why the drive failed.
        doubt: The localisation fault, if there is one: a text that says why the base is not sure where it is. The
            position is then only a guess, and the base is `between` places: nothing may be handed over, and no place
            counts as left.
        outage: Why the base can take no route until a person acts or its link is back, as in manual mode. The robot
            then begins no step. If that lasts it is out of service, and needs no rescue afterwards.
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
    outage: str = ""


class Base(Protocol):
    """The driver of a mobile base.

    No method blocks, and `poll` reflects a command as soon as that has returned. For example, a base that is still
    `standing` just after `go`, and not at the route's end, is taken to have stopped short.
    """

    def go(self, route: Sequence[str]) -> None:
        """Start to drive through `route`, in place of any other drive.

        `route` names the locations in order. It starts at the `place` last reported, and a lane joins each to the next.
        A route of that place alone means: go there, and stand.
        """

    def halt(self) -> None:
        """Stop now, even between places, and drop the route. Report `standing` once the wheels are still."""

    def poll(self) -> BaseReport:
        """Report where the base is and what it does. It is called often, whether or not the base drives."""

    def relocalise(self, place: str) -> None:
        """Stop, and believe a person who says that the robot stands at `place`."""

    def close(self) -> None:
        """Stop, and release the hardware. Unlike the other methods, it may wait for a bounded moment."""


@runtime_checkable
class ChangesLevel(Protocol):
    """An optional addition to `Base`, for one that has to be told when a lift has carried it, as to load a map."""

    def change_level(self, place: str) -> None:
        """Take note that the lift in which the robot stands has arrived. `place` is its cabin on the new level.

        The base is `waiting` until it is `standing` there or has `failed`. After a failure, call this again.
        """


@runtime_checkable
class Docks(Protocol):
    """An optional addition to `Base`, for one that needs a manoeuvre to reach a charger's contacts.

    There is no call to undock: the base does that by itself before the next drive.
    """

    def dock(self) -> None:
        """Dock at the place where the robot stands. Does nothing if it is docked, or if the place has no dock.

        The base is `waiting` until it is `standing` at that place again or has `failed`.
        """


@runtime_checkable
class LimitsCharge(Protocol):
    """An optional addition to `Base`, for one that may end a charge by itself before its battery is full."""

    def charge_limit(self) -> float:
        """The share of the capacity beyond which it takes no charge; 1 if it is not known to stop sooner."""


@runtime_checkable
class MeasuresBattery(Protocol):
    """An optional addition to `Base`, for one that knows its battery. A `battery` with no `topic` is read from it."""

    def battery_charge(self) -> float | None:
        """The share of the capacity that is left, from 0 to 1, as of the last `poll`; None if that is not known."""
