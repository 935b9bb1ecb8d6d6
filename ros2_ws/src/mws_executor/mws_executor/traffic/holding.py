"""The part of the lanes that a robot may be on.

Within an epoch, the points of a route are numbered from 0, and a holding only grows at the front and shrinks at the
back, like a sliding window. So grants may come late, twice or in any order.
"""

from mws_core.protocol.ways import WayGrant


class Holding:
    """What a robot holds of its route in one epoch.

    Attributes:
        epoch: Rises each time that the robot gives up its grant.
        points: From the last point passed to the end of the grant. Empty until the robot knows where it is.
        passed: The number of the first of them.
        ahead: The index in `points` of the point that the base is at, or heads for.
        confirmed: Whether traffic control has agreed to where the epoch began. Until then the robot must not move.
        recalled: Whether the robot is to stop at the next point, and begin a new epoch.
    """

    def __init__(self, epoch: int) -> None:
        self.epoch = epoch
        self.points: list[str] = []
        self.passed = 0
        self.ahead = 0
        self.confirmed = False
        self.recalled = False

    def anchor(self, points: list[str]) -> None:
        """Begin at a point, or on a cell: `points` has the one, or the two ends of the other."""
        self.points = points
        self.ahead = len(points) - 1

    def extend(self, grant: WayGrant) -> None:
        """Add the points of `grant`, which must be of this epoch, that lie beyond those already held."""
        if not (self.points and grant.points):
            return
        granted = list(grant.points[max(0, self.passed - grant.first) :])
        held = self.points[max(0, grant.first - self.passed) :]
        shared = min(len(held), len(granted))
        if held[:shared] != granted[:shared] or not held:
            self.recalled = True  # only a traffic node that has lost its database contradicts itself
            return
        self.points += granted[shared:]
        self.confirmed = True
        self.recalled |= grant.recalled

    def find(self, point: str) -> bool:
        """Note that the base is at this point or heads for it. Return whether that is within the grant."""
        if point not in self.points[self.ahead :]:
            return False
        self.ahead = self.points.index(point, self.ahead)
        return True

    def release(self, cells: int) -> None:
        """Let go of so many `cells` at the back."""
        del self.points[:cells]
        self.passed += cells
        self.ahead -= cells
