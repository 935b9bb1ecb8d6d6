"""The part of the lanes that a robot may be on."""

from mws_core.protocol.ways import WayGrant


class Holding:
    """Within an epoch, its points only grow at the front and shrink at the back, so messages may come in any order."""

    def __init__(self, epoch: int) -> None:
        self.epoch = epoch
        self.points: list[str] = []
        """From the last point passed. Empty until the robot knows where it is."""
        self.passed = 0
        """The number of the first of them."""
        self.ahead = 0
        """The position among them of the point that the base is at, or heads for."""
        self.confirmed = False
        """Whether traffic control has agreed to where the epoch began. Until then the robot must not move."""
        self.recalled = False

    def anchor(self, points: list[str]) -> None:
        """Begin at a point, or on the cell between two."""
        self.points = points
        self.ahead = len(points) - 1

    def extend(self, grant: WayGrant) -> None:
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
        del self.points[:cells]
        self.passed += cells
        self.ahead -= cells
