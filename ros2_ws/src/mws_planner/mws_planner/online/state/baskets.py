"""Which of the queue's jobs are wanted in one visit."""

from collections.abc import Hashable, Iterable

from mws_core.protocol import JobStatus
from mws_core.rules.baskets import visits
from mws_core.rules.booking import seconds_booked


def wanted_together(statuses: Iterable[JobStatus]) -> tuple[tuple[str, ...], ...]:
    """The ids of the items of each basket that are for the same place and time."""
    return visits(((status.basket, _wanted_at(status)), status.job) for status in statuses if status.basket)


def _wanted_at(status: JobStatus) -> Hashable:
    if status.deliver_at_utc:
        return status.deliver_at_utc
    if status.deadline_from == "booking" and status.job.deadline is not None:
        return round(seconds_booked(status.job))
    return status.job.release
