"""Which of the queue's jobs are wanted in one visit."""

from collections.abc import Hashable, Iterable, Mapping

from mws_core import RobotState
from mws_core.model.baskets import HAND_OVER
from mws_core.protocol import JobStatus
from mws_core.rules.baskets import visits
from mws_core.rules.booking import seconds_booked


def wanted_together(statuses: Iterable[JobStatus]) -> tuple[tuple[str, ...], ...]:
    """The ids of the items of each basket that are for the same place and time."""
    return visits(((status.basket, _wanted_at(status)), status.job) for status in statuses if status.basket)


def rest_of_visits(
    open_jobs: Mapping[str, JobStatus], delivered: Iterable[JobStatus], states: Mapping[str, RobotState]
) -> set[str]:
    """The ids of the items still on board of a robot that has begun to hand their basket over, and is at their door."""
    on_board = [(state, open_jobs[job]) for state in states.values() for job in state.on_board if job in open_jobs]
    under_way = (status for state, status in on_board if HAND_OVER in state.on_board[status.job.id])
    begun = {(status.robot, status.basket) for status in (*delivered, *under_way) if status.basket}
    return {
        status.job.id
        for state, status in on_board
        if (status.robot, status.basket) in begun and [step.location for step in status.job.deliver] == [state.location]
    }


def _wanted_at(status: JobStatus) -> Hashable:
    if status.deliver_at_utc:
        return status.deliver_at_utc
    if status.deadline_from == "booking" and status.job.deadline is not None:
        return round(seconds_booked(status.job))
    return status.job.release
