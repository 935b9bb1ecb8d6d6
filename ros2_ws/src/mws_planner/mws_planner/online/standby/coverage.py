"""What a placing of robots is worth: the seconds that the next order is expected to wait for a robot to come.

An order gets the nearest robot that is equipped for it, unless an order just before it has taken that one, which has
the chance `TAKEN`. It then gets the second nearest, and so on. This is the expected-response form of the maximum
expected covering problem (Daskin 1983), so the robots spread out, and gather only where most is ordered.

Example. All orders call to the kitchen, and two robots are 0 s and 20 s from it. With `TAKEN` at a quarter, the next
order waits 0 s three times in four, and 20 s three times in sixteen. A third robot could only serve the rest.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from mws_core import Robot, Site
from mws_core.model.own_site import site_for
from mws_planner.online.standby.calls import Call

Seconds = NDArray[np.float64]

TAKEN = 0.25
_RANKS = 3
"""So many of the nearest robots count."""
_CHANCES = (1 - TAKEN) * TAKEN ** np.arange(_RANKS)
"""By rank, the chance that it is this robot which comes."""


class Coverage:
    """The expected calls on a `site`, and how soon a robot answers each from the `posts` or any other place.

    Args:
        site: The open lanes, with the times that plans count on.
        shares: By call, its share of the orders.
        posts: The places for which times are worked out at once.
    """

    def __init__(self, site: Site, shares: Mapping[Call, float], posts: Sequence[str]) -> None:
        self.calls = list(shares)
        self.shares = np.array(list(shares.values()))
        self.posts = posts
        self._site = site
        self._leads = np.array([call.lead for call in self.calls])
        self._places = list(dict.fromkeys([*posts, *(call.place for call in self.calls)]))
        self._numbers = {place: number for number, place in enumerate(self._places)}
        self._called = [self._numbers[call.place] for call in self.calls]
        self._matrices: dict[int, Seconds] = {}
        self._rows: dict[tuple[int, str], Seconds] = {}
        self._unable: dict[str, NDArray[np.bool_]] = {}
        times = self._matrix(site)
        self.never = 2 * float(times.max(where=times < np.inf, initial=30))
        """The seconds that count for a call which a robot cannot answer."""

    def drives(self, robot: Robot, place: str) -> Seconds:
        """The seconds that `robot` takes from `place` to each of the posts."""
        return self._row(site_for(robot, self._site), place)[: len(self.posts)]

    def responses(self, robot: Robot, place: str, delay: float) -> Seconds:
        """By call, the seconds that it waits for `robot`, which is at `place` after a `delay` of so many."""
        return self._waits(robot, self._row(site_for(robot, self._site), place)[self._called] + delay)

    def responses_from_posts(self, robot: Robot, delays: Seconds) -> Seconds:
        """As `responses`, with a row for each post. `delays` are by post too."""
        times = self._matrix(site_for(robot, self._site))[: len(self.posts), self._called]
        return self._waits(robot, times + delays[:, None])

    def expected_waits(self, options: Seconds, others: Seconds) -> Seconds:
        """For each row of one robot's `options`, the expected wait, beside robots that have the responses `others`."""
        nobody = np.full((_RANKS, len(self.calls)), self.never)
        ranked = np.sort(np.vstack([others, nobody]), axis=0)
        waits = _CHANCES[0] * np.minimum(options, ranked[0])
        for rank in range(1, _RANKS):
            waits += _CHANCES[rank] * np.minimum(np.maximum(options, ranked[rank - 1]), ranked[rank])
        expected: Seconds = waits @ self.shares
        return expected

    def _waits(self, robot: Robot, arrivals: Seconds) -> Seconds:
        if robot.name not in self._unable:
            self._unable[robot.name] = np.array([not _is_equipped(robot, call) for call in self.calls])
        return np.where(self._unable[robot.name], self.never, (arrivals - self._leads).clip(0, self.never))

    def _matrix(self, site: Site) -> Seconds:
        if id(site) not in self._matrices:
            self._matrices[id(site)] = site.matrix(self._places)
        return self._matrices[id(site)]

    def _row(self, site: Site, place: str) -> Seconds:
        if place in self._numbers:
            row: Seconds = self._matrix(site)[self._numbers[place]]
            return row
        if (id(site), place) not in self._rows:
            self._rows[id(site), place] = np.array([site.travel(place, other) for other in self._places])
        return self._rows[id(site), place]


def _is_equipped(robot: Robot, call: Call) -> bool:
    return set(call.machines) <= set(robot.machines) and set(call.stocks) <= robot.stock.keys()
