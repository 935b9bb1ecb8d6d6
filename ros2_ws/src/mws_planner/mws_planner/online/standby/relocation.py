"""Moves robots between posts for as long as that is worth the driving.

This is the vertex substitution of Teitz and Bart (1968), with a price on each drive: one robot takes a free post, or
two trade theirs. A robot that has a post gives it up only for a clear gain, so none drives to and fro.
"""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from mws_core import Robot
from mws_planner.online.standby.coverage import Coverage, Seconds

DRIVE_PRICE = 0.1
"""What a second of driving with no job weighs, in seconds of a customer's wait."""
LEAST_GAIN = 3.0
"""The seconds of waiting that a change of post must save on top of that, over all the orders of a stay."""


@dataclass
class Responder:
    """A `robot` that may answer a call.

    Attributes:
        origin: Where its work ends, in `free_in` seconds.
        post: Where it then waits.
        is_settled: Whether it has been told so. If not, any better post will do.
        may_use: By post of the coverage, whether it may go there. None if it is not to be moved.
    """

    robot: Robot
    origin: str
    free_in: float
    post: str
    drive: float
    """The seconds from `origin` to `post`."""
    is_settled: bool = True
    may_use: np.ndarray | None = None


class Relocation:
    """One placing of the `responders`, whose posts it changes.

    Args:
        coverage: The calls and the posts.
        responders: All robots that may answer a call.
        gap: The mean seconds between two orders.
        idle: About how many robots wait for one. Each sees so many orders come before it gets its own.
    """

    def __init__(self, coverage: Coverage, responders: Sequence[Responder], gap: float, idle: int) -> None:
        self._coverage = coverage
        self._responders = responders
        self._orders = max(1, idle)
        self._horizon = gap * max(1, idle / 2)
        self._numbers = {post: number for number, post in enumerate(coverage.posts)}
        self.responses = np.array([self._responses(one, one.post, one.drive) for one in responders])
        """By responder and call, the seconds that it waits for that robot."""

    def improve(self, movable: Collection[int]) -> None:
        """Give each of the `movable` responders, by number, its best post. The one that gains most chooses first."""
        left = list(movable)
        while left:
            gain, number, post = max(self._best_move(number) for number in left)
            if gain <= 0:
                break
            self._move(number, post)
            left.remove(number)
        for one, other in itertools.combinations(movable, 2):
            self._trade_if_better(one, other)

    def _best_move(self, number: int) -> tuple[float, int, int]:
        """The gain in seconds of a responder's best move to a free post, its `number`, and that of the post."""
        coverage = self._coverage
        responder = self._responders[number]
        assert responder.may_use is not None
        drives = np.where(responder.may_use, coverage.drives(responder.robot, responder.origin), 0)
        options = coverage.responses_from_posts(responder.robot, self._delay(responder.free_in + drives))
        others = np.delete(self.responses, number, axis=0)
        waits = coverage.expected_waits(np.vstack([options, self.responses[number]]), others)
        gains = self._orders * (waits[-1] - waits[:-1]) - DRIVE_PRICE * (drives - responder.drive)
        gains[~responder.may_use] = -np.inf
        gains[[self._numbers[other.post] for other in self._responders if other.post in self._numbers]] = -np.inf
        post = int(gains.argmax())
        return float(gains[post]) - LEAST_GAIN * responder.is_settled, number, post

    def _trade_if_better(self, first: int, second: int) -> None:
        """A robot that is idle now may do better at the post that another will only reach much later."""
        one = self._responders[first]
        other = self._responders[second]
        assert one.may_use is not None and other.may_use is not None
        ones = self._numbers.get(one.post)
        others = self._numbers.get(other.post)
        if ones is None or others is None or not (one.may_use[others] and other.may_use[ones]):
            return
        before = self._cost(first)
        self._move(first, others)
        self._move(second, ones)
        if before - self._cost(first) <= LEAST_GAIN:
            self._move(first, ones)
            self._move(second, others)

    def _cost(self, number: int) -> float:
        """That of the whole placing, in seconds. It is worked out as one option of any responder's `number`."""
        others = np.delete(self.responses, number, axis=0)
        [wait] = self._coverage.expected_waits(self.responses[number : number + 1], others)
        return float(self._orders * wait + DRIVE_PRICE * sum(responder.drive for responder in self._responders))

    def _move(self, number: int, post: int) -> None:
        responder = self._responders[number]
        responder.post = self._coverage.posts[post]
        responder.drive = float(self._coverage.drives(responder.robot, responder.origin)[post])
        self.responses[number] = self._responses(responder, responder.post, responder.drive)

    def _responses(self, responder: Responder, post: str, drive: float) -> Seconds:
        delay = float(self._delay(np.array(responder.free_in + drive)))
        return self._coverage.responses(responder.robot, post, delay)

    def _delay(self, seconds: Seconds) -> Seconds:
        """What is left of so many `seconds` on average when an order comes, if orders come at random."""
        left: Seconds = seconds + self._horizon * np.expm1(-seconds / self._horizon)
        return left
