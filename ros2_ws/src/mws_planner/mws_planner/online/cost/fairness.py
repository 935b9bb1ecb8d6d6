"""Shares the fleet between customers: each one's first job comes before anyone's tenth."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from mws_core.protocol import JobStatus

BOOKING_WEIGHT = 0.8
"""The factor on the weight of a booking that is behind an order."""


class Rank(NamedTuple):
    """Where a job stands among those of its customer."""

    ahead: int
    """The customer's jobs that come before it, with those delivered while someone else waited."""
    since: float
    """When its wait began: at its release, or at the customer's last delivery if that is later."""
    in_backlog: bool
    """Whether its customer has more jobs than the backlog allows."""


def ready_at(status: JobStatus) -> float:
    """When a job joins the line, on the fleet clock: a booked one only at its release, as if just ordered."""
    return status.submitted_at + status.job.release


def behind_earlier_orders(jobs: Sequence[JobStatus], now: float) -> dict[str, float]:
    """By id, a factor for the weight of each booking that joins the line behind an order that is still queued.

    Between orders of about the same age, the planner hardly minds which goes first. A booking must not win that way.
    """
    unbooked = (status for status in jobs if status.state == "queued" and status.deadline_from != "booking")
    first = min((ready for status in unbooked if (ready := ready_at(status)) <= now), default=math.inf)
    return {s.job.id: BOOKING_WEIGHT for s in jobs if s.deadline_from == "booking" and ready_at(s) > first}


def ranks_of(jobs: Sequence[JobStatus], delivered: Sequence[JobStatus], backlog: int) -> dict[str, Rank]:
    """By job id, where each of the open `jobs` stands. Empty unless a customer has over `backlog` while another has
    any.

    `delivered` are the latest deliveries. Jobs without an owner count as one customer's. A job stands only behind those
    of at least its own priority, so raising one job's priority brings it forward, and ordering many of a high priority
    does not.
    """
    by_owner: dict[str, list[JobStatus]] = {}
    for status in jobs:
        by_owner.setdefault(status.owner, []).append(status)
    if len(by_owner) < 2 or max(map(len, by_owner.values())) <= backlog:
        return {}
    first, second, *_ = sorted((min(map(ready_at, own)), owner) for owner, own in by_owner.items())
    found = {}
    for owner, own in by_owner.items():
        others_wait_since, _ = second if owner == first[1] else first
        served = [status for status in delivered if status.owner == owner]
        last_served = max((status.finished_at for status in served), default=0)
        passed = Counter(status.job.priority for status in served if status.finished_at > others_wait_since)
        for status in sorted(own, key=lambda status: (status.state == "queued", ready_at(status))):
            ahead = sum(count for priority, count in passed.items() if priority >= status.job.priority)
            found[status.job.id] = Rank(ahead, max(ready_at(status), last_served), len(own) > backlog)
            passed[status.job.priority] += 1
    return found
