"""One order of a vehicle, through its updates. It has no horizon, and what it has released is never taken back."""

from collections.abc import Sequence

from mws_executor.bases.vda5050 import wire
from mws_executor.bases.vda5050.session import Session


class Order:
    """An order with the id `order_id`. It begins with the node `start`, at the vehicle's position, and that at `place`.

    Attributes:
        places: Where its nodes are on the site. The first is only the last place behind the vehicle.
        passed: The index of the last node that the vehicle is known to have passed.
        is_acknowledged: Whether the vehicle has taken all that has been released.
        is_withdrawn: Whether it is to be cancelled. It is then neither sent again nor extended.
    """

    def __init__(self, order_id: str, start: wire.Node, place: str) -> None:
        self._id = order_id
        self._update_id = -1
        self._nodes = [start]
        self._stitch = 0
        """The index of the node with which the last update began."""
        self.places = [place]
        self.passed = 0
        self.is_acknowledged = False
        self.is_withdrawn = False

    @property
    def ahead(self) -> list[str]:
        """The released places that the vehicle has still to reach; at the end, the last one."""
        return self.places[self.passed + 1 :] or self.places[-1:]

    @property
    def has_begun(self) -> bool:
        """Whether the vehicle has taken the order, if not its last update."""
        return self.is_acknowledged or self._update_id > 0

    def beyond(self, route: Sequence[str]) -> list[str] | None:
        """What `route` adds to the end of this order; None if it goes another way, or stops sooner."""
        for index in range(min(self.passed + 1, len(self.places) - 1), -1, -1):
            released = self.places[index:]
            if list(route[: len(released)]) == released:
                return list(route[len(released) :])
        return None

    def release(self, places: Sequence[str], nodes: Sequence[wire.Node]) -> None:
        """Add `places`, with their `nodes`, as the next update. The one before must have been acknowledged."""
        self._stitch = len(self._nodes) - 1
        self._update_id += 1
        self.places += places
        self._nodes += nodes
        self.is_acknowledged = False

    def send(self, session: Session) -> None:
        """Send the last update, for the first time or again."""
        session.send_order(self._id, self._update_id, self._nodes, self._stitch)

    def is_shown_in(self, state: wire.State) -> bool:
        """Whether `state` is about this order. It is not before the order has come, or after the vehicle's restart."""
        return state.order_id == self._id

    def follow(self, state: wire.State) -> None:
        """Note what `state` says of this order."""
        if self.is_shown_in(state):
            self.is_acknowledged |= state.order_update_id == self._update_id
            self.passed = max(self.passed, state.passed(self._nodes) or 0)

    def rejection(self, state: wire.State) -> str | None:
        """Why the vehicle has turned the last update down, if `state` says that it has."""
        return None if self.is_acknowledged else state.rejection(self._id, self._update_id)

    @property
    def is_complete(self) -> bool:
        """Whether the vehicle has passed the last node."""
        return self.passed == len(self.places) - 1
