"""What a fleet promises where all of its rules meet. Only an injected fault excuses a broken promise.

They apply to the worlds with products, in which people are always there and batteries drain as stated.
"""

import math
from collections import defaultdict

from histories.efforts import staleness
from histories.invariants.invariant import Invariant
from histories.invariants.on_board import SURELY_STALE
from histories.worlds import has_products

UNDER_THE_RESERVE = 0.005
"""A share of the capacity. A plan may end exactly on the reserve."""
LONGEST_LEAD = 6
"""In the policy's `patience`: how much later than a waiting order another may come, and still go first."""


class BatteriesKeepTheReserve(Invariant):
    """After a fault, a robot is excused until it has been well above its reserve again."""

    applies_to = staticmethod(has_products)

    def __init__(self, history):
        super().__init__(history)
        self._last_ample = defaultdict(float)
        """By robot, when it last had twice its reserve."""

    def always(self):
        now = self.fleet.world.now
        for host in self.history.robots:
            name = host.robot.name
            charge = host.battery.charge
            reserve = host.robot.battery.reserve
            if charge >= 2 * reserve:
                self._last_ample[name] = now
            if charge < reserve - UNDER_THE_RESERVE:
                is_excused = self.history.disturbance.overlaps(self._last_ample[name], now)
                assert is_excused, f"{name} is under its reserve, at {charge:.1%} after {now:.0f} s"


class NothingStaleIsHandedOver(Invariant):
    applies_to = staticmethod(has_products)

    def on_step(self, host, effort):
        for made, excess in staleness(self.history, effort):
            if not self.history.disturbance.overlaps(made.start, effort.start):
                self.history.seen["had to be fresh"] += 1
                assert excess <= SURELY_STALE, f"{effort.task.job} is handed over {excess:.0f} s stale"


class NoOrderStarves(Invariant):
    """A waiting order is not passed by one that came much later, so no wait grows with the length of the stream.

    A customer's first order counts, from when it became the first, as fair shares may hold the rest back. Here every
    robot can do every job.
    """

    applies_to = staticmethod(has_products)

    def __init__(self, history):
        super().__init__(history)
        self._begun = set()

    def on_step(self, host, effort):
        queue = self.fleet.queue.logic
        if effort.task.job in self._begun or not queue:
            return
        self._begun.add(effort.task.job)
        came = _released(self.fleet.job(effort.task.job))
        # The fleet clock starts a moment after the world's, so this errs on the side of the fleet.
        mended = self.history.disturbance.until
        for status in _first_of_each_customer(queue.store.open.values()):
            if status.state == "queued":
                lead = came - max(_released(status), self._moved_up(status), mended)
                limit = LONGEST_LEAD * self.history.profile.policy.patience
                assert lead <= limit, (
                    f"{status.job.id} starves: {effort.task.job} came {lead:.0f} s later and goes first"
                )

    def _moved_up(self, status):
        """When the last of its customer's earlier orders ended."""
        begun = (self.fleet.job(job_id) for job_id in self._begun)
        earlier = (other for other in begun if other.owner == status.owner and _released(other) <= _released(status))
        return max((other.finished_at for other in earlier), default=0)


class BasketsComeTogether(Invariant):
    """One robot hands a basket over in one visit. The baskets of these worlds fit into every robot."""

    applies_to = staticmethod(has_products)

    def __init__(self, history):
        super().__init__(history)
        self._visits = {}
        """By basket, the robot of its first hand-over, and how far that had driven."""

    def on_step(self, host, effort):
        basket = self.fleet.job(effort.task.job).basket
        if effort.task.kind != "deliver" or not basket:
            return
        visit = effort.robot, host.base.seconds_driven
        robot, driven = self._visits.setdefault(basket, visit)
        if not self.history.disturbance.overlaps(self.fleet.job(basket).submitted_at, effort.start):
            self.history.seen["basket"] += 1
            is_one_visit = robot == effort.robot and math.isclose(driven, host.base.seconds_driven)
            assert is_one_visit, f"the basket of {effort.task.job} comes in two visits"


def _released(status):
    return status.submitted_at + status.job.release


def _first_of_each_customer(statuses):
    first = {}
    for status in sorted(statuses, key=_released):
        first.setdefault(status.owner, status)
    return first.values()
