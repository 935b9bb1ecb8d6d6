"""Shares the fleet between customers: each one's first job comes before anyone's tenth.

A customer with a **backlog**, more than a few released jobs, has them ranked while anyone else waits. The weight of
each then falls with the square of its rank, so the whole backlog weighs less than two orders.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from mws_core.protocol import JobStatus


class Share(NamedTuple):
    """A job's part of the fleet.

    Attributes:
        factor: On its weight; 1 unless it is in a backlog.
        since: When its wait began, on the fleet clock: at its release, or in a backlog at the last delivery of a
            job that was ahead of it, if that is later.
    """

    factor: float
    since: float


def ready_at(status: JobStatus) -> float:
    """When a job joins the line, on the fleet clock: a booked one only at its release, as if just ordered."""
    return status.submitted_at + status.job.release


def shares(jobs: Sequence[JobStatus], delivered: Sequence[JobStatus], now: float, backlog: int) -> dict[str, Share]:
    """By id, the share of each of the open `jobs`. Those without an owner count as one customer's.

    Args:
        jobs: The open jobs. One that is not yet released counts against nobody.
        delivered: The latest deliveries. Those made while someone else waited count as ahead of a backlog.
        now: On the fleet clock.
        backlog: A customer with more released jobs than this has a backlog.
    """
    found = {status.job.id: Share(1, ready_at(status)) for status in jobs}
    by_owner: dict[str, list[JobStatus]] = {}
    for status in jobs:
        if ready_at(status) <= now:
            by_owner.setdefault(status.owner, []).append(status)
    if len(by_owner) < 2:
        return found
    first, second, *_ = sorted((min(map(ready_at, own)), owner) for owner, own in by_owner.items())
    for owner, own in by_owner.items():
        if len(own) > backlog:
            others_wait_since, _ = second if owner == first[1] else first
            found |= _ranked(own, [status for status in delivered if status.owner == owner], others_wait_since)
    return found


def _ranked(own: Sequence[JobStatus], served: Sequence[JobStatus], others_wait_since: float) -> dict[str, Share]:
    """A job stands only behind those that are at least as urgent.

    So raising one job's priority brings it forward, and ordering many of a high priority does not.
    """
    passed = Counter(_urgency(status) for status in served if status.finished_at > others_wait_since)
    found = {}
    for status in sorted(own, key=lambda status: (status.state == "queued", ready_at(status))):
        ahead = sum(count for urgency, count in passed.items() if urgency >= _urgency(status))
        # Being overtaken by a later order never starts a wait afresh.
        moved_up = (earlier.finished_at for earlier in served if ready_at(earlier) <= ready_at(status))
        found[status.job.id] = Share(1 / (1 + ahead) ** 2, max([ready_at(status), *moved_up]))
        passed[_urgency(status)] += 1
    return found


def _urgency(status: JobStatus) -> tuple[float, bool]:
    has_own_deadline = status.deadline_from == "order" and status.job.deadline is not None
    return status.job.priority, has_own_deadline
