"""Decides which robot may go to a place, with no server and no common clock. Imports no ROS.

Each place is a lock. This is the mutual exclusion of Ricart and Agrawala (1981), except that a robot keeps announcing
its whole state in place of sending requests and replies, so that any message may be lost. A robot draws a ticket above
all that it has seen. It goes once every other robot has seen that ticket, and none holds the place or has a lower
ticket for it. Equal tickets go by name.

Invariant: among robots that hear each other, none is let into a place that another holds. The one exception ends a
deadlock: robots that each hold the place that the next one wants, in a circle, all go.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from mws_core.runtime.clock import Clock

HEARTBEAT = 1.0
"""Seconds after which a robot repeats an announcement that has not changed."""
SILENCE = 10.0
"""Seconds after which a silent robot's locks and request lapse, counted by each listener for itself."""
LISTEN_FIRST = 3.0
"""Seconds for which a robot that starts only listens, to learn who else is there."""


@dataclass(frozen=True)
class PlaceClaim:
    """A robot's announcement of the places that it holds and wants. It has nothing to do with a claim to a job.

    The class bears the name of its message, mws_msgs/msg/PlaceClaim, since mws_ros finds the message by that name.

    Args:
        robot: Who announces it.
        holds: The places that the robot is at, is leaving or has been let into.
        wants: The place that it asks for, or "".
        ticket: Its number in the queue for that place. The lowest goes first.
        seen: The highest ticket that it has drawn or heard of. This acknowledges the others' requests.
    """

    robot: str
    holds: tuple[str, ...] = ()
    wants: str = ""
    ticket: int = 0
    seen: int = 0

    @property
    def bound_for(self) -> str:
        """The place that it asks for, or has been let into while it still holds the one that it leaves."""
        if self.wants:
            return self.wants
        return self.holds[-1] if len(self.holds) > 1 else ""


class RightOfWay:
    """One robot's part in the agreement. Let it `hear` every announcement, and `tick` it several times a second.

    Args:
        robot: This robot's name.
        clock: Its own time in seconds, which need not agree with the others'.
        publish: Sends an announcement to all robots.
    """

    def __init__(self, robot: str, clock: Clock, publish: Callable[[PlaceClaim], None]) -> None:
        self._clock = clock
        self._publish = publish
        self._mine = PlaceClaim(robot)
        self._others: dict[str, tuple[PlaceClaim, float]] = {}
        self._started = self._published = clock()

    @property
    def holds(self) -> tuple[str, ...]:
        """The places that this robot has locked."""
        return self._mine.holds

    def hear(self, announcement: PlaceClaim) -> None:
        """Note another robot's announcement, and acknowledge its ticket. The robot's own are ignored."""
        if announcement.robot != self._mine.robot:
            self._others[announcement.robot] = announcement, self._clock()
            self._announce(replace(self._mine, seen=max(self._mine.seen, announcement.seen)))

    def tick(self) -> None:
        """Forget the robots that have fallen silent, and repeat this one's announcement when that is due."""
        now = self._clock()
        for robot, (_, heard_at) in list(self._others.items()):
            if now - heard_at >= SILENCE:
                del self._others[robot]
        if now - self._published >= HEARTBEAT:
            self._published = now
            self._publish(self._mine)

    def hold(self, places: tuple[str, ...]) -> None:
        """Hold just `places`, without asking: for releasing places, and for where the robot stands already."""
        self._announce(replace(self._mine, holds=places))

    def withdraw(self) -> None:
        """Leave the queue, but keep the places that are held."""
        self._announce(replace(self._mine, wants="", ticket=0))

    def ask(self, place: str) -> str | None:
        """Join the queue for `place`, or stay in it.

        Returns None once the place is held. Otherwise it returns the name of the robot to wait for, or "" while it is
        not yet sure that all robots have seen the request.
        """
        if place in self.holds:
            return None
        if self._mine.wants != place:
            ticket = self._mine.seen + 1
            self._announce(replace(self._mine, wants=place, ticket=ticket, seen=ticket))
        ahead = self._ahead()
        if ahead is None:
            self._announce(replace(self._mine, holds=(*self.holds, place), wants="", ticket=0))
        return ahead

    def _ahead(self) -> str | None:
        mine = self._mine
        others = [announcement for announcement, _ in self._others.values()]
        holders = [other for other in others if mine.wants in other.holds]
        if holders:
            is_deadlock = all(self._waits_for_me(holder, others) for holder in holders)
            return None if is_deadlock else holders[0].robot
        rivals = [(other.ticket, other.robot) for other in others if other.wants == mine.wants]
        if rivals and min(rivals) < (mine.ticket, mine.robot):
            return min(rivals)[1]
        has_just_started = self._clock() - self._started < LISTEN_FIRST
        is_unacknowledged = any(other.seen < mine.ticket for other in others)
        return "" if has_just_started or is_unacknowledged else None

    def _waits_for_me(self, first: PlaceClaim, others: list[PlaceClaim]) -> bool:
        """Whether `first` waits, directly or through others, for a place that this robot holds."""
        chain = [first]
        for waiter in chain:
            if waiter.bound_for in self.holds:
                return True
            chain.extend(other for other in others if waiter.bound_for in other.holds and other not in chain)
        return False

    def _announce(self, announcement: PlaceClaim) -> None:
        if announcement != self._mine:
            self._mine = announcement
            self._published = self._clock()
            self._publish(announcement)
