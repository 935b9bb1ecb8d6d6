"""When people are told that an order is late: in the queue, in the history and in a day's figures."""

from mws_core.protocol import JobStatus

GRACE = 1
"""Fleet seconds past a deadline that are the network's, and no lateness."""
BOOKING_GRACE = 60
"""The same for a booking. It never comes early, and one for 12:30 is on time for as long as the clock shows that."""


def is_late(status: JobStatus, ends_at: float) -> bool:
    """Whether the job with this `status` is late if its last delivery `ends_at` that time of the fleet clock."""
    if status.job.deadline is None:
        return False
    grace = BOOKING_GRACE if status.deadline_from == "booking" else GRACE
    return ends_at > status.submitted_at + status.job.deadline + grace


def came_late(status: JobStatus) -> bool:
    """Whether the job with this `status` has been delivered, and was late."""
    return status.state == "delivered" and is_late(status, status.finished_at)
