"""Decides which robot may go to a place, with no server and no common clock. Imports no ROS.

This is Ricart and Agrawala's mutual exclusion, on repeated states instead of single messages so that any may be lost.
A robot draws a ticket above all it has seen. It goes once every other robot has seen that ticket, and none holds the
place or has a lower ticket for it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from mws_core.runtime.clock import Clock

HEARTBEAT = 1.0
SILENCE = 10.0
"""Seconds after which a silent robot's claims lapse, counted by each listener for itself."""
LISTEN_FIRST = 3.0
"""Seconds for which a robot that starts only listens, to learn who else is there."""


@dataclass(frozen=True)
class PlaceClaim:
    """See mws_msgs/msg/PlaceClaim."""

    robot: str
    holds: tuple[str, ...] = ()
    wants: str = ""
    ticket: int = 0
    seen: int = 0

    @property
    def bound_for(self) -> str:
        """The place that it asks for, or has been let into while it still holds the one that it leaves."""
        return self.wants or (self.holds[-1] if len(self.holds) > 1 else "")


class RightOfWay:
    """One robot's side of the agreement. Give it every claim heard, and `tick` it several times a second."""

    def __init__(self, robot: str, clock: Clock, publish: Callable[[PlaceClaim], None]) -> None:
        self._clock, self._publish = clock, publish
        self._mine = PlaceClaim(robot)
        self._others: dict[str, tuple[PlaceClaim, float]] = {}
        self._started = self._published = clock()

    @property
    def holds(self) -> tuple[str, ...]:
        return self._mine.holds

    def hear(self, claim: PlaceClaim) -> None:
        if claim.robot != self._mine.robot:
            self._others[claim.robot] = claim, self._clock()
            self._announce(replace(self._mine, seen=max(self._mine.seen, claim.seen)))

    def tick(self) -> None:
        now = self._clock()
        self._others = {robot: heard for robot, heard in self._others.items() if now - heard[1] < SILENCE}
        if now - self._published >= HEARTBEAT:
            self._published = now
            self._publish(self._mine)

    def hold(self, places: tuple[str, ...]) -> None:
        """Hold just these, without asking: for giving places up, and for where the robot stands already."""
        self._announce(replace(self._mine, holds=places))

    def withdraw(self) -> None:
        self._announce(replace(self._mine, wants="", ticket=0))

    def ask(self, place: str) -> str | None:
        """Join or stay in the line. Returns None once the place is held, else the robot waited for, if one is known."""
        if place in self.holds:
            return None
        if self._mine.wants != place:
            ticket = self._mine.seen + 1
            self._announce(replace(self._mine, wants=place, ticket=ticket, seen=ticket))
        if (ahead := self._ahead()) is None:
            self._announce(replace(self._mine, holds=(*self.holds, place), wants="", ticket=0))
        return ahead

    def _ahead(self) -> str | None:
        mine, others = self._mine, [claim for claim, _ in self._others.values()]
        if holders := [other for other in others if mine.wants in other.holds]:
            return None if all(self._waits_for_me(holder, others) for holder in holders) else holders[0].robot
        rivals = [(other.ticket, other.robot) for other in others if other.wants == mine.wants]
        if rivals and min(rivals) < (mine.ticket, mine.robot):
            return min(rivals)[1]
        unsure = self._clock() - self._started < LISTEN_FIRST or any(other.seen < mine.ticket for other in others)
        return "" if unsure else None

    def _waits_for_me(self, first: PlaceClaim, others: list[PlaceClaim]) -> bool:
        """Robots that each stand where the next one wants to go must move together, or never."""
        chain = [first]
        for claim in chain:
            if claim.bound_for in self.holds:
                return True
            chain.extend(other for other in others if claim.bound_for in other.holds and other not in chain)
        return False

    def _announce(self, claim: PlaceClaim) -> None:
        if claim != self._mine:
            self._mine, self._published = claim, self._clock()
            self._publish(claim)
