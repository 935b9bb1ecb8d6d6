"""What an order costs in a stream of orders. This is the one place that decides it.

    cost = priority * share * growth * (seconds of waiting + `late` * seconds past its time)
    growth = 1 + (its wait so far / patience)²

Both parts always count, and both grow with age, so an old order outweighs any stream of new ones in the end. An order's
cost depends on no other order, except through its customer's fair `share`.

Example. With a patience of 400 s, an order that has waited for 800 s weighs 5 times as much as a new one. If it has
missed its product's deadline, each further second weighs 11 times that.
"""

import math

from mws_core.model.costs import Cost
from mws_core.protocol import JobStatus
from mws_planner.online.cost.fairness import Share

PAST_A_DEADLINE = 100.0
"""What a second past an order's own deadline weighs, in seconds of waiting. On the page, only operators give one."""
PAST_A_PROMISE = 10.0
"""The same for a product's deadline, and for the time of a booking."""
BOOKING_WEIGHT = 0.8
"""A booking waits from its release. It weighs a little less than an order that is placed then, so it goes behind it."""
FULL_NOTICE = 900.0
"""A booking that is made fewer seconds ahead counts less for its time, or booking would be a way to jump the queue."""


def order_cost(status: JobStatus, deadline: float | None, now: float, share: Share, patience: float) -> Cost:
    """The cost of one order, in a plan whose time 0 is `now`.

    Args:
        status: The order, with its times as it was placed.
        deadline: The seconds from `now` by which the plan should have it complete, if it has a time.
        now: On the fleet clock.
        share: Its part of the fleet, and when its wait began.
        patience: The seconds of waiting after which it weighs twice as much.
    """
    job = status.job
    growth = 1 + (max(0, now - share.since) / patience) ** 2
    weight = job.priority * share.factor * growth
    since = max(0, status.submitted_at + job.release - now)
    wait_weight = weight * (BOOKING_WEIGHT if status.deadline_from == "booking" else 1)
    due = math.inf if deadline is None else deadline
    return Cost(since, wait_weight, due, weight * _lateness_factor(status))


def _lateness_factor(status: JobStatus) -> float:
    deadline = status.job.deadline
    if deadline is None:
        return 0
    if status.deadline_from == "booking":
        return PAST_A_PROMISE * min(1, max(0, deadline) / FULL_NOTICE) ** 2
    return PAST_A_DEADLINE if status.deadline_from == "order" else PAST_A_PROMISE
